"""Choose options to minimise Σ value, with each row's weight between its limits.

Weights may be fractional. Under the prices of `price_rows`, a choice is worth the bound, plus the
regrets of its options, plus the priced slack of its rows. The search tries sets of changes to the
base choice, of least regret first, within an allowance that grows until it holds the optimum.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.choice.menu import Menu, new_menu
from algorithms.choice.prices import price_rows, priced_limit
from algorithms.choice.sorting import sort_together
from algorithms.compiled import Floats, Ints, inlined, leaf


class Knapsack(NamedTuple):
    """A menu, with the scratch space of the search."""

    menu: Menu
    change: Ints  # The option that each change takes, in the order of the search.
    least_regret: Floats  # [change]: among the changes from this one on.
    shift: Floats  # [change, row]: what the change adds to the row.
    rate: Floats  # [change, row, down or up]: least regret per unit moved, from this change on.
    reach: Floats  # [change, row, down or up]: how far the changes from this one on can move it.
    usage: Floats  # [depth, row]
    spent: Floats  # [depth]: the regret so far.
    stack: Ints
    current: Ints  # [group]


def new_knapsack(groups: int, options: int, rows: int) -> Knapsack:
    """An empty knapsack with room for that many groups and options."""
    return Knapsack(
        menu=new_menu(groups, options, rows),
        change=np.zeros(options, np.int64),
        least_regret=np.zeros(options),
        shift=np.zeros((options, rows)),
        rate=np.zeros((options + 1, rows, 2)),
        reach=np.zeros((options + 1, rows, 2)),
        usage=np.zeros((groups + 2, rows)),
        spent=np.zeros(groups + 2),
        stack=np.zeros(groups + 1, np.int64),
        current=np.zeros(groups, np.int64),
    )


@leaf
def solve_knapsack(sack: Knapsack, groups: int, effort: int) -> tuple[float, float]:
    """(a lower bound, the bound of the prices alone), with a choice in `menu.chosen`.

    The first is the optimum, or infinite if no choice fits, unless the search needs more than
    `effort` steps. Then it is the most that was proved, and the choice the best that was found,
    which may not fit.
    """
    menu = sack.menu
    priced = price_rows(menu, groups)
    if priced == math.inf:
        return priced, priced
    for row in range(len(menu.price)):
        sack.usage[0, row] = 0.0
        for group in range(groups):
            sack.usage[0, row] += menu.weight[row, menu.base[group]]
    for group in range(groups):
        menu.chosen[group] = sack.current[group] = menu.base[group]
    gap, noise = _slack_value(sack, 0), 1e-12 * abs(priced)
    if gap <= noise:
        return priced, priced

    changes = _list_changes(sack, groups, gap)
    gap = min(gap, _greedy(sack, changes))
    while changes > 0 and menu.key[changes - 1] >= gap:
        changes -= 1
    _arrange(sack, changes)
    _look_ahead(sack, changes)
    proved = 0.0
    allowance = max(menu.key[6], 0.05 * gap if gap < math.inf else 0.0) if changes > 10 else gap
    widest = 1e4 * allowance
    while True:
        if not proved < allowance < min(gap, widest):
            allowance = gap
        found, effort = _search(sack, groups, changes, allowance, noise, effort)
        if effort < 0:
            return priced + proved, priced
        if found < allowance or allowance == gap:
            return priced + max(found - noise, 0.0), priced
        proved = allowance - noise
        allowance *= 2.5


@inlined
def _slack_value(sack: Knapsack, depth: int) -> float:
    """The priced slack of the rows at `depth`; infinite if one is broken."""
    menu, total = sack.menu, 0.0
    for row in range(len(menu.price)):
        usage = sack.usage[depth, row]
        if max(usage - menu.high[row], menu.low[row] - usage) > menu.tolerance[row]:
            return math.inf
        total += max(menu.price[row] * (priced_limit(menu, row) - usage), 0.0)
    return total


@leaf
def _list_changes(sack: Knapsack, groups: int, gap: float) -> int:
    """Sort the options worth changing to by regret, into `menu.order`. Returns how many."""
    menu, count = sack.menu, 0
    for group in range(groups):
        for option in range(menu.start[group], menu.start[group + 1]):
            if menu.regret[option] < gap and not _has_better_twin(menu, group, option):
                menu.key[count], menu.order[count] = menu.regret[option], option
                count += 1
    sort_together(menu.key, menu.order, count)
    return count


@inlined
def _shift(menu: Menu, option: int, row: int) -> float:
    return menu.weight[row, option] - menu.weight[row, menu.base[menu.group[option]]]


@inlined
def _has_better_twin(menu: Menu, group: int, option: int) -> bool:
    """Whether the base option, or a cheaper one, has the same weights."""
    for other in range(menu.start[group], menu.start[group + 1]):
        twin = other == menu.base[group] or menu.value[other] < menu.value[option]
        for row in range(len(menu.price)):
            twin = twin and menu.weight[row, other] == menu.weight[row, option]
        if twin:
            return True
    return False


@leaf
def _greedy(sack: Knapsack, changes: int) -> float:
    """Take each change that helps, into `menu.chosen`. Returns that choice's gap."""
    menu, rows, spent = sack.menu, len(sack.menu.price), 0.0
    for row in range(rows):
        sack.usage[1, row] = sack.usage[0, row]
    for change in range(changes):
        option = menu.order[change]
        group = menu.group[option]
        if menu.chosen[group] != menu.base[group]:
            continue
        worse = 0.0
        for row in range(rows):
            usage, moved = sack.usage[1, row], sack.usage[1, row] + _shift(menu, option, row)
            before = max(usage - menu.high[row], menu.low[row] - usage, 0.0)
            after = max(moved - menu.high[row], menu.low[row] - moved, 0.0)
            if after != before:
                worse += (after - before) / menu.tolerance[row]
        if worse < 0 or (worse == 0 and menu.value[option] < menu.value[menu.base[group]]):
            menu.chosen[group] = option
            spent += menu.key[change]
            for row in range(rows):
                sack.usage[1, row] += _shift(menu, option, row)
    return spent + _slack_value(sack, 1)


@leaf
def _arrange(sack: Knapsack, changes: int) -> None:
    """Put last the changes that move only the first row.

    For sites that row is a count, which many cheap changes can mend. Tried first, their
    combinations would hide the rows that make the gap.
    """
    menu, count = sack.menu, 0
    for last in range(2):
        for option in menu.order[:changes]:
            only_first = True
            for row in range(1, len(menu.price)):
                only_first &= _shift(menu, option, row) == 0
            if only_first == last:
                sack.change[count] = option
                for row in range(len(menu.price)):
                    sack.shift[count, row] = _shift(menu, option, row)
                count += 1


@leaf
def _look_ahead(sack: Knapsack, changes: int) -> None:
    regret, least = sack.menu.regret, math.inf
    for change in range(changes - 1, -1, -1):
        least = min(least, regret[sack.change[change]])
        sack.least_regret[change] = least
    for row in range(len(sack.menu.price)):
        for up in range(2):
            rate, reach = math.inf, 0.0
            for change in range(changes - 1, -1, -1):
                moved = sack.shift[change, row] * (2 * up - 1)
                if moved > 0:
                    rate, reach = min(rate, regret[sack.change[change]] / moved), reach + moved
                sack.rate[change, row, up], sack.reach[change, row, up] = rate, reach


@inlined
def _still_to_pay(sack: Knapsack, depth: int, change: int) -> float:
    """The least that any further changes, from `change` on, add to the gap."""
    menu = sack.menu
    least = sack.least_regret[change]
    for row in range(len(menu.price)):
        usage, price = sack.usage[depth, row], menu.price[row]
        up = int(usage < menu.low[row])
        broken = max(usage - menu.high[row], menu.low[row] - usage) - menu.tolerance[row]
        if broken > 0:
            if broken > sack.reach[change, row, up]:
                return math.inf
            least = max(least, broken * sack.rate[change, row, up])
        elif price != 0:
            slack = (priced_limit(menu, row) - usage) * (1.0 if price > 0 else -1.0)
            least = max(least, slack * min(abs(price), sack.rate[change, row, int(price > 0)]))
    return least


@leaf
def _search(
    sack: Knapsack, groups: int, changes: int, gap: float, noise: float, effort: int
) -> tuple[float, int]:
    """(the least gap below `gap`, or `gap` itself; the effort left, below 0 if it ran out)."""
    menu, depth, change = sack.menu, 0, 0
    sack.spent[0] = 0.0
    while effort >= 0:
        if change == changes or (
            sack.spent[depth] + _still_to_pay(sack, depth, change) >= gap - noise
        ):
            if depth == 0:
                break
            depth -= 1
            group = menu.group[sack.change[sack.stack[depth]]]
            sack.current[group] = menu.base[group]
            change = sack.stack[depth] + 1
            continue
        option = sack.change[change]
        group, spent = menu.group[option], sack.spent[depth] + menu.regret[option]
        if sack.current[group] == menu.base[group] and spent < gap - noise:
            effort -= 1
            sack.current[group] = option
            sack.stack[depth] = change
            sack.spent[depth + 1] = spent
            for row in range(len(menu.price)):
                sack.usage[depth + 1, row] = sack.usage[depth, row] + sack.shift[change, row]
            depth += 1
            found = sack.spent[depth] + _slack_value(sack, depth)
            if found < gap:
                gap = found
                for group in range(groups):
                    menu.chosen[group] = sack.current[group]
        change += 1
    return gap, effort
