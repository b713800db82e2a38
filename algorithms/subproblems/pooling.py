"""Choose options to minimise  Σ value + rate √(load + Σ weight),  with weights in row 0.

The root is concave, so at the optimum each group is minimal against one common slope. The
optimum is therefore a prefix of the groups' hull segments sorted by slope (Shen, Coullard and
Daskin, 2003, for groups of two).
"""

import math

from algorithms.compiled import leaf
from algorithms.subproblems.option_groups import OptionGroups, trace_hulls


@leaf
def pooling_bound(options: OptionGroups, groups: int, load: float, rate: float) -> float:
    """A lower bound that needs no sort: the root's chord lies below the root."""
    weight, most = options.weight[0], load
    for group in range(groups):
        heaviest = 0.0
        for option in range(options.start[group], options.start[group + 1]):
            heaviest = max(heaviest, weight[option])
        most += heaviest
    slope = rate / (math.sqrt(most) + math.sqrt(load)) if most > 0 else 0.0
    total = rate * math.sqrt(load)
    for group in range(groups):
        least = math.inf
        for option in range(options.start[group], options.start[group + 1]):
            least = min(least, options.value[option] + slope * weight[option])
        total += least
    return total


@leaf
def solve_pooling(options: OptionGroups, groups: int, load: float, rate: float) -> float:
    """The optimum, with its options in `options.chosen`."""
    value, weight, total = options.value, options.weight[0], 0.0
    for group in range(groups):
        lightest = options.start[group]
        for option in range(lightest + 1, options.start[group + 1]):
            if (weight[option], value[option]) < (weight[lightest], value[lightest]):
                lightest = option
        options.base[group] = options.chosen[group] = lightest
        total += value[lightest]
        load += weight[lightest]
    count = trace_hulls(options, groups, value, 0, 1.0, 0.0)
    best, prefix = total + rate * math.sqrt(load), 0
    for segment in range(count):
        option = options.order[segment]
        here = options.base[options.group[option]]
        # Segments of one slope may come in any order.
        if weight[option] > weight[here]:
            total += value[option] - value[here]
            load += weight[option] - weight[here]
            options.base[options.group[option]] = option
            if total + rate * math.sqrt(load) < best:
                best, prefix = total + rate * math.sqrt(load), segment + 1
    for segment in range(prefix):
        option = options.order[segment]
        if weight[option] > weight[options.chosen[options.group[option]]]:
            options.chosen[options.group[option]] = option
    return best
