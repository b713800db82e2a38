"""Open, close and swap moves for customers that take their cheapest open site.

The tables of Resende and Werneck (2007) evaluate every move at once, and a move updates them only
for the customers whose first or second site changes. Opening `entering` and closing `leaving`
saves  gain[entering] − loss[leaving] + overlap[leaving, entering]  before fixed costs.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Flags, Floats, Ints, compiled, inlined, leaf, now
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN, SiteRules


@by_reference
class SwapTables(NamedTuple):
    """With one site open, a customer's second is NOWHERE, at the cost of its dearest site.

    `cost` must be finite. A site of infinite `fixed_cost` never opens.
    """

    cost: Floats  # [customer, site]
    fixed_cost: Floats
    dearest: Floats
    is_open: Flags
    opened: Ints  # The open sites, in the first `open_count[0]` places.
    open_count: Ints
    first: Ints
    second: Ints
    first_cost: Floats
    second_cost: Floats
    gain: Floats
    loss: Floats
    overlap: Floats  # [row, site]. Only a site with customers has a row, so this is never m × m.
    row: Ints
    users: Ints  # [row]


def new_swap_tables(cost: Floats, fixed_cost: Floats) -> SwapTables:
    """Tables over these arrays, to be filled by `rebuild`."""
    customers, sites = cost.shape
    rows = min(customers, sites)
    return SwapTables(
        cost=cost,
        fixed_cost=fixed_cost,
        dearest=np.zeros(customers),
        is_open=np.zeros(sites, bool),
        opened=np.zeros(sites, np.int64),
        open_count=np.zeros(1, np.int64),
        first=np.zeros(customers, np.int64),
        second=np.zeros(customers, np.int64),
        first_cost=np.zeros(customers),
        second_cost=np.zeros(customers),
        gain=np.zeros(sites),
        loss=np.zeros(sites),
        overlap=np.zeros((rows, sites)),
        row=np.zeros(sites, np.int64),
        users=np.zeros(rows, np.int64),
    )


@compiled
def rebuild(tables: SwapTables, state: Ints) -> None:
    """Fill the tables afresh for the open sites of `state`, of which there must be one."""
    tables.open_count[0] = 0
    for site in range(len(state)):
        tables.is_open[site] = state[site] != CLOSED
        tables.gain[site], tables.loss[site], tables.row[site] = 0.0, 0.0, NOWHERE
        if tables.is_open[site]:
            tables.opened[tables.open_count[0]] = site
            tables.open_count[0] += 1
    for row in range(len(tables.users)):
        tables.users[row] = 0
    for customer in range(len(tables.first)):
        tables.dearest[customer] = _largest(tables.cost[customer])
        _find_nearest(tables, customer)
        _add_to_tables(tables, customer, 1.0)


@leaf
def follow(tables: SwapTables, state: Ints) -> None:
    """Update the tables to the open sites of `state`, one site at a time."""
    for wanted in (True, False):
        for site in range(len(state)):
            if (state[site] != CLOSED) == wanted and tables.is_open[site] != wanted:
                move(tables, site if wanted else NOWHERE, NOWHERE if wanted else site)


@compiled
def descend(tables: SwapTables, rules: SiteRules, state: Ints, deadline: float) -> bool:
    """Bring the tables to `state`, then take the best move until none helps.

    False if rounding had made a move look better than it was, so that the tables need a rebuild.
    """
    follow(tables, state)
    cost, sound = _total(tables), True
    while sound and now() < deadline:
        saving, entering, leaving = _best_move(tables, rules)
        if saving <= 1e-11 * abs(cost):
            break
        move(tables, entering, leaving)
        before, cost = cost, _total(tables)
        if cost >= before:
            move(tables, leaving, entering)
            sound = False
    for site in range(len(state)):
        state[site] = OPEN if tables.is_open[site] else CLOSED
    return sound


@inlined
def _largest(values: Floats) -> float:
    largest = values[0]
    for value in values:
        largest = max(largest, value)
    return largest


@leaf
def _total(tables: SwapTables) -> float:
    total = 0.0
    for place in range(tables.open_count[0]):
        total += tables.fixed_cost[tables.opened[place]]
    for cost in tables.first_cost:
        total += cost
    return total


@inlined
def _find_nearest(tables: SwapTables, customer: int) -> None:
    first, second, first_cost, second_cost = NOWHERE, NOWHERE, math.inf, math.inf
    for place in range(tables.open_count[0]):
        site = tables.opened[place]
        cost = tables.cost[customer, site]
        if cost < first_cost:
            first, second, first_cost, second_cost = site, first, cost, first_cost
        elif cost < second_cost:
            second, second_cost = site, cost
    tables.first[customer], tables.first_cost[customer] = first, first_cost
    tables.second[customer] = second
    tables.second_cost[customer] = min(second_cost, tables.dearest[customer])


@inlined
def _add_to_tables(tables: SwapTables, customer: int, sign: float) -> None:
    """Add a customer to the tables, or with a sign of -1 take it out."""
    first = tables.first[customer]
    if tables.row[first] == NOWHERE:
        free = 0
        while tables.users[free] > 0:
            free += 1
        tables.row[first], tables.loss[first] = free, 0.0
        for site in range(len(tables.gain)):
            tables.overlap[free, site] = 0.0
    row = tables.row[first]
    near, far = tables.first_cost[customer], tables.second_cost[customer]
    cost, gain, overlap = tables.cost[customer], tables.gain, tables.overlap[row]
    tables.loss[first] += sign * (far - near)
    for site in range(len(gain)):
        gain[site] += sign * max(near - cost[site], 0.0)
        overlap[site] += sign * max(far - max(cost[site], near), 0.0)
    tables.users[row] += int(sign)
    if tables.users[row] == 0:
        tables.row[first], tables.loss[first] = NOWHERE, 0.0


@leaf
def move(tables: SwapTables, entering: int, leaving: int) -> None:
    """Open one site and close another. Either may be NOWHERE."""
    if entering != NOWHERE:
        tables.is_open[entering], tables.opened[tables.open_count[0]] = True, entering
        tables.open_count[0] += 1
    if leaving != NOWHERE:
        tables.is_open[leaving] = False
        tables.open_count[0] -= 1
        for place in range(tables.open_count[0]):
            if tables.opened[place] == leaving:
                tables.opened[place] = tables.opened[tables.open_count[0]]
    for customer in range(len(tables.first)):
        first, second = tables.first[customer], tables.second[customer]
        if (leaving != NOWHERE and leaving in (first, second)) or (
            entering != NOWHERE and tables.cost[customer, entering] < tables.second_cost[customer]
        ):
            _add_to_tables(tables, customer, -1.0)
            _find_nearest(tables, customer)
            _add_to_tables(tables, customer, 1.0)


@leaf
def _best_move(tables: SwapTables, rules: SiteRules) -> tuple[float, int, int]:
    """(saving, entering, leaving) of the best move."""
    gain, fixed_cost, count = tables.gain, tables.fixed_cost, tables.open_count[0]
    opening, newcomer = -math.inf, NOWHERE
    for site in range(len(gain)):
        if not tables.is_open[site] and gain[site] - fixed_cost[site] > opening:
            opening, newcomer = gain[site] - fixed_cost[site], site
    best, entering, leaving = 0.0, NOWHERE, NOWHERE
    if count < rules.high[0] and opening > 0:
        best, entering = opening, newcomer
    for place in range(count):
        site = tables.opened[place]
        if rules.fixed_cost[site, CLOSED] == math.inf:
            continue
        closing = fixed_cost[site] - tables.loss[site]
        if count > rules.low[0] and closing > best:
            best, entering, leaving = closing, NOWHERE, site
        if opening + closing > best:
            best, entering, leaving = opening + closing, newcomer, site
        if tables.row[site] == NOWHERE:
            continue
        # Counting first is branch-free, so it vectorises, and most rows hold nothing better.
        overlap, better = tables.overlap[tables.row[site]], 0
        for other in range(len(gain)):
            better += gain[other] - fixed_cost[other] + overlap[other] + closing > best
        for other in range(len(gain) if better else 0):
            saving = gain[other] - fixed_cost[other] + overlap[other] + closing
            if saving > best and not tables.is_open[other]:
                best, entering, leaving = saving, other, site
    return best, entering, leaving
