"""Exact solvers for one kind of subproblem: take one option from each group."""
