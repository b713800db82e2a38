"""Tests users' algorithms and models on small cases whose optima are known."""

from collections.abc import Collection
from pathlib import Path

from algorithms.registry import all_algorithms, get_algorithm
from harness.plugins.loading import load_plugins
from harness.plugins.registries import additions
from harness.verification.algorithm_checks import check_algorithms
from harness.verification.finding import Finding
from harness.verification.model_checks import check_model
from problems import InputError, all_problems, get_problem
from problems.errors import unknown

__all__ = ["Finding", "findings"]

# The built-in algorithms that a new model is tried with, where they take it.
_GENERAL = ("ga", "local-search", "lagrangian")


def findings(
    file: Path | None,
    *,
    algorithms: Collection[str] = (),
    problems: Collection[str] = (),
    jobs: int | None = None,
) -> list[Finding]:
    """Test what `file` registers, or without one all that is not built in.

    `algorithms` names others to test instead, and `problems` the only models to test on.
    """
    registered = load_plugins([file] if file else [])
    entries = [] if algorithms else registered if file else list(additions())
    if not entries and not algorithms:
        raise InputError(
            f"{file} registers no algorithm and no model; is @register(...) missing?"
            if file
            else "name the FILE to verify, or an algorithm with --algorithm"
        )
    names = [*algorithms, *(name for kind, name in entries if kind == "algorithm")]
    methods = [get_algorithm(name) for name in names]
    for method in methods:
        for name in method.problems if isinstance(method.problems, Collection) else ():
            if name not in all_problems():
                error = unknown("problem", name, all_problems())
                raise InputError(f"algorithm {method.name!r}: {error}")
    models = [get_problem(name) for name in problems or all_problems()]
    new = [m for m in models if any(kind != "algorithm" and n == m.name for kind, n in entries)]

    found = [finding for model in new for finding in check_model(model)]
    broken = {finding.problem for finding in found if finding.result == "FAILED"}
    general = [method for name, method in all_algorithms().items() if name in _GENERAL]
    pairs = [(method, model) for method in methods for model in models]
    pairs += [(method, model) for method in general for model in new]
    pairs = [(a, model) for a, model in pairs if a.supports(model) and model.name not in broken]
    if not pairs and not found:
        raise InputError("there is nothing to test: no chosen algorithm takes a chosen model")
    return found + check_algorithms(pairs, jobs)
