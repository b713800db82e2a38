"""Groups of options, each with a value and weights, and the lower hulls of those groups."""

from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints, inlined, leaf
from algorithms.subproblems.sorting import sort_together


@by_reference
class OptionGroups(NamedTuple):
    """Options in groups, reused from one solve to the next.

    The caller fills `start`, `value`, `weight` and `group`, and for a knapsack `low` and `high`.
    A solver answers in `chosen`. The rest is its scratch space.
    """

    start: Ints  # Group g has the options start[g] to start[g + 1] - 1.
    group: Ints
    value: Floats
    weight: Floats  # [row, option]
    low: Floats
    high: Floats
    chosen: Ints
    multiplier: Floats  # [row]; above 0 it relaxes `high`, and below 0 `low`.
    tolerance: Floats  # [row]
    reduced_cost: Floats  # An option's Lagrangian value above the best of its group.
    base: Ints
    key: Floats
    order: Ints


def new_option_groups(groups: int, option_count: int, rows: int) -> OptionGroups:
    """Empty groups, with room for that many groups and options."""
    return OptionGroups(
        start=np.zeros(groups + 1, np.int64),
        group=np.zeros(option_count, np.int64),
        value=np.zeros(option_count),
        weight=np.zeros((rows, option_count)),
        low=np.full(rows, -np.inf),
        high=np.full(rows, np.inf),
        chosen=np.zeros(groups, np.int64),
        multiplier=np.zeros(rows),
        tolerance=np.zeros(rows),
        reduced_cost=np.zeros(option_count),
        base=np.zeros(groups, np.int64),
        key=np.zeros(option_count),
        order=np.zeros(option_count, np.int64),
    )


@inlined
def cheapest_option(value: Floats, first: int, end: int) -> int:
    best = first
    for option in range(first + 1, end):
        if value[option] < value[best]:
            best = option
    return best


@leaf
def trace_hulls(
    options: OptionGroups, groups: int, value: Floats, row: int, heading: float, steepest: float
) -> int:
    """List the lower-hull segments that lead from each group's base option along `heading`.

    `heading` is 1 toward more weight and -1 toward less. Segments less steep than `steepest` are
    sorted by slope into `key`, with their end options in `order`. Returns how many there are.
    """
    weight, count = options.weight[row], 0
    for group in range(groups):
        here = options.base[group]
        while True:
            least, best = steepest, -1
            for option in range(options.start[group], options.start[group + 1]):
                run = heading * (weight[option] - weight[here])
                if run > 0:
                    slope = (value[option] - value[here]) / run
                    if slope < least:
                        least, best = slope, option
            if best < 0:
                break
            options.key[count], options.order[count] = least, best
            count += 1
            here = best
    sort_together(options.key, options.order, count)
    return count
