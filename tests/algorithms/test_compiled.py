"""The cache of compiled code."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from algorithms import code_cache
from algorithms.execution import execute, warm_up
from algorithms.outcome import Limits
from algorithms.registry import get_algorithm
from problems import get_problem, referee


def test_an_edit_to_a_callee_changes_the_cache_folder(monkeypatch):
    caller, read = ("algorithms.methods.lagrangian.volume_ascent",), code_cache._source

    def digest_after_editing(edited):
        monkeypatch.setattr(code_cache, "_source", lambda name: read(name) + "#" * (name == edited))
        return code_cache._digest.__wrapped__(caller)

    before = code_cache._digest(caller)
    assert digest_after_editing("algorithms.subproblems.sorting") != before
    assert digest_after_editing("algorithms.search.genetic_operators") == before


@pytest.mark.parametrize(
    "caller",
    # The first imports TOLERANCE, and the second a function that uses it.
    ["algorithms.search.multi_echelon.flow_plan", "algorithms.forms.single_source"],
)
def test_the_cache_folder_follows_what_is_taken_from_problems(caller, monkeypatch):
    before = code_cache._digest((caller,))
    monkeypatch.setattr(referee, "form_violations", lambda: None)
    assert code_cache._digest.__wrapped__((caller,)) == before
    monkeypatch.setattr(referee, "TOLERANCE", 1e-3)
    assert code_cache._digest.__wrapped__((caller,)) != before


def test_a_cache_that_cannot_be_written_falls_back_to_one_private_folder(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("DEPOTBENCH_CACHE", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr(code_cache.tempfile, "tempdir", str(tmp_path))
    first, second = (code_cache._cache_root.__wrapped__() for _ in range(2))
    assert first == second
    assert first.parent == tmp_path


def test_installs_share_compiled_code_unless_their_source_differs(tmp_path):
    code = (
        "import numpy as np; from algorithms.search.move_evaluator import _drop_rounding as f; "
        "f(values := np.ones(2), 2.0); print(values.sum(), len(f.stats.cache_hits))"
    )
    printed = []
    for name, edit in (("first", ""), ("second", ""), ("edited", "# An edit.\n")):
        copy = tmp_path / name / "algorithms"
        shutil.copytree(Path(code_cache.__file__).parent, copy, copy_function=shutil.copy)
        with (copy / "forms" / "sites.py").open("a") as source:
            source.write(edit)
        variables = os.environ | {"DEPOTBENCH_CACHE": str(tmp_path / "cache")}
        command = [sys.executable, "-c", code]
        printed.append(subprocess.check_output(command, cwd=copy.parent, env=variables).split())
    assert printed == [[b"0.0", b"0"], [b"0.0", b"1"], [b"0.0", b"0"]]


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
