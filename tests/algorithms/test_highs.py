import itertools
import math

import numpy as np
import pytest

from algorithms.milp import highs
from algorithms.milp.milp_model import ABSENT, LinearModel
from tests.support import load_case, run_algorithm


def knapsack(seed=0, unit=1.0, items=12):
    """A model with two knapsack rows, its variables, and its optimum by enumeration."""
    rng = np.random.default_rng(seed)
    cost, weight = -rng.uniform(1, 9, items) * unit, rng.integers(10, 99, (2, items))
    room = weight.sum(axis=1) // 2
    model = LinearModel()
    taken = model.variables(cost, integer=True)
    model.add(model.rows(2, upper=room * unit)[:, None], taken, weight * unit)
    choices = np.array(list(itertools.product((0, 1), repeat=items)))
    return model, taken, (choices[(choices @ weight.T <= room).all(axis=1)] @ cost).min()


def test_terms_broadcast_add_up_and_skip_what_is_absent():
    model = LinearModel()
    block = model.variables(np.ones((2, 2)), where=[[True, False], [True, True]])
    assert block.tolist() == [[0, ABSENT], [1, 2]]
    rows = model.rows(2, equal=[3, 4])
    model.add(rows[:, None], block, [5, 7])
    model.add(rows[0], block[0, 0])
    model.at_most(block[0], block[1], 2)
    assert model.matrix().toarray().tolist() == [[6, 0, 0], [0, 5, 7], [1, -2, 0]]
    assert model.row_lower.tolist() == [3, 4, -math.inf]
    assert model.row_upper.tolist() == [3, 4, 0]
    assert model.cleaned([1, 1, 1])[block].tolist() == [[1, 0], [1, 1]]


@pytest.mark.parametrize("unit", [1e-12, 1.0, 1e25])
def test_it_finds_the_optimum_at_any_magnitude(unit):
    model, taken, optimum = knapsack(unit=unit)
    model.offset = 3 * unit
    found, bounds = [], []
    result = highs.solve(model, on_solution=found.append, on_bound=bounds.append)
    assert result.status == "solved"
    assert model.cost @ result.values[taken] == pytest.approx(optimum, rel=1e-9, abs=0)
    assert result.objective == pytest.approx(optimum + 3 * unit, rel=1e-9, abs=0)
    assert result.bound == pytest.approx(result.objective, rel=1e-6, abs=0)
    assert found[-1].tolist() == result.values.tolist()
    assert max(bounds) <= result.objective + 1e-9 * unit


def test_a_changed_model_is_solved_again_from_a_start():
    model, taken, _ = knapsack()
    first = highs.solve(model)
    model.set_cost(taken, 1.0)
    model.set_bounds(taken[:2], 1, 1)
    assert highs.solve(model, start=first.values).objective == 2


def test_a_linear_programme_is_bounded_by_its_optimum():
    model = LinearModel()
    model.add(model.rows(lower=1.5), model.variables([2.0, 3.0]))
    result = highs.solve(model)
    assert (result.objective, result.bound) == (3.5, 3.5)


@pytest.mark.parametrize("variables", [0, 2])
def test_infeasible(variables):
    model = LinearModel()
    model.add(model.rows(lower=3), model.variables(np.ones(variables), integer=True))
    assert highs.solve(model).status == "infeasible"


def test_without_time_there_is_no_solution_and_no_bound():
    result = highs.solve(knapsack()[0], seconds=0)
    assert (result.status, result.values, result.bound) == ("stopped", None, -math.inf)


def test_the_time_to_wind_down_comes_out_of_the_grace_first(monkeypatch):
    monkeypatch.setattr(highs, "_BLIND_SECONDS", 10.0)  # 240 s for the 24 coefficients.
    model, notes = knapsack()[0], []
    assert highs.solve(model, seconds=100, grace=200, note=notes.append).status == "solved"
    assert not notes
    assert highs.solve(model, seconds=100, grace=100, note=notes.append).status == "stopped"
    assert notes[0].startswith("HiGHS was not started: 100 s were left, and on 24 coefficients")
    monkeypatch.setattr(highs.clock, "now", lambda: 0.0)
    highs.solve(model, seconds=40 + 1e-9, grace=200, note=notes.append)
    assert "of the 40 s left, since on 24 coefficients it needs 40 s" in notes[1]


def test_mip_says_that_it_did_not_start_the_solver(monkeypatch):
    monkeypatch.setattr(highs, "_BLIND_SECONDS", 10.0)
    outcome = run_algorithm("mip", load_case("capacitated-1")[0], time_limit=30)
    assert outcome.status == "no-solution"
    assert outcome.message.startswith("HiGHS was not started")


def test_an_interrupted_solve_keeps_a_valid_bound():
    model, _, optimum = knapsack()
    result = highs.solve(model, should_stop=lambda: True)
    assert result.status == "stopped"
    assert result.bound <= optimum


def test_a_misspelt_option_is_refused():
    with pytest.raises(ValueError, match="presolv"):
        highs.solve(knapsack()[0], options={"presolv": "off"})
