"""Helpers for all tests: the small cases, public data, and running an algorithm."""

import json
import os
from pathlib import Path

import pytest

from algorithms.execution import execute
from algorithms.outcome import Limits
from algorithms.registry import get_algorithm
from problems.documents import instance_from_dict, solution_from_dict

CASES = Path(__file__).parent / "cases"


def case_names(*problems):
    """The small cases of the given models, or of all."""
    names = sorted(path.name.removesuffix(".optimum.json") for path in CASES.glob("*.optimum.json"))
    return [name for name in names if not problems or name.rpartition("-")[0] in problems]


def load_case(name):
    """(instance, optimal objective, optimal solution); the last two are None if infeasible."""
    instance = instance_from_dict(json.loads((CASES / f"{name}.json").read_text()))
    optimum = json.loads((CASES / f"{name}.optimum.json").read_text())
    if optimum["objective"] is None:
        return instance, None, None
    return instance, optimum["objective"], solution_from_dict(optimum)


def public_data(*parts):
    """A path under DEPOTBENCH_DATA. Skips the test without it."""
    folder = os.environ.get("DEPOTBENCH_DATA")
    if not folder:
        pytest.skip("DEPOTBENCH_DATA does not name a folder of public benchmark files")
    return Path(folder, *parts)


def run_algorithm(name, instance, *, params=None, seed=0, **limits):
    """The outcome of one run in this process. A failure fails the test, with its message."""
    algorithm = get_algorithm(name)
    outcome = execute(algorithm, instance, params=params, seed=seed, limits=Limits(**limits))
    assert outcome.status not in ("crashed", "invalid"), outcome.message
    return outcome
