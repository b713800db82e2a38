"""The algorithms, and the interface that built-in ones and users' own are both written on."""

# ruff: noqa: E402
from algorithms import import_path

import_path.prefer_ours("problems")

from algorithms.dual.lagrangian_dual import Dual, DualPoint, has_dual
from algorithms.dual.user_subproblems import site_subproblem
from algorithms.outcome import Limits, Unsupported
from algorithms.registry import register
from algorithms.run import Run
from algorithms.search.neighbourhood import MoveBatch, Neighbourhood
from algorithms.search.search_problem import SearchProblem, has_search
from algorithms.search.search_solution import Move, SearchSolution

__all__ = [
    "Dual",
    "DualPoint",
    "Limits",
    "Move",
    "MoveBatch",
    "Neighbourhood",
    "Run",
    "SearchProblem",
    "SearchSolution",
    "Unsupported",
    "has_dual",
    "has_search",
    "register",
    "site_subproblem",
]
