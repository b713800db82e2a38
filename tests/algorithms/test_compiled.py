"""The cache of compiled code."""

import json
import subprocess
import sys

import pytest

from algorithms import compiled
from algorithms.execution import execute, warm_up
from algorithms.outcome import Limits
from algorithms.registry import get_algorithm
from problems import get_problem


def test_an_edit_to_a_callee_changes_the_cache_folder(monkeypatch):
    caller, read = ("algorithms.lagrangian.volume",), compiled._source

    def digest_after_editing(edited):
        monkeypatch.setattr(compiled, "_source", lambda name: read(name) + "#" * (name == edited))
        return compiled._digest.__wrapped__(caller)

    before = compiled._digest(caller)
    assert digest_after_editing("algorithms.choice.sorting") != before
    assert digest_after_editing("algorithms.ga.operators") == before


def test_a_cache_that_cannot_be_written_falls_back_to_one_private_folder(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("DEPOTBENCH_CACHE", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr(compiled.tempfile, "tempdir", str(tmp_path))
    first, second = (compiled._cache_root.__wrapped__() for _ in range(2))
    assert first == second
    assert first.parent == tmp_path


def loaded_after_warm_up(algorithm, problem):
    """The compiled functions that a real run needs and the warm-up did not load."""
    from numba.core.dispatcher import Dispatcher

    algorithm, problem, late = get_algorithm(algorithm), get_problem(problem), []
    warm_up(algorithm, problem)
    usual = Dispatcher.compile
    Dispatcher.compile = lambda self, types: late.append(self.__name__) or usual(self, types)
    execute(algorithm, problem.generate(customers=20, sites=12), limits=Limits(evaluations=400))
    Dispatcher.compile = usual
    return late


@pytest.mark.parametrize("algorithm", ["branch-and-bound", "ga", "local-search"])
def test_the_warm_up_leaves_nothing_to_compile(algorithm):
    code = (
        "import json; from tests.algorithms.test_compiled import loaded_after_warm_up as late; "
        f"print(json.dumps([late({algorithm!r}, name) for name in ('p-median', 'resilience')]))"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert json.loads(printed) == [[], []]
