"""Exact solvers for the subproblems that both toolkits meet."""
