"""The plain 0-1 knapsack, by its table and by its search, against independent solutions."""

import numpy as np
import pytest

from algorithms.subproblems.binary_knapsack import new_binary_knapsack, pack

# Called from Python, the solver runs as Python, where a weight of 0 draws a warning.
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def packed(profit, weight, room, **settings):
    """(the bound, the profit of the choice), which must fit."""
    knapsack = new_binary_knapsack(len(profit), **settings)
    knapsack.profit[:], knapsack.weight[:] = profit, weight
    bound, multiplier = pack(knapsack, len(profit), room)
    assert weight[knapsack.taken].sum() <= room
    assert 0 <= multiplier < np.inf
    return bound, profit[knapsack.taken].sum()


def profits(rng, weight):
    """Unrelated to the weights, tied, or nearly in proportion, which is the hard kind."""
    noise = rng.random(len(weight))
    kinds = [0.01 + noise, np.ceil(3 * noise), weight + 0.01 + noise, weight + (weight == 0)]
    return kinds[rng.integers(len(kinds))] * rng.choice([1e-9, 1.0, 1e9])


@pytest.mark.parametrize("is_whole", [True, False])
def test_small_knapsacks_against_enumeration(is_whole):
    rng = np.random.default_rng(1)
    for _ in range(150):
        items = int(rng.integers(1, 11))
        weight = rng.integers(0, rng.choice([3, 30, 3000]), items).astype(float)
        weight *= 1.0 if is_whole else rng.choice([0.25, 1 + rng.random(items)[0]])
        room = np.floor(rng.uniform(0, 1.1) * weight.sum())
        profit, choices = (
            profits(rng, weight),
            (np.arange(2**items)[:, None] >> np.arange(items)) & 1,
        )
        best = (choices @ profit)[choices @ weight <= room].max()
        bound, earned = packed(profit, weight, room, is_whole=is_whole)
        assert best * (1 - 1e-15) <= bound <= best + 1e-11 * profit.sum()
        assert earned == pytest.approx(best, rel=1e-11, abs=0)


@pytest.mark.parametrize("settings", [{"is_whole": True}, {"is_whole": False, "effort": 6}, {}])
def test_knapsacks_beyond_the_first_core_against_a_plain_table(settings):
    rng, cut_short = np.random.default_rng(2), 0
    for _ in range(40):
        weight = rng.integers(0, 36, rng.integers(15, 100)).astype(float)
        profit, room = profits(rng, weight), int(rng.uniform(0.05, 0.9) * weight.sum())
        best = np.zeros(room + 1)
        for gain, load in zip(profit, weight.astype(int), strict=True):
            if load <= room:
                best[load:] = np.maximum(best[load:], best[: room + 1 - load] + gain)
        bound, earned = packed(profit, weight, float(room), **{"is_whole": False} | settings)
        assert bound >= best[-1] * (1 - 1e-14)
        cut_short += earned < bound * (1 - 1e-11)
    assert (cut_short > 0) == ("effort" in settings)
