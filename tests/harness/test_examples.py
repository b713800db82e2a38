"""The files in examples/ run, and give true answers."""

import runpy
from pathlib import Path

import pytest

import harness
from harness.plugins.loading import load_plugins
from problems import get_problem
from problems.gaps import contradicts
from problems.registry import built_in
from tests.enumeration import optimum
from tests.support import load_case, run_algorithm

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_annealer_is_short():
    assert len((EXAMPLES / "annealer.py").read_text().splitlines()) < 50


@pytest.mark.parametrize("model", built_in())
def test_the_annealer_comes_near_the_optimum_of_every_model(model):
    load_plugins([EXAMPLES / "annealer.py"])
    instance, best, _ = load_case(f"{model}-1")
    outcome = run_algorithm("annealer", instance, seed=1, evaluations=150)
    assert outcome.objective == pytest.approx(best, rel=0.1)


@pytest.mark.parametrize("algorithm", ["ga", "memetic", "local-search", "lagrangian"])
def test_the_new_model_is_solved_by_the_general_algorithms(algorithm):
    load_plugins([EXAMPLES / "congestion.py"])
    instance = get_problem("congestion").generate(customers=5, sites=3, seed=2, waiting_cost=9)
    outcome = run_algorithm(algorithm, instance, evaluations=2000 if algorithm == "ga" else 100)
    assert outcome.objective == pytest.approx(optimum(instance))
    assert algorithm != "lagrangian" or not contradicts(optimum(instance), outcome.bound, 1)


@pytest.mark.long
def test_the_notebook_runs_through_to_a_frame_and_a_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = runpy.run_path(str(EXAMPLES / "notebook.py"))
    runs = cells["runs"]
    assert runs.groupby("algorithm").objective.count().to_dict() == {
        "ga": 6,
        "greedy": 3,
        "lagrangian": 3,
    }
    assert len(cells["result"].assignment) == 40
    (tmp_path / "runs/notebook/report.html").unlink()
    assert harness.rebuild_report("runs/notebook").equals(runs)
    assert (tmp_path / "runs/notebook/report.html").exists()
