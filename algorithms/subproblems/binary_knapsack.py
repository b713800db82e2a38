"""The plain 0-1 knapsack, for callers that solve millions of small ones.

Items are sorted by profit per unit of weight, and taken until one does not fit. Dynamic programming
then changes the items on both sides of that one, nearest first, and keeps only the undominated
choices that can still beat the best (Pisinger, 1997). Weights may be fractional. Small whole ones
go to `table_knapsack` instead.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Flags, Floats, Ints, leaf
from algorithms.subproblems.sorting import sort_together
from algorithms.subproblems.table_knapsack import TOO_LARGE, KnapsackTable, new_table, pack_by_table

# The most choices that one solve may make. Past them it gives the linear bound.
EFFORT = 4000
# A choice must promise this share of the profit more than the best, which covers rounding.
NOISE = 1e-13
UNCHANGED = -1


@by_reference
class BinaryKnapsack(NamedTuple):
    """The caller fills `profit`, above 0, and `weight`. The answer is in `taken`."""

    profit: Floats
    weight: Floats
    taken: Flags
    is_whole: bool  # Whether all weights and rooms are whole numbers.
    table: KnapsackTable
    key: Floats
    order: Ints
    choices: Floats  # [old or new, choice, weight or profit], by rising weight.
    last_change: Ints  # [old or new, choice]
    changes: Ints  # [change]: (its item, the change before it).


def new_binary_knapsack(items: int, is_whole: bool, effort: int = EFFORT) -> BinaryKnapsack:
    return BinaryKnapsack(
        profit=np.zeros(items),
        weight=np.zeros(items),
        taken=np.zeros(items, bool),
        is_whole=is_whole,
        table=new_table(items),
        key=np.zeros(items),
        order=np.zeros(items, np.int64),
        choices=np.zeros((2, effort + 2, 2)),
        last_change=np.zeros((2, effort + 2), np.int64),
        changes=np.zeros((effort, 2), np.int64),
    )


@leaf
def pack(sack: BinaryKnapsack, items: int, room: float) -> tuple[float, float]:
    """(a profit that no choice within `room` ≥ 0 exceeds, about the multiplier of its row).

    The choice in `taken` always fits. It earns that profit, unless the effort ran out.
    """
    profit, weight, taken, key, order = sack.profit, sack.weight, sack.taken, sack.key, sack.order
    load = gain = 0.0
    for item in range(items):
        load, gain, taken[item] = load + weight[item], gain + profit[item], True
    if load <= room:
        return gain, 0.0
    if sack.is_whole:
        best, rate = pack_by_table(sack.table, profit, weight, taken, items, int(room))
        if best != TOO_LARGE:
            return best + NOISE * gain, rate
    sack.table.spent["work"] += 25 * items
    for item in range(items):
        key[item], order[item], taken[item] = -profit[item] / weight[item], item, False
    sort_together(key, order, items)
    load, gain, split = 0.0, 0.0, 0
    while split < items and load + weight[order[split]] <= room:
        item = order[split]
        load, gain, taken[item] = load + weight[item], gain + profit[item], True
        split += 1
    if split == items:  # Summed in this order they fit after all.
        return gain, 0.0
    return _improve(sack, items, room, split, load, gain), -key[split]


@leaf
def _improve(
    sack: BinaryKnapsack, items: int, room: float, split: int, base_load: float, base_gain: float
) -> float:
    """Search from the choice of the first `split` items, which has that load and gain."""
    key, order, choices = sack.key, sack.order, sack.choices
    last_change, changes = sack.last_change, sack.changes
    linear_bound = base_gain - (room - base_load) * key[split]
    best, noise = base_gain, NOISE * linear_bound
    choices[0, 0, 0], choices[0, 0, 1], last_change[0, 0] = base_load, base_gain, UNCHANGED
    old, count, made, best_change, unproved = 0, 1, 0, UNCHANGED, 0.0
    below, above = split - 1, split
    while count > 0 and (below >= 0 or above < items):
        if below < 0 or (above < items and above - split < split - below):
            item, sign, above = order[above], 1.0, above + 1
        else:
            item, sign, below = order[below], -1.0, below - 1
        weight, profit = sign * sack.weight[item], sign * sack.profit[item]
        if linear_bound - abs(profit + key[split] * weight) <= best + noise:
            continue
        if made + count > len(changes):
            unproved = linear_bound
            break
        filling_rate = -key[above] if above < items else 0.0
        emptying_rate = -key[below] if below >= 0 else math.inf
        # Merge the old choices with their changed copies.
        new, kept, plain, changed, richest = 1 - old, 0, 0, 0, -math.inf
        choices[old, count, 0] = math.inf
        sack.table.spent["work"] += 20 + 10 * count
        for _ in range(2 * count):
            is_changed = choices[old, changed, 0] + weight < choices[old, plain, 0]
            source = changed if is_changed else plain
            changed, plain = changed + is_changed, plain + (not is_changed)
            load = choices[old, source, 0] + weight * is_changed
            spare = room - load
            gain = choices[old, source, 1] + profit * is_changed
            if gain <= richest:
                continue
            richest = gain
            if gain + spare * (filling_rate if spare >= 0 else emptying_rate) <= best + noise:
                continue
            change = last_change[old, source]
            if is_changed:
                changes[made, 0], changes[made, 1] = item, change
                change, made = made, made + 1
            if spare >= 0 and gain > best:
                best, best_change = gain, change
            kept -= kept > 0 and choices[new, kept - 1, 0] == load
            choices[new, kept, 0], choices[new, kept, 1] = load, gain
            last_change[new, kept] = change
            kept += 1
        old, count = new, kept
    while best_change != UNCHANGED:
        sack.taken[changes[best_change, 0]] ^= True
        best_change = changes[best_change, 1]
    return max(best, unproved) + 2 * noise
