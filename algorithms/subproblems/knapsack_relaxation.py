"""The linear relaxation of a knapsack over groups of options, by multipliers on its rows."""

import math

from algorithms.compiled import inlined, leaf
from algorithms.subproblems.option_groups import OptionGroups, cheapest_option, trace_hulls

# Rows are relaxed by this share of their weights, so that rounding never cuts off a choice.
ROUNDING = 1e-13


@leaf
def relax_rows(options: OptionGroups, groups: int) -> float:
    """A lower bound, infinite if some row cannot be met. Any multipliers give a valid one.

    Sets `multiplier`, starting from its last value, then `reduced_cost`, and in `base` a choice
    of no reduced cost. With one row the bound is that of the linear programme.
    """
    rows = len(options.multiplier)
    for row in range(rows):
        total = 0.0
        for option in range(options.start[groups]):
            total += abs(options.weight[row, option])
        options.tolerance[row] = ROUNDING * total
    for _ in range(1 if rows == 1 else 3):
        moved = False
        for row in range(rows):
            before = options.multiplier[row]
            if not _relax_row(options, groups, row):
                return math.inf
            moved |= abs(options.multiplier[row] - before) > 1e-3 * abs(before)
        if not moved:
            break
    _add_multipliers(options, groups)
    bound = 0.0
    for group in range(groups):
        first, end = options.start[group], options.start[group + 1]
        best = cheapest_option(options.reduced_cost, first, end)
        least = options.reduced_cost[best]
        bound += least
        for option in range(first, end):
            options.reduced_cost[option] -= least
    for row in range(rows):
        multiplier = options.multiplier[row]
        bound -= multiplier * binding_limit(options, row) + abs(multiplier) * options.tolerance[row]
    return bound


@inlined
def binding_limit(options: OptionGroups, row: int) -> float:
    multiplier = options.multiplier[row]
    return options.high[row] if multiplier > 0 else options.low[row] if multiplier < 0 else 0.0


@leaf
def _add_multipliers(options: OptionGroups, groups: int) -> None:
    option_count = options.start[groups]
    for option in range(option_count):
        options.reduced_cost[option] = options.value[option]
    for row in range(len(options.multiplier)):
        multiplier = options.multiplier[row]
        if multiplier != 0:
            for option in range(option_count):
                options.reduced_cost[option] += multiplier * options.weight[row, option]


@leaf
def _relax_row(options: OptionGroups, groups: int, row: int) -> bool:
    """Give `row` its best multiplier, the others held. False if no choice meets the row."""
    options.multiplier[row] = 0.0
    _add_multipliers(options, groups)
    weight, usage = options.weight[row], 0.0
    for group in range(groups):
        options.base[group] = cheapest_option(
            options.reduced_cost, options.start[group], options.start[group + 1]
        )
        usage += weight[options.base[group]]
    heading = -1.0 if usage > options.high[row] else 1.0
    missing = max(usage - options.high[row], options.low[row] - usage)
    if missing <= 0:
        return True
    missing -= options.tolerance[row]
    for segment in range(
        trace_hulls(options, groups, options.reduced_cost, row, heading, math.inf)
    ):
        if missing <= 0:
            break
        option = options.order[segment]
        run = heading * (weight[option] - weight[options.base[options.group[option]]])
        if run > 0:
            missing -= run
            options.base[options.group[option]] = option
            options.multiplier[row] = -heading * max(options.key[segment], 0.0)
    return missing <= 0
