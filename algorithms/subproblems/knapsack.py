"""Choose options to minimise Σ value, with each row's weight between its limits.

Weights may be fractional. Under the multipliers of `relax_rows`, a choice is worth the bound, plus
the reduced costs of its options, plus each row's slack times its multiplier. The search tries sets
of changes to the base choice, of least reduced cost first, within an allowance that grows until it
holds the optimum.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints, inlined, leaf
from algorithms.subproblems.knapsack_relaxation import binding_limit, relax_rows
from algorithms.subproblems.option_groups import OptionGroups, new_option_groups
from algorithms.subproblems.sorting import sort_together


@by_reference
class Knapsack(NamedTuple):
    """Groups of options, with the scratch space of the search."""

    options: OptionGroups
    change: Ints  # The option that each change takes, in the order of the search.
    least_reduced_cost: Floats  # [change]: among the changes from this one on.
    shift: Floats  # [change, row]: what the change adds to the row.
    rate: Floats  # [change, row, down or up]: least reduced cost per unit, from this change on.
    reach: Floats  # [change, row, down or up]: how far the changes from this one on can move it.
    usage: Floats  # [depth, row]
    spent: Floats  # [depth]: the reduced cost so far.
    stack: Ints
    current: Ints  # [group]


def new_knapsack(groups: int, option_count: int, rows: int) -> Knapsack:
    """An empty knapsack with room for that many groups and options."""
    return Knapsack(
        options=new_option_groups(groups, option_count, rows),
        change=np.zeros(option_count, np.int64),
        least_reduced_cost=np.zeros(option_count),
        shift=np.zeros((option_count, rows)),
        rate=np.zeros((option_count + 1, rows, 2)),
        reach=np.zeros((option_count + 1, rows, 2)),
        usage=np.zeros((groups + 2, rows)),
        spent=np.zeros(groups + 2),
        stack=np.zeros(groups + 1, np.int64),
        current=np.zeros(groups, np.int64),
    )


@leaf
def solve_knapsack(knapsack: Knapsack, groups: int, effort: int) -> tuple[float, float]:
    """(a lower bound, the bound of the multipliers alone), with a choice in `options.chosen`.

    The first is the optimum, or infinite if no choice fits, unless the search needs more than
    `effort` steps. Then it is the most that was proved, and the choice the best that was found,
    which may not fit.
    """
    options = knapsack.options
    relaxed_bound = relax_rows(options, groups)
    if relaxed_bound == math.inf:
        return relaxed_bound, relaxed_bound
    for row in range(len(options.multiplier)):
        knapsack.usage[0, row] = 0.0
        for group in range(groups):
            knapsack.usage[0, row] += options.weight[row, options.base[group]]
    for group in range(groups):
        options.chosen[group] = knapsack.current[group] = options.base[group]
    gap, noise = _slack_value(knapsack, 0), 1e-12 * abs(relaxed_bound)
    if gap <= noise:
        return relaxed_bound, relaxed_bound

    changes = _list_changes(knapsack, groups, gap)
    gap = min(gap, _greedy(knapsack, changes))
    while changes > 0 and options.key[changes - 1] >= gap:
        changes -= 1
    _arrange(knapsack, changes)
    _look_ahead(knapsack, changes)
    proved = 0.0
    allowance = max(options.key[6], 0.05 * gap if gap < math.inf else 0.0) if changes > 10 else gap
    widest = 1e4 * allowance
    while True:
        if not proved < allowance < min(gap, widest):
            allowance = gap
        found, effort = _search(knapsack, groups, changes, allowance, noise, effort)
        if effort < 0:
            return relaxed_bound + proved, relaxed_bound
        if found < allowance or allowance == gap:
            return relaxed_bound + max(found - noise, 0.0), relaxed_bound
        proved = allowance - noise
        allowance *= 2.5


@inlined
def _slack_value(knapsack: Knapsack, depth: int) -> float:
    """The weighted slack of the rows at `depth`; infinite if one is broken."""
    options, total = knapsack.options, 0.0
    for row in range(len(options.multiplier)):
        usage = knapsack.usage[depth, row]
        if max(usage - options.high[row], options.low[row] - usage) > options.tolerance[row]:
            return math.inf
        total += max(options.multiplier[row] * (binding_limit(options, row) - usage), 0.0)
    return total


@leaf
def _list_changes(knapsack: Knapsack, groups: int, gap: float) -> int:
    """Sort the options worth changing to by reduced cost, into `order`. Returns how many."""
    options, count = knapsack.options, 0
    for group in range(groups):
        for option in range(options.start[group], options.start[group + 1]):
            if options.reduced_cost[option] < gap and not _has_better_twin(options, group, option):
                options.key[count], options.order[count] = options.reduced_cost[option], option
                count += 1
    sort_together(options.key, options.order, count)
    return count


@inlined
def _shift(options: OptionGroups, option: int, row: int) -> float:
    return options.weight[row, option] - options.weight[row, options.base[options.group[option]]]


@inlined
def _has_better_twin(options: OptionGroups, group: int, option: int) -> bool:
    """Whether the base option, or a cheaper one, has the same weights."""
    for other in range(options.start[group], options.start[group + 1]):
        twin = other == options.base[group] or options.value[other] < options.value[option]
        for row in range(len(options.multiplier)):
            twin = twin and options.weight[row, other] == options.weight[row, option]
        if twin:
            return True
    return False


@leaf
def _greedy(knapsack: Knapsack, changes: int) -> float:
    """Take each change that helps, into `options.chosen`. Returns that choice's gap."""
    options, rows, spent = knapsack.options, len(knapsack.options.multiplier), 0.0
    for row in range(rows):
        knapsack.usage[1, row] = knapsack.usage[0, row]
    for change in range(changes):
        option = options.order[change]
        group = options.group[option]
        if options.chosen[group] != options.base[group]:
            continue
        worse = 0.0
        for row in range(rows):
            usage, moved = (
                knapsack.usage[1, row],
                knapsack.usage[1, row] + _shift(options, option, row),
            )
            before = max(usage - options.high[row], options.low[row] - usage, 0.0)
            after = max(moved - options.high[row], options.low[row] - moved, 0.0)
            if after != before:
                worse += (after - before) / options.tolerance[row]
        if worse < 0 or (worse == 0 and options.value[option] < options.value[options.base[group]]):
            options.chosen[group] = option
            spent += options.key[change]
            for row in range(rows):
                knapsack.usage[1, row] += _shift(options, option, row)
    return spent + _slack_value(knapsack, 1)


@leaf
def _arrange(knapsack: Knapsack, changes: int) -> None:
    """Put last the changes that move only the first row.

    For sites that row is a count, which many cheap changes can mend. Tried first, their
    combinations would hide the rows that make the gap.
    """
    options, count = knapsack.options, 0
    for last in range(2):
        for option in options.order[:changes]:
            only_first = True
            for row in range(1, len(options.multiplier)):
                only_first &= _shift(options, option, row) == 0
            if only_first == last:
                knapsack.change[count] = option
                for row in range(len(options.multiplier)):
                    knapsack.shift[count, row] = _shift(options, option, row)
                count += 1


@leaf
def _look_ahead(knapsack: Knapsack, changes: int) -> None:
    reduced_cost, least = knapsack.options.reduced_cost, math.inf
    for change in range(changes - 1, -1, -1):
        least = min(least, reduced_cost[knapsack.change[change]])
        knapsack.least_reduced_cost[change] = least
    for row in range(len(knapsack.options.multiplier)):
        for up in range(2):
            rate, reach = math.inf, 0.0
            for change in range(changes - 1, -1, -1):
                moved = knapsack.shift[change, row] * (2 * up - 1)
                if moved > 0:
                    rate, reach = (
                        min(rate, reduced_cost[knapsack.change[change]] / moved),
                        reach + moved,
                    )
                knapsack.rate[change, row, up], knapsack.reach[change, row, up] = rate, reach


@inlined
def _still_to_pay(knapsack: Knapsack, depth: int, change: int) -> float:
    """The least that any further changes, from `change` on, add to the gap."""
    options = knapsack.options
    least = knapsack.least_reduced_cost[change]
    for row in range(len(options.multiplier)):
        usage, multiplier = knapsack.usage[depth, row], options.multiplier[row]
        up = int(usage < options.low[row])
        broken = max(usage - options.high[row], options.low[row] - usage) - options.tolerance[row]
        if broken > 0:
            if broken > knapsack.reach[change, row, up]:
                return math.inf
            least = max(least, broken * knapsack.rate[change, row, up])
        elif multiplier != 0:
            slack = (binding_limit(options, row) - usage) * (1.0 if multiplier > 0 else -1.0)
            least = max(
                least, slack * min(abs(multiplier), knapsack.rate[change, row, int(multiplier > 0)])
            )
    return least


@leaf
def _search(
    knapsack: Knapsack, groups: int, changes: int, gap: float, noise: float, effort: int
) -> tuple[float, int]:
    """(the least gap below `gap`, or `gap` itself; the effort left, below 0 if it ran out)."""
    options, depth, change = knapsack.options, 0, 0
    knapsack.spent[0] = 0.0
    while effort >= 0:
        if change == changes or (
            knapsack.spent[depth] + _still_to_pay(knapsack, depth, change) >= gap - noise
        ):
            if depth == 0:
                break
            depth -= 1
            group = options.group[knapsack.change[knapsack.stack[depth]]]
            knapsack.current[group] = options.base[group]
            change = knapsack.stack[depth] + 1
            continue
        option = knapsack.change[change]
        group, spent = options.group[option], knapsack.spent[depth] + options.reduced_cost[option]
        if knapsack.current[group] == options.base[group] and spent < gap - noise:
            effort -= 1
            knapsack.current[group] = option
            knapsack.stack[depth] = change
            knapsack.spent[depth + 1] = spent
            for row in range(len(options.multiplier)):
                knapsack.usage[depth + 1, row] = (
                    knapsack.usage[depth, row] + knapsack.shift[change, row]
                )
            depth += 1
            found = knapsack.spent[depth] + _slack_value(knapsack, depth)
            if found < gap:
                gap = found
                for group in range(groups):
                    options.chosen[group] = knapsack.current[group]
        change += 1
    return gap, effort
