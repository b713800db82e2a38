"""Algorithms, and the door through which every one of them, built in or not, meets the suite."""

# ruff: noqa: E402
from algorithms import import_path

import_path.prefer_ours("problems")

from algorithms.dual.user_subproblems import site_subproblem
from algorithms.outcome import Unsupported
from algorithms.registry import register
from algorithms.run import Run

__all__ = ["Run", "Unsupported", "register", "site_subproblem"]
