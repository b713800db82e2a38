"""The knapsack, the shares and the bounds of moves, against SciPy's linear programmes."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from algorithms.forms import form_of
from algorithms.forms.sites import NOWHERE
from algorithms.search.split_demand.move_bounds import promising_moves
from algorithms.subproblems.best_shares import PREMIUM, best_shares, solution_of
from algorithms.subproblems.continuous_knapsack import fill_knapsack, new_items
from problems import get_problem
from problems.referee import widened
from tests.enumeration import KINDS, small_instance
from tests.split_demand import best_delivery

PROBLEM = get_problem("split-capacitated")


def crowded(seed):
    """Nearly full sites, so that paths are long. Some seeds have ties or unusable pairs."""
    rng = np.random.default_rng(seed)
    instance = PROBLEM.generate(
        customers=30, sites=9, seed=seed, demand="0..6", capacity_share="0.12..0.22"
    )
    cost = rng.integers(0, 3, instance.cost.shape) if seed % 2 else instance.cost
    return replace(instance, cost=np.where(rng.random(cost.shape) < seed % 3 / 4, math.inf, cost))


INSTANCES = [
    *(small_instance(PROBLEM.name, seed) for seed in range(len(KINDS))),
    *map(crowded, range(12)),
]


def random_sites(instance, rng):
    return (rng.random(instance.sites) < 0.8).astype(np.int64)


@pytest.mark.filterwarnings("ignore:divide by zero")
def test_the_continuous_knapsack_is_exact():
    rng = np.random.default_rng(0)
    for _ in range(60):
        count = int(rng.integers(1, 15))
        items, demand = new_items(count), rng.integers(0, 4, count).astype(float)
        items.customer[:], items.gain[:] = rng.permutation(count), rng.integers(1, 5, count)
        room = rng.choice([0, 3, 4.5, demand.sum()])
        gain, multiplier, whole, share = fill_knapsack(items, count, demand, room)
        assert gain == pytest.approx(-linprog(-items.gain, [demand], [room], bounds=(0, 1)).fun)
        assert gain == pytest.approx(
            multiplier * room + (items.gain - multiplier * demand).clip(0).sum()
        )
        taken = np.zeros(count + 1)
        taken[:whole], taken[whole] = 1, share
        assert taken[:count] @ items.gain[items.customer] == pytest.approx(gain)
        assert taken[:count] @ demand[items.customer] <= room + 1e-12


@pytest.mark.parametrize("instance", INSTANCES, ids=range(len(INSTANCES)))
def test_shares_are_optimal_from_any_multipliers(instance):
    form, rng = form_of(instance), np.random.default_rng(1)
    for state in (np.ones(instance.sites, np.int64), random_sites(instance, rng)):
        opened = np.flatnonzero(state)
        least, _ = best_delivery(instance, opened, widened(instance.capacity))
        stated, _ = best_delivery(instance, opened, instance.capacity)
        usual = np.median(instance.cost[instance.cost < math.inf]) / (instance.demand.mean() or 1)
        for size in (0, 0.1, 3, 1e15):
            multiplier = (
                size * usual * rng.random(instance.sites) * rng.integers(0, 2, instance.sites)
            )
            shares = best_shares(form, state, multiplier, math.inf, math.inf)
            verdict = PROBLEM.check(instance, solution_of(state, shares))
            assert verdict.feasible == (shares.shortage == 0) == (least < math.inf)
            if verdict.feasible:
                expected = least if stated == math.inf else min(stated, least * (1 + PREMIUM))
                assert shares.cost == pytest.approx(expected, rel=1e-9, abs=0)
                assert shares.cost == pytest.approx(verdict.objective, rel=1e-13, abs=0)
                assert shares.cost * (1 - 0.9e-6) <= shares.bound <= least * (1 + 1e-12)
                cut_off = best_shares(
                    form, state, multiplier, shares.cost * (1 + 1e-5) + 1e-300, math.inf
                )
                assert size > 3 or cut_off.cost == pytest.approx(shares.cost, rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.filterwarnings("ignore:divide by zero")  # As Python, the bounds warn of zero demands.
def test_no_move_costs_less_than_its_bound(seed):
    instance = crowded(seed)
    instance = replace(instance, capacity=1.5 * instance.capacity)
    form, cold, checked = form_of(instance), np.zeros(instance.sites), 0
    for closed in range(instance.sites):
        state = np.ones(instance.sites, np.int64)
        state[[closed, closed - 1]] = 0
        shares = best_shares(form, state, cold, math.inf, math.inf)
        if shares.shortage:
            continue
        moves = promising_moves(form, state, shares.multiplier, np.full(30, shares.cost), math.inf)
        assert len(moves) == 7 + 2 + 7 * 2
        for move in moves:
            after = np.append(state, 0)
            after[move.closes], after[move.opens] = 0, 1
            found = best_shares(form, after[:NOWHERE], cold, math.inf, math.inf)
            assert found.shortage or move.bound <= found.cost * (1 + 1e-12)
            checked += not found.shortage
        target = float(np.median([move.bound for move in moves])) + 1e-6
        screened = promising_moves(form, state, shares.multiplier, np.full(30, shares.cost), target)
        assert screened == [move for move in moves if move.bound < target]
    assert checked


def test_a_solve_past_its_deadline_is_feasible_but_proves_nothing():
    instance = PROBLEM.generate(customers=900, sites=8, seed=1, capacity_share=0.126)
    instance = replace(instance, cost=instance.cost + 1e5 * np.arange(8))
    form, state, cold = form_of(instance), np.ones(8, np.int64), np.zeros(8)
    hurried, exact = (best_shares(form, state, cold, math.inf, end) for end in (-1.0, math.inf))
    verdict = PROBLEM.check(instance, solution_of(state, hurried))
    assert verdict.objective == pytest.approx(hurried.cost)
    assert hurried.cost > exact.cost
    assert hurried.bound == -math.inf
