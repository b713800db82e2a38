"""Groups of options, each with a value and weights, and the lower hulls of those groups."""

from typing import NamedTuple

import numpy as np

from algorithms.choice.sorting import sort_together
from algorithms.compiled import Floats, Ints, inlined, leaf


class Menu(NamedTuple):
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
    price: Floats  # [row]; above 0 it prices `high`, and below 0 `low`.
    tolerance: Floats  # [row]
    regret: Floats  # An option's priced value above the best of its group.
    base: Ints
    key: Floats
    order: Ints


def new_menu(groups: int, options: int, rows: int) -> Menu:
    """An empty menu with room for that many groups and options."""
    return Menu(
        start=np.zeros(groups + 1, np.int64),
        group=np.zeros(options, np.int64),
        value=np.zeros(options),
        weight=np.zeros((rows, options)),
        low=np.full(rows, -np.inf),
        high=np.full(rows, np.inf),
        chosen=np.zeros(groups, np.int64),
        price=np.zeros(rows),
        tolerance=np.zeros(rows),
        regret=np.zeros(options),
        base=np.zeros(groups, np.int64),
        key=np.zeros(options),
        order=np.zeros(options, np.int64),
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
    menu: Menu, groups: int, value: Floats, row: int, heading: float, steepest: float
) -> int:
    """List the lower-hull segments that lead from each group's base option along `heading`.

    `heading` is 1 toward more weight and -1 toward less. Segments less steep than `steepest` are
    sorted by slope into `key`, with their end options in `order`. Returns how many there are.
    """
    weight, count = menu.weight[row], 0
    for group in range(groups):
        here = menu.base[group]
        while True:
            least, best = steepest, -1
            for option in range(menu.start[group], menu.start[group + 1]):
                run = heading * (weight[option] - weight[here])
                if run > 0:
                    slope = (value[option] - value[here]) / run
                    if slope < least:
                        least, best = slope, option
            if best < 0:
                break
            menu.key[count], menu.order[count] = least, best
            count += 1
            here = best
    sort_together(menu.key, menu.order, count)
    return count
