import sys
from dataclasses import replace

import numpy as np
import pytest

import algorithms.methods.mip
from problems import get_problem, problem_of
from problems.gaps import contradicts
from tests.enumeration import KINDS, MODELS, optimum, small_instance
from tests.support import case_names, load_case, run_algorithm

CONIC = ("disruption-profit", "fortified-inventory")
SOLVED = [name for name in MODELS if name != "joint-inventory"]
MEDIUM = dict.fromkeys(SOLVED, (24, 10)) | {
    "fortified-inventory": (10, 8),
    "hardening": (14, 8),
    "hardening-resilience": (14, 8),
}


def solve(instance, **limits):
    if problem_of(instance).name in CONIC:
        pytest.importorskip("pyscipopt")
    return run_algorithm("mip", instance, **limits)


def assert_valid_bounds(outcome, instance, best):
    sign = problem_of(instance).sign
    bounds = [event.value for event in outcome.trace if event.kind == "bound"]
    assert max(sign * (bound - best) for bound in bounds) <= 1e-9 * abs(best)


def assert_exact(instance, best):
    outcome = solve(instance)
    assert outcome.status == ("infeasible" if best is None else "optimal"), instance.name
    if best is not None:
        assert outcome.objective == pytest.approx(best, rel=1e-6, abs=0)
        assert_valid_bounds(outcome, instance, best)


def medium(name, seed):
    customers, sites = MEDIUM[name]
    return get_problem(name).generate(customers=customers, sites=sites, seed=seed)


def hard_uflp():
    """Costs that follow no geometry leave a gap at the root."""
    cost = np.random.default_rng(4).uniform(1000, 2000, (40, 40))
    return get_problem("uflp").instance(fixed_cost=np.full(40, 1500), cost=cost)


@pytest.mark.parametrize("case", case_names(*SOLVED))
def test_cases(case):
    instance, best, _ = load_case(case)
    assert_exact(instance, best)


@pytest.mark.parametrize("seed", range(len(KINDS)))
@pytest.mark.parametrize("name", SOLVED)
def test_it_equals_enumeration_on_degenerate_data(name, seed):
    instance = small_instance(name, seed)
    assert_exact(instance, optimum(instance))


@pytest.mark.parametrize("prohibitive", [1e9, 1e15, 1e30])
@pytest.mark.parametrize("name", ["p-median", "capacitated", "disruption-profit"])
def test_most_costs_may_be_prohibitive(name, prohibitive):
    instance = small_instance(name, 0)
    field = "cost" if "cost" in instance.specs() else "unit_cost"
    cost = getattr(instance, field)
    barred = np.random.default_rng(0).random(cost.shape) < 0.6
    instance = replace(instance, **{field: np.where(barred, prohibitive, cost)})
    assert_exact(instance, optimum(instance))


@pytest.mark.parametrize(("excess", "best"), [(0.99e-6, 1), (1.01e-6, 11), (1.3e-6, 11)])
def test_a_capacity_holds_just_as_the_referee_says(excess, best):
    demand = np.array([0.31, 0.33, 0.37])
    instance = get_problem("capacitated").instance(
        fixed_cost=[1, 10],
        cost=np.zeros((3, 2)),
        demand=demand,
        capacity=[demand.sum() / (1 + excess), 0.5],
    )
    assert_exact(instance, best)


def test_a_profit_of_zero_is_proved():
    instance = small_instance("disruption-profit", 0)
    assert_exact(replace(instance, fixed_cost=instance.fixed_cost * 1e4, serve_all=False), 0)


def test_infeasibility_that_only_a_search_shows():
    instance = get_problem("capacitated").instance(
        fixed_cost=[1, 1], cost=np.ones((3, 2)), demand=[2, 2, 2], capacity=[3, 3]
    )
    outcome = solve(instance)
    assert outcome.status == "infeasible"
    assert "search" in outcome.message


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("name", SOLVED)
def test_it_and_lagrangian_never_contradict_each_other(name, seed):
    instance = medium(name, seed)
    exact, relaxed = solve(instance), run_algorithm("lagrangian", instance, evaluations=500)
    if exact.status == "infeasible":
        assert relaxed.objective is None
        return
    assert exact.status == "optimal"
    assert not contradicts(exact.objective, relaxed.bound, problem_of(instance).sign)
    if relaxed.objective is not None:
        assert_valid_bounds(exact, instance, relaxed.objective)


def test_limits_stop_it_early_with_valid_bounds():
    instance = hard_uflp()
    full = solve(instance)
    assert full.evaluations > 2
    assert sum(event.kind == "bound" for event in full.trace) > 2
    loose, short = solve(instance, gap=0.1), solve(instance, evaluations=2)
    assert 1e-6 < loose.gap <= 0.1
    assert short.evaluations == 2
    for outcome in (loose, short):
        assert_valid_bounds(outcome, instance, full.objective)


@pytest.mark.parametrize("name", CONIC)
def test_scip_stops_at_a_loose_gap(name):
    instance = medium(name, 1)
    loose = solve(instance, gap=0.3)
    assert 1e-6 < loose.gap <= 0.3
    assert_valid_bounds(loose, instance, solve(instance).objective)


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"evaluations": 0}])
def test_without_a_budget_nothing_is_built(limit):
    outcome = solve(hard_uflp(), **limit)
    assert (outcome.status, outcome.bound) == ("no-solution", None)


def test_a_gap_of_zero_ends():
    assert solve(small_instance("capacitated", 0), gap=0.0).status == "optimal"


def test_too_large_a_formulation_is_unsupported():
    outcome = solve(get_problem("hardening").generate(customers=200, sites=120, seed=1))
    assert outcome.status == "unsupported"
    assert "2,880,000 variables" in outcome.message


def test_joint_inventory_is_unsupported():
    assert solve(small_instance("joint-inventory", 0)).status == "unsupported"


@pytest.mark.parametrize("name", CONIC)
def test_without_scip_the_message_names_the_extra(name, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    monkeypatch.delattr(algorithms.methods.mip, "scip", raising=False)
    for module in ("scip", f"models.{name.replace('-', '_')}"):
        monkeypatch.delitem(sys.modules, f"algorithms.methods.mip.{module}", raising=False)
    outcome = run_algorithm("mip", small_instance(name, 0))
    assert outcome.status == "unsupported"
    assert "depotbench[scip]" in outcome.message
