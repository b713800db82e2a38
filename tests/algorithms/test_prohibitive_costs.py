"""A cost that dwarfs all others must not swallow the tolerance."""

from dataclasses import replace

import numpy as np
import pytest

from algorithms import Run
from algorithms.outcome import Limits
from problems import Solution, get_problem
from problems.models.p_median import PMedian
from problems.models.uflp import Uflp
from problems.prohibitive_costs import prohibitive_costs
from tests.enumeration import optimum, small_instance
from tests.support import run_algorithm

ALGORITHMS = ["lagrangian", "branch-and-bound", "mip"]


def with_island(seed, large):
    """Nine towns and six sites at whole costs, and an island that costs `large` from each site."""
    rng = np.random.default_rng(seed)
    cost = np.vstack((rng.integers(5, 60, (9, 6)), np.full(6, large)))
    names = [*(f"T{town}" for town in range(9)), "Island"]
    return Uflp(fixed_cost=rng.integers(30, 90, 6), cost=cost, customer_names=names)


def least_cost(instance):
    """The optimum of an uncapacitated instance, by trying each choice of sites."""
    choices = (np.arange(1, 2**instance.sites)[:, None] >> np.arange(instance.sites)) % 2 == 1
    total = np.where(choices[:, None], instance.cost, np.inf).min(axis=2).sum(axis=1)
    if isinstance(instance, PMedian):
        return total[choices.sum(axis=1) == instance.p].min()
    return (total + choices @ instance.fixed_cost).min()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_plan_that_costs_5_more_is_not_taken_for_the_best(algorithm):
    cost = [
        [44, 56, 53, 33, 56, 58],
        [58, 9, 29, 38, 20, 25],
        [39, 49, 36, 14, 42, 52],
        [17, 34, 23, 54, 8, 31],
        [54, 28, 12, 48, 58, 59],
        [56, 25, 45, 58, 36, 56],
        [37, 14, 30, 38, 21, 43],
        [27, 56, 16, 41, 9, 12],
        [33, 32, 32, 32, 52, 32],
        [1e9] * 6,
    ]
    outcome = run_algorithm(algorithm, Uflp(fixed_cost=[39, 61, 64, 68, 83, 86], cost=cost))
    assert (outcome.status, outcome.objective) == ("optimal", 1_000_000_335)
    assert sorted(outcome.solution.open) == [0, 1]


@pytest.mark.parametrize("large", [1e7, 1e9, 1e12])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_customer_that_no_site_reaches_does_not_hide_the_best_sites(algorithm, large):
    for seed in range(10):
        instance = with_island(seed, large)
        outcome = run_algorithm(algorithm, instance)
        assert (outcome.status, outcome.objective) == ("optimal", least_cost(instance)), seed
        assert outcome.bound <= outcome.objective
        assert "dwarfs all its others, for customer 9 (Island)" in outcome.message


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_nor_do_costs_that_only_the_choice_of_sites_makes_unavoidable(algorithm):
    for seed in range(10):
        plain = with_island(seed, 7)
        # Each of three customers has two sites of its own, and only two sites open.
        remote = np.where(np.arange(6) // 2 == np.arange(3)[:, None], 10, 1e9)
        too_few = PMedian(p=2, cost=np.vstack((plain.cost, remote)))
        for instance in (too_few, replace(plain, fixed_cost=plain.fixed_cost + 1e9)):
            outcome = run_algorithm(algorithm, instance)
            assert outcome.objective == least_cost(instance), seed
            assert outcome.bound <= outcome.objective


@pytest.mark.parametrize("model", ["capacitated", "resilience", "hardening", "joint-inventory"])
@pytest.mark.parametrize("algorithm", ["branch-and-bound", "mip"])
def test_nor_do_they_on_other_models(algorithm, model):
    for seed in (0, 13, 23, 24):
        instance = small_instance(model, seed)
        field = "cost" if model == "capacitated" else "unit_cost"
        cost = getattr(instance, field).copy()
        cost[0] = 1e10 if field == "cost" else 1e8
        instance = replace(instance, **{field: cost})
        outcome = run_algorithm(algorithm, instance)
        if outcome.status != "unsupported":
            assert outcome.objective == pytest.approx(optimum(instance), abs=0.01), seed


@pytest.mark.parametrize(
    ("gap", "short", "stops"),
    [(1e-6, 5, False), (0.01, 5, False), (0.1, 5, True), (1e-6, 1e-5, True)],
)
def test_should_stop_measures_the_target_on_the_other_costs(gap, short, stops):
    instance = Uflp(fixed_cost=[40], cost=[[30], [30], [1e9]])
    run = Run(instance, limits=Limits(gap=gap))
    objective = run.submit(Solution([0], [0, 0, 0]))
    run.prove(objective - short)
    assert run.gap == pytest.approx(short / objective, rel=0.05)
    assert run.should_stop() == stops


def test_ordinary_costs_and_rounding_are_not_prohibitive():
    instance = get_problem("uflp").generate(customers=30, sites=8)
    assert run_algorithm("lagrangian", instance).message == ""
    nearly_zero = PMedian(p=1, cost=[[1e-9], [4], [5], [6], [7]])
    assert prohibitive_costs(nearly_zero, Solution([0], [0] * 5)) is None
