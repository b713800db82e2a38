"""The subproblem solvers against trying every choice."""

import itertools
import math

import numpy as np
import pytest

from algorithms.choice.knapsack import new_knapsack, solve_knapsack
from algorithms.choice.pooling import pooling_bound, solve_pooling
from algorithms.choice.sorting import sort_together

SEEDS = range(400)


def random_menu(seed, rows):
    """A filled knapsack, its number of groups, and every choice as a list of options."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 4, rng.integers(0, 9))
    options = sizes.sum()
    sack = new_knapsack(len(sizes), options, rows)
    menu = sack.menu
    menu.start[1:] = sizes.cumsum()
    menu.group[:] = np.repeat(np.arange(len(sizes)), sizes)
    if seed % 4 == 0:  # Ties, and zeros.
        menu.value[:] = rng.integers(-2, 2, options)
        menu.weight[:] = rng.integers(0, 3, (rows, options))
    else:
        menu.weight[:] = rng.random((rows, options)) * (rng.random((rows, options)) < 0.8)
        # Value in step with weight makes the hardest knapsacks.
        menu.value[:] = rng.normal(size=options) * (0.05 if seed % 4 == 1 else 1) - menu.weight[0]
    menu.value[:] *= rng.choice([1e-9, 1, 1e12])
    menu.weight[:] *= rng.choice([2.0**-20, 1, 2.0**30])
    groups = [range(a, b) for a, b in itertools.pairwise(menu.start)]
    return sack, len(sizes), np.array(list(itertools.product(*groups)), dtype=int), rng


def random_knapsack(seed):
    rows = 1 + seed % 3
    sack, groups, choices, rng = random_menu(seed, rows)
    menu = sack.menu
    usage = menu.weight[:, choices].sum(axis=2)
    for row in range(rows):
        limit, kind = rng.choice(usage[row]) * rng.choice([1, 1, 0.8]), rng.integers(5)
        menu.high[row] = limit if kind <= 2 else math.inf
        menu.low[row] = limit if kind >= 2 else -math.inf
    menu.price[:] = 0
    slack = 1e-13 * np.abs(menu.weight).sum(axis=1)
    fits = ((menu.high + slack >= usage.T) & (menu.low - slack <= usage.T)).all(axis=1)
    optimum = menu.value[choices[fits]].sum(axis=1).min(initial=math.inf)
    return sack, groups, choices[fits], optimum, 1e-9 * np.abs(menu.value).sum()


@pytest.mark.parametrize("rows", [1, 2, 3])
def test_knapsack_is_exact(rows):
    feasible = 0
    for seed in SEEDS[rows - 1 :: 3]:
        sack, groups, fitting, optimum, noise = random_knapsack(seed)
        bound, priced = solve_knapsack(sack, groups, 10**6)
        assert bound == pytest.approx(optimum, abs=noise, rel=0), seed
        if optimum < math.inf:
            feasible += 1
            assert priced <= bound
            assert sack.menu.chosen.tolist() in fitting.tolist(), seed
            assert sack.menu.value[sack.menu.chosen].sum() <= optimum + noise, seed
    assert 20 < feasible < len(SEEDS) / 3


def test_a_knapsack_cut_short_still_gives_a_bound():
    short = 0
    for seed, effort in itertools.product(SEEDS, (0, 3)):
        sack, groups, _, optimum, noise = random_knapsack(seed)
        bound, _ = solve_knapsack(sack, groups, effort)
        assert bound <= optimum + noise, seed
        short += bound < optimum - noise
    assert short > 20


def test_regret_bounds_every_choice_that_takes_an_option():
    for seed in SEEDS:
        sack, groups, fitting, optimum, noise = random_knapsack(seed)
        _, priced = solve_knapsack(sack, groups, 10**6)
        if optimum < math.inf:
            values, regrets = sack.menu.value[fitting], sack.menu.regret[fitting]
            assert (priced + regrets.sum(axis=1) <= values.sum(axis=1) + noise).all(), seed


def test_pooling_is_exact_and_its_quick_bound_is_one():
    for seed in SEEDS:
        sack, groups, choices, rng = random_menu(seed, 1)
        menu = sack.menu
        size, mass = np.abs(menu.value).sum() or 1.0, menu.weight.sum() or 1.0
        load, rate = rng.choice([0, 0.1]) * mass, rng.choice([0, 0.2, 1]) * size / math.sqrt(mass)

        def cost(chosen, menu=menu, load=load, rate=rate):
            pooled = np.sqrt(load + menu.weight[0, chosen].sum(axis=-1))
            return menu.value[chosen].sum(axis=-1) + rate * pooled

        optimum = pytest.approx(cost(choices).min(), abs=1e-12 * size, rel=0)
        assert pooling_bound(menu, groups, load, rate) <= optimum.expected + 1e-12 * size, seed
        assert solve_pooling(menu, groups, load, rate) == optimum, seed
        assert cost(menu.chosen) == optimum, seed


@pytest.mark.parametrize("count", [0, 1, 7, 300])
def test_sorting_keeps_items_with_their_keys(count):
    original = np.random.default_rng(count).integers(0, 50, count + 2).astype(float)
    key, item = original.copy(), np.arange(count + 2)
    sort_together(key, item, count)
    assert key.tolist() == [*sorted(original[:count]), *original[count:]]
    assert (original[item] == key).all()
