"""An edit to the suite changes the keys of the runs that it can affect, and no others."""

import pytest

from algorithms.registry import all_algorithms, built_in_algorithms
from harness import fingerprints
from harness.plugins.loading import load_plugins
from harness.runner.compilation import parts_needed

PLUGIN = """
import re
from algorithms import register
register("{name}")(lambda run: {body})
"""
BODIES = {
    "searches": "run.search()",
    "completes": "run.complete([0])",
    "ascends": "run.dual().start",
    "alone": "re.search('a', 'b')",
}
LAGRANGIANS = {"lagrangian", "branch-and-bound"}
DUALS = {*LAGRANGIANS, "subgradient", "volume", "bundle", "ascends"}
EVERY = {*built_in_algorithms(), *BODIES} - {"alone"}


@pytest.fixture(autouse=True)
def _plugins(tmp_path, _forget_plugins):
    for name, body in BODIES.items():
        (tmp_path / f"{name}.py").write_text(PLUGIN.format(name=name, body=body))
    load_plugins(tmp_path.glob("*.py"))
    yield
    fingerprints.built_in_digest.cache_clear()


def digests():
    fingerprints.built_in_digest.cache_clear()
    return {name: fingerprints.algorithm_digest(a) for name, a in all_algorithms().items()}


@pytest.mark.parametrize(
    ("file", "changed"),
    [
        ("algorithms/methods/tabu.py", {"tabu"}),
        ("algorithms/methods/volume.py", {"volume"}),
        ("algorithms/methods/ga/genetic_algorithm.py", {"ga", "memetic"}),
        ("algorithms/methods/lagrangian/node_solver.py", LAGRANGIANS),
        ("algorithms/methods/lagrangian_paper/__init__.py", {"lagrangian-paper"}),
        ("algorithms/milp/highs.py", {"mip", "lagrangian-paper"}),
        ("algorithms/dual/relaxations/uncapacitated_relaxation.py", DUALS),
        # The duals repair their solutions on a landscape.
        ("algorithms/search/landscape.py", EVERY - {"mip", "lagrangian-paper"}),
        ("algorithms/base_run.py", EVERY),
        ("problems/referee.py", EVERY),
        ("problems/tables/__init__.py", set()),
    ],
)
def test_an_edit_changes_the_algorithms_that_use_the_file(monkeypatch, file, changed):
    before, edited, read = digests(), fingerprints._ROOT / file, fingerprints._file_digest
    assert edited.is_file()
    monkeypatch.setattr(fingerprints, "_file_digest", lambda f: read(f) + "#" * (f == edited))
    assert {name for name, digest in digests().items() if digest != before[name]} == changed


def test_each_toolkit_that_a_plugin_calls_is_compiled_ahead():
    parts = {name: parts_needed([(all_algorithms()[name], "uflp")]) for name in BODIES}
    needs = {name: [part.algorithm for part in needed] for name, needed in parts.items()}
    assert needs == {
        "searches": ["tabu"],
        "completes": ["run.complete"],
        "ascends": ["subgradient"],
        "alone": [],
    }


def test_models_of_one_form_are_not_compiled_side_by_side():
    names = ["capacitated", "capacitated-p-median", "hardening", "p-median", "uflp"]
    parts = parts_needed((all_algorithms()["tabu"], name) for name in names)
    assert [part.problem for part in parts[:2]] == ["capacitated", "p-median"]
    assert sorted(part.problem for part in parts) == names
