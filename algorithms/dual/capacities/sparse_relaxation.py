"""The dual function of what a node leaves: a knapsack at each site, and a choice of sites."""

import math
from typing import cast

import numpy as np

from algorithms.compiled import Floats, leaf
from algorithms.dual.capacities.sparse_node import (
    Residual,
)
from algorithms.subproblems.binary_knapsack import pack
from algorithms.subproblems.sorting import sort_together

# A bound is lowered by this share of the size of its terms, which covers their rounding.
ROUNDING = 2e-15
# Plain constants would be literals to numba, and compile the callee once more.
NO_LINK = cast(int, np.int64(-1))
QUICK, THOROUGH = cast(bool, np.False_), cast(bool, np.True_)


@leaf
def pack_site(
    residual: Residual, multipliers: Floats, site: int, room: float, without: int
) -> tuple[float, float, int]:
    """(the site's least value, its room's multiplier, how many items it had), `without` a link."""
    link_row, link_cost, link_demand = residual.link_row, residual.link_cost, residual.link_demand
    profit, weight, item_link, items = (
        residual.knapsack.profit,
        residual.knapsack.weight,
        residual.item_link,
        0,
    )
    for link in range(residual.start[site], residual.start[site + 1]):
        profit[items] = gain = multipliers[link_row[link]] - link_cost[link]
        weight[items], item_link[items] = link_demand[link], link
        items += (gain > 0) & (link != without)
    most, room_multiplier = pack(residual.knapsack, items, room)
    residual.knapsack.table.spent["work"] += 40 + residual.start[site + 1] - residual.start[site]
    return residual.net.fixed_cost[site] - most, room_multiplier, items


@leaf
def _solve_site(residual: Residual, multipliers: Floats, site: int) -> None:
    value, room_multiplier, items = pack_site(
        residual, multipliers, site, residual.room[site], NO_LINK
    )
    residual.value[site], residual.room_multiplier[site], residual.exact[site] = (
        value,
        room_multiplier,
        True,
    )
    picks, item_link, taken, end = (
        residual.picks,
        residual.item_link,
        residual.knapsack.taken,
        residual.start[site],
    )
    for item in range(items):
        picks[end] = item_link[item]
        end += taken[item]
    residual.pick_count[site] = end - residual.start[site]


@leaf
def linear_value(residual: Residual, multipliers: Floats, site: int) -> float:
    """A lower bound on the site's value, with its room relaxed by the last multiplier."""
    link_row, link_cost, link_demand = residual.link_row, residual.link_cost, residual.link_demand
    rate = residual.room_multiplier[site]
    value = -rate * residual.room[site]
    for link in range(residual.start[site], residual.start[site + 1]):
        value += min(link_cost[link] - multipliers[link_row[link]] + rate * link_demand[link], 0.0)
    residual.knapsack.table.spent["work"] += 4 + residual.start[site + 1] - residual.start[site]
    # The multiplier may be old and far too large, so its terms get their own allowance.
    return residual.net.fixed_cost[site] + value * (1 + 1e-13)


@leaf
def choose_sites(residual: Residual, count: int, opened: int, uncovered: float) -> float:
    """A bound on the value of a choice among the first `count` doubtful sites, which it reorders.

    `opened` other sites are open, and leave `uncovered` demand. It is infinite if no choice will
    do. With both rules in force, it is the higher of the bounds that each gives alone.
    """
    least = _cover_demand(residual, count, uncovered) if residual.net.must_cover else -math.inf
    if residual.net.must_count and least < math.inf:
        least = _keep_count(residual, count, opened, least)
    residual.knapsack.table.spent["work"] += 10 * count
    return least


@leaf
def _keep_count(residual: Residual, count: int, opened: int, rival: float) -> float:
    """Choose by the limits on the count alone, unless the last choice's bound `rival` is higher."""
    net, doubtful, key = residual.net, residual.doubtful, residual.knapsack.key
    if max(net.fewest, opened) > min(net.most, opened + count):
        return math.inf
    for place in range(count):
        key[place] = residual.value[doubtful[place]]
    sort_together(key, doubtful, count)
    wanted, total = 0, 0.0
    while wanted < count and opened + wanted < (net.most if key[wanted] < 0 else net.fewest):
        wanted, total = wanted + 1, total + key[wanted]
    if total < rival:
        return rival
    for place in range(count):
        residual.chosen[doubtful[place]] = place < wanted
    return total


@leaf
def _cover_demand(residual: Residual, count: int, uncovered: float) -> float:
    """Open all the sites, and close those that save most within the room to spare."""
    knapsack, doubtful, value, chosen = (
        residual.knapsack,
        residual.doubtful,
        residual.value,
        residual.chosen,
    )
    key, useful_room, total = knapsack.key, residual.useful_room, 0.0
    spare, items, size = -uncovered, 0, 0.0
    for place in range(count):
        site = doubtful[place]
        key[place] = -value[site] / useful_room[site] if value[site] > 0 else 0.0
        spare, chosen[site] = spare + useful_room[site], True
    if spare < 0:
        return math.inf
    sort_together(key, doubtful, count)
    for place in range(count):
        site = doubtful[place]
        total, size = total + value[site], size + abs(value[site])
        if value[site] > 0:
            knapsack.profit[items], knapsack.weight[items] = value[site], useful_room[site]
            items += 1
    saved, _ = pack(knapsack, items, spare)
    item = 0
    for place in range(count):
        if value[doubtful[place]] > 0:
            chosen[doubtful[place]], item = not knapsack.taken[item], item + 1
    return total - saved - ROUNDING * size * (4 + math.sqrt(count))


@leaf
def evaluate(residual: Residual, multipliers: Floats, thorough: bool) -> tuple[float, float]:
    """(the bound at `multipliers[row]`, the part of it that the doubtful sites give).

    Unless `thorough`, a doubtful site is solved exactly only once it is chosen.
    """
    rows, opened, count = (
        int(residual.totals["rows"]),
        int(residual.totals["opened"]),
        int(residual.totals["doubtful"]),
    )
    subgradient, chosen, doubtful = residual.subgradient, residual.chosen, residual.doubtful
    for place in range(count):
        site = doubtful[place]
        residual.exact[site] = False
        if not (thorough or chosen[site]):
            residual.value[site] = linear_value(residual, multipliers, site)
    choice, is_raised = -math.inf, True
    while is_raised:
        is_raised = is_first = choice == -math.inf
        for place in range(-opened if is_first else 0, count):
            site = residual.opened[-1 - place] if place < 0 else doubtful[place]
            if place < 0 or ((thorough or chosen[site]) and not residual.exact[site]):
                _solve_site(residual, multipliers, site)
                is_raised = True
        if is_raised:
            choice = choose_sites(residual, count, opened, residual.totals["uncovered"])
            if choice == math.inf:
                return choice, choice

    bound, size = residual.totals["settled_cost"], 0.0
    for row in range(rows):
        subgradient[row] = 1.0
        bound, size = bound + multipliers[row], size + abs(multipliers[row])
    magnitude = residual.totals["settled_cost"] + size + abs(choice)
    link_row, picks = residual.link_row, residual.picks
    for place in range(-opened, count):
        site = residual.opened[-1 - place] if place < 0 else doubtful[place]
        if chosen[site]:
            bound += residual.value[site] if place < 0 else 0.0
            magnitude += size + residual.net.fixed_cost[site]
            for pick in range(
                residual.start[site], residual.start[site] + residual.pick_count[site]
            ):
                subgradient[link_row[picks[pick]]] -= 1.0
    residual.knapsack.table.spent["work"] += 6 * rows
    return bound + choice - ROUNDING * magnitude * (4 + math.sqrt(len(subgradient))), choice
