"""A region: a few open sites, their customers and the sites near them, as a problem of its own.

Sites and customers are numbered within the region. A load may exceed its limit, at a penalty.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Flags, Floats, Ints, Scalars, counters, inlined, leaf
from algorithms.forms.sites import NOWHERE

# How many of its cheapest open sites are listed for each customer.
NEAR = 4


@by_reference
class Region(NamedTuple):
    """The data of a region, and then a solution of it that the moves change in place."""

    cost: Floats  # [customer, site]
    cost_by_site: Floats  # [site, customer]
    demand: Floats
    limit: Floats
    fixed_cost: Floats
    locked: Flags  # Sites that must stay open.
    fewest: int
    most: int
    total_demand: float

    primary: Ints
    own_cost: Floats
    load: Floats
    members: Ints  # [site, place]: its customers, in the first `size[site]` places.
    size: Ints
    member_place: Ints
    sites: Ints  # The open sites, and then the closed ones.
    site_place: Ints
    near: Ints  # [customer, place]: the cheapest open sites first, and NOWHERE after them.
    near_version: Ints  # The version of the open sites that each row of `near` is for.
    changed: Flags  # [site]: whether its load changed since its customers were last looked at.
    touched: Flags  # [site]: whether its customers changed since a better place was sought for it.
    # How many sites are "open", and the "work" done. Each set of open sites has a "version", and
    # a new set takes the number of "toggles" so far as its own.
    counts: Scalars


def new_region(
    cost_by_site: Floats,
    demand: Floats,
    limit: Floats,
    fixed_cost: Floats,
    locked: Flags,
    count_limits: tuple[int, int],
) -> Region:
    """A region with every site closed, of which `count_limits` (fewest, most) may be open."""
    sites, customers = cost_by_site.shape
    return Region(
        np.ascontiguousarray(cost_by_site.T),
        np.ascontiguousarray(cost_by_site),
        demand,
        limit,
        fixed_cost,
        locked,
        *count_limits,
        total_demand=float(demand.sum()),
        primary=np.full(customers, NOWHERE),
        own_cost=np.full(customers, math.inf),
        load=np.zeros(sites),
        members=np.empty((sites, customers), np.int64),
        size=np.zeros(sites, np.int64),
        member_place=np.zeros(customers, np.int64),
        sites=np.arange(sites),
        site_place=np.arange(sites),
        near=np.zeros((customers, NEAR), np.int64),
        near_version=np.full(customers, -1),
        changed=np.zeros(sites, bool),
        touched=np.zeros(sites, bool),
        counts=counters(open=0, version=0, toggles=0, work=0),
    )


@inlined
def is_open(region: Region, site: int) -> bool:
    return region.site_place[site] < region.counts["open"]


@inlined
def overload(region: Region, site: int, extra: float) -> float:
    """How far the site would be above its limit with `extra` more load."""
    return max(region.load[site] + extra - region.limit[site], 0.0)


@leaf
def toggle(region: Region, site: int) -> None:
    """Open a closed site, or close an open one. Its customers stay where they are."""
    closing = is_open(region, site)
    border = region.counts["open"] - closing
    other, place = region.sites[border], region.site_place[site]
    region.sites[place], region.site_place[other] = other, place
    region.sites[border], region.site_place[site] = site, border
    region.counts["open"] = border + (not closing)
    region.counts["toggles"] += 1
    region.counts["version"] = region.counts["toggles"]
    region.changed[site] = True


@leaf
def move(region: Region, customer: int, site: int) -> None:
    """Take a customer from its site, if it has one, to `site`."""
    old, demand = region.primary[customer], region.demand[customer]
    if old != NOWHERE:
        region.size[old] -= 1
        last, place = region.members[old, region.size[old]], region.member_place[customer]
        region.members[old, place], region.member_place[last] = last, place
        region.load[old] = region.load[old] - demand if region.size[old] else 0.0
        region.changed[old] = region.touched[old] = True
    region.members[site, region.size[site]] = customer
    region.member_place[customer] = region.size[site]
    region.size[site] += 1
    region.load[site] += demand
    region.changed[site] = region.touched[site] = True
    region.primary[customer], region.own_cost[customer] = site, region.cost[customer, site]


@inlined
def update_near(region: Region, customer: int) -> None:
    """Bring the customer's row of `near` up to date."""
    if region.near_version[customer] != region.counts["version"]:
        _list_near(region, customer)


@leaf
def _list_near(region: Region, customer: int) -> None:
    near, cost, listed, worst = region.near, region.cost, 0, math.inf
    for position in range(region.counts["open"]):
        site = region.sites[position]
        if cost[customer, site] < worst:
            place = min(listed, NEAR - 1)
            while place > 0 and cost[customer, near[customer, place - 1]] > cost[customer, site]:
                near[customer, place] = near[customer, place - 1]
                place -= 1
            near[customer, place] = site
            listed = min(listed + 1, NEAR)
            if listed == NEAR:
                worst = cost[customer, near[customer, NEAR - 1]]
    for place in range(listed, NEAR):
        near[customer, place] = NOWHERE
    region.near_version[customer] = region.counts["version"]
    region.counts["work"] += 4 + region.counts["open"] // 4


@leaf
def spare_capacity(region: Region) -> float:
    """How much more than all the demand the open sites can hold."""
    spare = -region.total_demand
    for position in range(region.counts["open"]):
        spare += region.limit[region.sites[position]]
    return spare


@leaf
def totals(region: Region) -> tuple[float, float]:
    """(cost, overload), summed afresh so that no rounding builds up."""
    cost, excess = 0.0, 0.0
    for own_cost in region.own_cost:
        cost += own_cost
    for position in range(region.counts["open"]):
        cost += region.fixed_cost[region.sites[position]]
        excess += overload(region, region.sites[position], 0.0)
    return cost, excess


@leaf
def save(region: Region, opened: Flags, primary: Ints) -> None:
    """Write the solution into `opened` and `primary`."""
    for site in range(len(opened)):
        opened[site] = is_open(region, site)
    for customer in range(len(primary)):
        primary[customer] = region.primary[customer]


@leaf
def restore(region: Region, opened: Flags, primary: Ints) -> None:
    """Go back to a saved solution."""
    for site in range(len(opened)):
        if opened[site] != is_open(region, site):
            toggle(region, site)
    for customer in range(len(primary)):
        if primary[customer] != region.primary[customer]:
            move(region, customer, primary[customer])
    for site in range(len(opened)):
        region.changed[site] = region.touched[site] = False
