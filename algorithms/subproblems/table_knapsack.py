"""The 0-1 knapsack with small whole weights, by a table over the loads.

A multiplier on the room settles all but a core of items. The table for that core needs no sorting
and its loop vectorises, so it beats any search while it is small.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.compiled import Flags, Floats, Ints, Scalars, leaf, scalars

MOST_ITEMS, MOST_LOAD = 80, 512
# About this many items make the first core.
CORE = 14
# Rows are filled in whole blocks, which leaves the vector loop no remainder.
BLOCK = 16
KEEPING, SHEDDING = 0, 1
TOO_LARGE = -1.0


class KnapsackTable(NamedTuple):
    """The table runs over the load that is kept or over the load that must go, if that is less."""

    best: Floats  # [KEEPING or SHEDDING, items so far, MOST_LOAD + load]
    weight: Ints
    core: Ints
    spent: Scalars  # Each solve raises "work" by about its nanoseconds.


def new_table(items: int) -> KnapsackTable:
    best = np.zeros((2, MOST_ITEMS + 1, 2 * MOST_LOAD + 8))
    # The entries for loads below 0 never change, and spare the loop a test.
    best[KEEPING, :, :MOST_LOAD] = best[SHEDDING, 0, MOST_LOAD + 1 :] = -math.inf
    return KnapsackTable(
        best, np.zeros(items, np.int64), np.zeros(items, np.int64), scalars(work=0)
    )


@leaf
def pack_by_table(
    table: KnapsackTable, profit: Floats, weight: Floats, taken: Flags, items: int, room: int
) -> tuple[float, float]:
    """(the profit of the best choice, which goes in `taken`, or TOO_LARGE; the multiplier)."""
    whole, core, low, rate = table.weight, table.core, 0.0, 0.0
    for item in range(items):
        whole[item], ratio = int(weight[item]), profit[item] / max(weight[item], 1.0)
        rate = ratio if ratio > rate else rate
    for _ in range(6 if items <= CORE else 12):
        middle, load = (low + rate) / 2, 0
        for item in range(items):
            load += whole[item] * (profit[item] > middle * weight[item])
        low, rate = (middle, rate) if load > room else (low, middle)
    linear_bound, spread = rate * room, 0.0
    for item in range(items):
        reduced_profit = profit[item] - rate * weight[item]
        linear_bound += reduced_profit if reduced_profit > 0 else 0.0
        spread += abs(reduced_profit)
    margin = math.inf if items <= CORE else spread * CORE / (2 * items * items)
    while True:
        size, left, total, best = 0, room, 0, 0.0
        for item in range(items):
            reduced_profit = profit[item] - rate * weight[item]
            in_core, taken[item] = abs(reduced_profit) <= margin, reduced_profit > margin
            core[size] = item
            size, total = size + in_core, total + whole[item] * in_core
            left -= whole[item] * taken[item]
        if size > MOST_ITEMS or left < 0 or min(left, total - left) >= MOST_LOAD:
            return TOO_LARGE, rate
        _pack_core(table, profit, taken, size, left, max(total - left, 0))
        for item in range(items):
            best += profit[item] * taken[item]
        table.spent["work"] += 60 + 10 * items
        # To change an item outside the core would lose more than the linear bound has to spare.
        if not linear_bound - best > margin:
            return best, rate
        margin = linear_bound - best


@leaf
def _pack_core(
    table: KnapsackTable, profit: Floats, taken: Flags, size: int, room: int, excess: int
) -> None:
    sheds, weight, core = excess < room, table.weight, table.core
    rows, load, sign = table.best[int(sheds)], min(room, excess), 1.0 - 2.0 * sheds
    width = (load // BLOCK + 1) * BLOCK
    for step in range(size):
        gain, shift = sign * profit[core[step]], min(weight[core[step]], width)
        shifted, old = rows[step, MOST_LOAD - shift :], rows[step, MOST_LOAD:]
        new = rows[step + 1, MOST_LOAD:]
        for place in range(width):
            changed = shifted[place] + gain
            new[place] = changed if changed > old[place] else old[place]
    for step in range(size - 1, -1, -1):
        is_changed = rows[step + 1, MOST_LOAD + load] != rows[step, MOST_LOAD + load]
        load = max(load - weight[core[step]] * is_changed, 0)
        taken[core[step]] = is_changed != sheds
    table.spent["work"] += size * (15 + width // 6)
