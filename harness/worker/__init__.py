"""What runs on a worker: a supervisor, and the warm child process in which algorithms run.

joblib schedules but cannot contain. So each of its workers hands runs to a child, which it kills
and replaces when it must. A guard process kills the child if the worker itself dies.
"""
