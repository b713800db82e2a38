"""The subproblem solvers against trying every choice."""

import itertools
import math

import numpy as np
import pytest

from algorithms.subproblems.knapsack import new_knapsack, solve_knapsack
from algorithms.subproblems.pooling import pooling_bound, solve_pooling
from algorithms.subproblems.sorting import sort_together

SEEDS = range(400)


def random_menu(seed, rows):
    """A filled knapsack, its number of groups, and every choice as a list of options."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 4, rng.integers(0, 9))
    option_count = sizes.sum()
    knapsack = new_knapsack(len(sizes), option_count, rows)
    options = knapsack.options
    options.start[1:] = sizes.cumsum()
    options.group[:] = np.repeat(np.arange(len(sizes)), sizes)
    if seed % 4 == 0:  # Ties, and zeros.
        options.value[:] = rng.integers(-2, 2, option_count)
        options.weight[:] = rng.integers(0, 3, (rows, option_count))
    else:
        options.weight[:] = rng.random((rows, option_count)) * (
            rng.random((rows, option_count)) < 0.8
        )
        # Value in step with weight makes the hardest knapsacks.
        options.value[:] = (
            rng.normal(size=option_count) * (0.05 if seed % 4 == 1 else 1) - options.weight[0]
        )
    options.value[:] *= rng.choice([1e-9, 1, 1e12])
    options.weight[:] *= rng.choice([2.0**-20, 1, 2.0**30])
    groups = [range(a, b) for a, b in itertools.pairwise(options.start)]
    return knapsack, len(sizes), np.array(list(itertools.product(*groups)), dtype=int), rng


def random_knapsack(seed):
    rows = 1 + seed % 3
    knapsack, groups, choices, rng = random_menu(seed, rows)
    options = knapsack.options
    usage = options.weight[:, choices].sum(axis=2)
    for row in range(rows):
        limit, kind = rng.choice(usage[row]) * rng.choice([1, 1, 0.8]), rng.integers(5)
        options.high[row] = limit if kind <= 2 else math.inf
        options.low[row] = limit if kind >= 2 else -math.inf
    options.multiplier[:] = 0
    slack = 1e-13 * np.abs(options.weight).sum(axis=1)
    fits = ((options.high + slack >= usage.T) & (options.low - slack <= usage.T)).all(axis=1)
    optimum = options.value[choices[fits]].sum(axis=1).min(initial=math.inf)
    return knapsack, groups, choices[fits], optimum, 1e-9 * np.abs(options.value).sum()


@pytest.mark.parametrize("rows", [1, 2, 3])
def test_knapsack_is_exact(rows):
    feasible = 0
    for seed in SEEDS[rows - 1 :: 3]:
        knapsack, groups, fitting, optimum, noise = random_knapsack(seed)
        bound, relaxed_bound = solve_knapsack(knapsack, groups, 10**6)
        assert bound == pytest.approx(optimum, abs=noise, rel=0), seed
        if optimum < math.inf:
            feasible += 1
            assert relaxed_bound <= bound
            assert knapsack.options.chosen.tolist() in fitting.tolist(), seed
            assert knapsack.options.value[knapsack.options.chosen].sum() <= optimum + noise, seed
    assert 20 < feasible < len(SEEDS) / 3


def test_a_knapsack_cut_short_still_gives_a_bound():
    short = 0
    for seed, effort in itertools.product(SEEDS, (0, 3)):
        knapsack, groups, _, optimum, noise = random_knapsack(seed)
        bound, _ = solve_knapsack(knapsack, groups, effort)
        assert bound <= optimum + noise, seed
        short += bound < optimum - noise
    assert short > 20


def test_reduced_cost_bounds_every_choice_that_takes_an_option():
    for seed in SEEDS:
        knapsack, groups, fitting, optimum, noise = random_knapsack(seed)
        _, relaxed_bound = solve_knapsack(knapsack, groups, 10**6)
        if optimum < math.inf:
            values, reduced_costs = (
                knapsack.options.value[fitting],
                knapsack.options.reduced_cost[fitting],
            )
            assert (
                relaxed_bound + reduced_costs.sum(axis=1) <= values.sum(axis=1) + noise
            ).all(), seed


def test_pooling_is_exact_and_its_quick_bound_is_one():
    for seed in SEEDS:
        knapsack, groups, choices, rng = random_menu(seed, 1)
        options = knapsack.options
        size, mass = np.abs(options.value).sum() or 1.0, options.weight.sum() or 1.0
        load, rate = rng.choice([0, 0.1]) * mass, rng.choice([0, 0.2, 1]) * size / math.sqrt(mass)

        def cost(chosen, options=options, load=load, rate=rate):
            pooled = np.sqrt(load + options.weight[0, chosen].sum(axis=-1))
            return options.value[chosen].sum(axis=-1) + rate * pooled

        optimum = pytest.approx(cost(choices).min(), abs=1e-12 * size, rel=0)
        assert pooling_bound(options, groups, load, rate) <= optimum.expected + 1e-12 * size, seed
        assert solve_pooling(options, groups, load, rate) == optimum, seed
        assert cost(options.chosen) == optimum, seed


@pytest.mark.parametrize("count", [0, 1, 7, 300])
def test_sorting_keeps_items_with_their_keys(count):
    original = np.random.default_rng(count).integers(0, 50, count + 2).astype(float)
    key, item = original.copy(), np.arange(count + 2)
    sort_together(key, item, count)
    assert key.tolist() == [*sorted(original[:count]), *original[count:]]
    assert (original[item] == key).all()
