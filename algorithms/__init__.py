"""Algorithms, and the door through which every one of them, built in or not, meets the suite."""

# ruff: noqa: E402
from algorithms import import_path

import_path.prefer_ours("problems")

from algorithms.dual.lagrangian_dual import Dual, DualPoint, has_dual
from algorithms.dual.user_subproblems import site_subproblem
from algorithms.outcome import Unsupported
from algorithms.registry import register
from algorithms.run import Run

__all__ = ["Dual", "DualPoint", "Run", "Unsupported", "has_dual", "register", "site_subproblem"]
