"""Lower bounds on the cost after opening, closing or swapping a site, from transportation duals.

The sites that stay keep their multipliers, and each customer pays what its cheapest one asks. A
site that opens gains what it can by undercutting those payments, which is a continuous knapsack.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.compiled import Floats, Ints, inner, leaf
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN, open_sites
from algorithms.forms.split_demand import SplitDemand
from algorithms.subproblems.continuous_knapsack import Items, fill_knapsack


class Candidate(NamedTuple):
    """A move. Either site may be NOWHERE. `multiplier` suits the room of the site that opens.

    `doubt` is what the move changes in the payments at other sites. The larger it is, the more
    their multipliers will change, and the further the true cost lies above the bound.
    """

    bound: float
    closes: int
    opens: int
    multiplier: float
    doubt: float


class _Payments(NamedTuple):
    """What each customer pays at its cheapest site, `owner`, and what it would without that."""

    best: Floats
    second: Floats
    owner: Ints


@inner
def promising_moves(
    form: SplitDemand, state: Ints, multiplier: Floats, most: Floats, target: float
) -> list[Candidate]:
    """The moves whose bound is below `target`, of those that the sites' own states allow.

    No customer is charged more than `most[customer]`, which keeps the bounds finite.
    """
    sites, customers = form.cost.shape
    fixed_cost = form.rules.fixed_cost
    opened = open_sites(state)
    paid = _payments(form, opened, multiplier, most)
    # By owner. The last entry takes the customers that have none.
    displaced, regained, undercut = np.zeros((3, sites + 1))
    for customer, site in enumerate(paid.owner):
        displaced[site] += paid.second[customer] - paid.best[customer]
    value, loss = paid.best.sum(), np.zeros(sites)
    for site in opened:
        site_value = fixed_cost[site, OPEN] - multiplier[site] * form.room[site]
        value += site_value
        loss[site] = displaced[site] + fixed_cost[site, CLOSED] - site_value
    found = [
        Candidate(value + loss[site], site, NOWHERE, 0.0, displaced[site])
        for site in opened
        if value + loss[site] < target
    ]

    items = Items(np.empty(customers, np.int64), np.empty(customers), np.empty(customers))
    within_reach = np.empty(customers, np.int64)
    for opens in range(sites):
        if state[opens] != CLOSED or fixed_cost[opens, OPEN] == math.inf:
            continue
        cost, count, base = form.cost[opens], 0, value + fixed_cost[opens, OPEN]
        for customer in range(customers):
            within_reach[count] = customer
            count += cost[customer] < paid.second[customer]
        near = within_reach[:count]
        gain, own_multiplier = _undercut(form, paid, near, items, opens, sites)
        if base - gain < target:
            found.append(Candidate(base - gain, NOWHERE, opens, own_multiplier, gain))
        # Swaps are first bounded at this multiplier, which saves most of them a knapsack.
        for customer in near:
            offer = cost[customer] + own_multiplier * form.demand[customer]
            best, owner = paid.best[customer], paid.owner[customer]
            regained[owner] += max(paid.second[customer] - max(offer, best), 0.0)
            undercut[owner] += max(best - cost[customer], 0.0) * (offer < best)
        for closes in opened:
            bound, swap_multiplier = base + loss[closes] - gain - regained[closes], own_multiplier
            if bound < target and regained[closes] > 0:
                swap_gain, swap_multiplier = _undercut(form, paid, near, items, opens, closes)
                bound = base + loss[closes] - swap_gain
            if bound < target:
                doubt = displaced[closes] - regained[closes] + gain - undercut[closes]
                found.append(Candidate(bound, closes, opens, swap_multiplier, doubt))
            regained[closes] = undercut[closes] = 0.0
    return found


@inner
def _payments(form: SplitDemand, opened: Ints, multiplier: Floats, most: Floats) -> _Payments:
    best, second, owner = most.copy(), most.copy(), np.full(len(most), NOWHERE)
    for site in opened:
        for customer, amount in enumerate(form.demand):
            offer = form.cost[site, customer] + multiplier[site] * amount
            second[customer] = min(second[customer], max(offer, best[customer]))
            if offer < best[customer]:
                best[customer], owner[customer] = offer, site
    return _Payments(best, second, owner)


@leaf
def _undercut(
    form: SplitDemand, paid: _Payments, near: Ints, items: Items, opens: int, closes: int
) -> tuple[float, float]:
    """(what the site `opens` gains from the `near` customers, the multiplier of its room)."""
    count = 0
    for customer in near:
        payment = paid.second[customer] if paid.owner[customer] == closes else paid.best[customer]
        items.customer[count], items.gain[customer] = customer, payment - form.cost[opens, customer]
        count += items.gain[customer] > 0
    gain, multiplier, _, _ = fill_knapsack(items, count, form.demand, form.room[opens])
    return gain, multiplier
