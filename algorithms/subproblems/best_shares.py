"""The best shares of split demand for given sites, with regard to the referee's tolerance.

The referee accepts a load slightly above a capacity, so a bound must allow for that load, and it
lies a little below the optimum at the stated capacities. Shares keep to the stated capacities if
that costs at most PREMIUM more. Otherwise they use as little of the tolerance as brings them
within PREMIUM, so that an optimum can still be proved.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.compiled import Floats, Ints, compiled, inner
from algorithms.forms.sites import OPEN, open_sites
from algorithms.forms.split_demand import SplitDemand
from algorithms.subproblems.site_flows import SLIVER, Flows
from algorithms.subproblems.warm_transportation import CUT_OFF, SOLVED, solve_flows
from problems import Solution
from problems.referee import TOLERANCE

# A share of the whole cost. The tree's cutoff lies 0.9 × TOLERANCE below the best cost.
PREMIUM = 0.8 * TOLERANCE
# Multipliers this many times the mean cost of a unit blur the costs that they are added to.
_BLURRING = 1e3


class Shares(NamedTuple):
    """The rows of `delivery` by column, and what they cost with the sites' fixed costs.

    `shortage` is the share of demand that does not fit, and 0 if the shares are feasible.
    `multiplier` is the multiplier of each site's room; with a shortage, it is the shortage that a
    unit of room would remove. No feasible solution with these sites costs less than `bound`.
    """

    customer: Ints
    site: Ints
    share: Floats
    multiplier: Floats
    cost: float
    shortage: float
    bound: float


@compiled
def best_shares(
    form: SplitDemand, state: Ints, multiplier: Floats, cutoff: float, deadline: float
) -> Shares:
    """The best shares for the sites open in `state`, found from any non-negative multipliers.

    If they would cost `cutoff` or more, the result may be empty, with an infinite cost. A long
    solve that passes the deadline gives some shares, with no bound.
    """
    sites = open_sites(state)
    stated = _solve(form, sites, form.capacity, multiplier, cutoff, deadline)
    is_cheap = stated.shortage == 0 and stated.cost <= stated.bound * (1 + PREMIUM)
    if is_cheap or stated.shortage > 2 * TOLERANCE or stated.bound == -math.inf:
        return stated
    room = np.empty(len(state))
    for site in sites:
        room[site] = form.room[site] * (1 - 10 * SLIVER)
    widest = _solve(
        form, sites, room, multiplier if stated.shortage else stated.multiplier, math.inf, math.inf
    )
    if stated.shortage > 0 or widest.shortage > 0:
        return widest
    allowed, saving = PREMIUM * widest.cost, stated.cost - widest.cost
    if saving > allowed:
        # The cost is convex in the capacities, so this much of the tolerance is enough.
        for site in sites:
            room[site] -= allowed / saving * (room[site] - form.capacity[site])
        stated = _solve(form, sites, room, widest.multiplier, math.inf, math.inf)
    return _with_bound(stated, widest.bound)


def solution_of(state: Ints, shares: Shares | None) -> Solution:
    """The solution with these sites and shares, its rows in the order of the customers."""
    columns = () if shares is None else (shares.customer, shares.site, shares.share)
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return Solution(open=np.flatnonzero(state), delivery=sorted(rows))


@inner
def shortage_weights(demand: Floats) -> Floats:
    """What each customer adds to the shortage if no site serves it."""
    weight, total = np.empty(len(demand)), demand.sum()
    for customer, amount in enumerate(demand):
        weight[customer] = amount / total if amount > 0 else 1 / len(demand)
    return weight


@inner
def _with_bound(shares: Shares, bound: float) -> Shares:
    customer, site, share, multiplier, cost, shortage, _ = shares
    return Shares(customer, site, share, multiplier, cost, shortage, bound)


@inner
def _solve(
    form: SplitDemand, sites: Ints, room: Floats, multiplier: Floats, cutoff: float, deadline: float
) -> Shares:
    fixed_cost, total = 0.0, form.demand.sum()
    for site in sites:
        fixed_cost += form.rules.fixed_cost[site, OPEN]
    while True:
        limits = cutoff - fixed_cost, deadline
        flows, ending = solve_flows(form.cost, form.demand, sites, room, multiplier, *limits)
        if ending == CUT_OFF:
            nobody = np.empty(0, np.int64)
            return Shares(nobody, nobody, np.empty(0), multiplier, math.inf, math.inf, cutoff)
        shares, first = _read(form, flows, fixed_cost), multiplier.max()
        if ending != SOLVED:
            return _with_bound(shares, -math.inf)
        highest = max(first, shares.multiplier.max())
        if first == 0 or shares.shortage > 0 or highest * total <= _BLURRING * shares.cost:
            return shares
        multiplier = np.zeros(len(multiplier))


@inner
def _read(form: SplitDemand, flows: Flows, fixed_cost: float) -> Shares:
    demand, rows = form.demand, flows.entries.sum()
    customer, site, share = np.empty(rows, np.int64), np.empty(rows, np.int64), np.empty(rows)
    served, row = np.zeros(len(demand)), 0
    for place in range(len(flows.sites)):
        for entry in range(flows.entries[place]):
            customer[row], site[row] = flows.customer[place, entry], flows.sites[place]
            share[row] = flows.amount[place, entry] if demand[customer[row]] > 0 else 1.0
            served[customer[row]] += share[row]
            row += 1
    cost, load = fixed_cost, np.zeros(len(form.room))
    for row in range(rows):
        share[row] /= served[customer[row]]
        cost += share[row] * form.cost[site[row], customer[row]]
        load[site[row]] += share[row] * demand[customer[row]]

    shortage, total = 0.0, demand.sum()
    if served.min() == 0:
        for who, weight in enumerate(shortage_weights(demand)):
            shortage += weight * (served[who] == 0)
    multiplier, bound = np.zeros(len(form.room)), cost
    for place, opened in enumerate(flows.sites):
        if flows.blocked[place] or load[opened] > flows.room[place] * (1 + 5 * SLIVER):
            shortage += max(load[opened] - flows.room[place], 0.0) / total
        multiplier[opened] = flows.multiplier[place]
        # Each customer is at its cheapest site under the multipliers, so this is their dual value.
        bound -= multiplier[opened] * (form.room[opened] * (1 + SLIVER) - load[opened])
    if shortage == 0:
        return Shares(customer, site, share, multiplier, cost, 0.0, bound - SLIVER * cost)
    for place, opened in enumerate(flows.sites):
        multiplier[opened] = 1 / total if flows.blocked[place] else 0.0
    return Shares(customer, site, share, multiplier, cost, shortage, math.inf)
