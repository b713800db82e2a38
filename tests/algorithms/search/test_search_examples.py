"""The worked page on metaheuristics, and the examples for DEAP and pymoo, run as written."""

import re
from pathlib import Path

import numpy as np
import pytest

from algorithms import Run
from harness.plugins.loading import load_plugins
from problems.registry import built_in
from tests.support import load_case, run_algorithm

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs" / "own-metaheuristic.md").read_text(encoding="utf-8")
PLUGIN, BATCH = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.parametrize("model", built_in())
def test_late_acceptance_comes_near_the_optimum(model, tmp_path):
    (tmp_path / "late.py").write_text(PLUGIN)
    load_plugins([tmp_path / "late.py"])
    instance, best, _ = load_case(f"{model}-1")
    outcome = run_algorithm("late-acceptance", instance, seed=1, evaluations=1500)
    assert outcome.objective == pytest.approx(best, rel=0.1)


def test_the_batch_example_makes_the_best_move_that_spares_a_site():
    problem = Run(load_case("uflp-1")[0]).search()
    solution, near = problem.solution([0]), problem.local_neighbourhood()
    before = solution.objective_value()
    least = near.evaluate(solution).increment[near.evaluate(solution).kind == "open"].min()
    exec(BATCH, {"np": np, "near": near, "solution": solution})
    assert 0 in solution.to_solution().open
    assert solution.objective_value() == pytest.approx(before + least)


@pytest.mark.parametrize("library", ["deap", "pymoo"])
@pytest.mark.parametrize("case", ["p-median-1", "hardening-1", "disruption-profit-1"])
def test_a_library_evolves_solutions_with_our_operators(library, case):
    load_plugins([ROOT / "examples" / f"{library}_ga.py"])
    instance, best, _ = load_case(case)
    first, second = (
        run_algorithm(f"{library}-ga", instance, seed=1, evaluations=10) for _ in range(2)
    )
    assert first.objective == pytest.approx(best, rel=0.05)
    assert first.solution == second.solution
