"""The linear relaxation of a knapsack over a menu, by pricing its rows."""

import math

from algorithms.choice.menu import Menu, cheapest_option, trace_hulls
from algorithms.compiled import inlined, leaf

# Rows are relaxed by this share of their weights, so that rounding never cuts off a choice.
ROUNDING = 1e-13


@leaf
def price_rows(menu: Menu, groups: int) -> float:
    """A lower bound, infinite if some row cannot be met. Any prices give a valid one.

    Sets `price`, starting from its last value, then `regret`, and in `base` a choice of no
    regret. With one row the bound is that of the linear programme.
    """
    rows = len(menu.price)
    for row in range(rows):
        total = 0.0
        for option in range(menu.start[groups]):
            total += abs(menu.weight[row, option])
        menu.tolerance[row] = ROUNDING * total
    for _ in range(1 if rows == 1 else 3):
        moved = False
        for row in range(rows):
            before = menu.price[row]
            if not _price_row(menu, groups, row):
                return math.inf
            moved |= abs(menu.price[row] - before) > 1e-3 * abs(before)
        if not moved:
            break
    _add_prices(menu, groups)
    bound = 0.0
    for group in range(groups):
        first, end = menu.start[group], menu.start[group + 1]
        best = cheapest_option(menu.regret, first, end)
        least = menu.regret[best]
        bound += least
        for option in range(first, end):
            menu.regret[option] -= least
    for row in range(rows):
        price = menu.price[row]
        bound -= price * priced_limit(menu, row) + abs(price) * menu.tolerance[row]
    return bound


@inlined
def priced_limit(menu: Menu, row: int) -> float:
    price = menu.price[row]
    return menu.high[row] if price > 0 else menu.low[row] if price < 0 else 0.0


@leaf
def _add_prices(menu: Menu, groups: int) -> None:
    options = menu.start[groups]
    for option in range(options):
        menu.regret[option] = menu.value[option]
    for row in range(len(menu.price)):
        price = menu.price[row]
        if price != 0:
            for option in range(options):
                menu.regret[option] += price * menu.weight[row, option]


@leaf
def _price_row(menu: Menu, groups: int, row: int) -> bool:
    """Give `row` its best price, the others held. False if no choice meets the row."""
    menu.price[row] = 0.0
    _add_prices(menu, groups)
    weight, usage = menu.weight[row], 0.0
    for group in range(groups):
        menu.base[group] = cheapest_option(menu.regret, menu.start[group], menu.start[group + 1])
        usage += weight[menu.base[group]]
    heading = -1.0 if usage > menu.high[row] else 1.0
    missing = max(usage - menu.high[row], menu.low[row] - usage)
    if missing <= 0:
        return True
    missing -= menu.tolerance[row]
    for segment in range(trace_hulls(menu, groups, menu.regret, row, heading, math.inf)):
        if missing <= 0:
            break
        option = menu.order[segment]
        run = heading * (weight[option] - weight[menu.base[menu.group[option]]])
        if run > 0:
            missing -= run
            menu.base[menu.group[option]] = option
            menu.price[row] = -heading * max(menu.key[segment], 0.0)
    return missing <= 0
