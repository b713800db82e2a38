"""A descent within a region, which looks only at the sites that changed.

A customer shifts to another site, perhaps ejecting one of that site's customers to a third site
or to its own. A site moves, with all its customers, to a closed site that serves them for less.
A site that serves nobody closes.
"""

import math

from algorithms.compiled import Flags, Floats, inlined, leaf
from algorithms.forms.sites import NOWHERE
from algorithms.search.regions.region import (
    NEAR,
    Region,
    is_open,
    move,
    overload,
    spare_capacity,
    toggle,
    update_near,
)

# Bounds the work where rounding or ties could keep moves going.
MOST_ROUNDS = 30
ROUNDING = 1e-10


@inlined
def _added_overload(region: Region, site: int, extra: float) -> float:
    return overload(region, site, extra) - overload(region, site, 0.0)


@leaf
def cheapest_site(region: Region, customer: int, penalty: float) -> tuple[float, int]:
    """(cost with penalty, site) of the best open site other than the customer's own."""
    least, best, demand = math.inf, NOWHERE, region.demand[customer]
    for position in range(region.counts["open"]):
        site = region.sites[position]
        cost = region.cost[customer, site] + penalty * _added_overload(region, site, demand)
        if cost < least and site != region.primary[customer]:
            least, best = cost, site
    region.counts["work"] += region.counts["open"] // 4
    return least, best


@leaf
def _improve_customer(region: Region, customer: int, penalty: float, held: Flags) -> None:
    """Make the best shift or ejection that starts with `customer`, if one pays."""
    home, demand = region.primary[customer], region.demand[customer]
    relief = -penalty * _added_overload(region, home, -demand)
    staying = region.own_cost[customer] + relief
    update_near(region, customer)
    if relief == 0 and region.near[customer, 0] == home:
        return
    least, target = cheapest_site(region, customer, penalty)
    if not least < staying * (1 - ROUNDING):
        least, target = staying * (1 - ROUNDING), NOWHERE
    ejected, refuge = NOWHERE, NOWHERE
    for place in range(NEAR):
        site = region.near[customer, place]
        if site == NOWHERE or region.cost[customer, site] >= staying:
            break
        if site == home or overload(region, site, demand) == 0:
            continue
        region.counts["work"] += region.size[site]
        for position in range(region.size[site]):
            other = region.members[site, position]
            other_demand = region.demand[other]
            cost = region.cost[customer, site] - region.own_cost[other]
            cost += penalty * _added_overload(region, site, demand - other_demand)
            if cost >= least or held[other]:
                continue
            swapped = cost + region.cost[other, home]
            swapped += relief + penalty * _added_overload(region, home, other_demand - demand)
            if swapped < least:
                least, target, ejected, refuge = swapped, site, other, home
            update_near(region, other)
            for other_place in range(NEAR):
                third = region.near[other, other_place]
                if third == NOWHERE or cost + region.cost[other, third] >= least:
                    break
                if third not in (site, home):
                    total = cost + region.cost[other, third]
                    total += penalty * _added_overload(region, third, other_demand)
                    if total < least:
                        least, target, ejected, refuge = total, site, other, third
    if target != NOWHERE:
        move(region, customer, target)
    if ejected != NOWHERE:
        move(region, ejected, refuge)


@leaf
def _relocate(region: Region, site: int, penalty: float, barred: Flags, total: Floats) -> bool:
    """Move a site to the closed one, not `barred`, that serves its customers best, if that pays."""
    for other in range(len(total)):
        total[other] = region.fixed_cost[other]
    for position in range(region.size[site]):
        customer = region.members[site, position]
        for other in range(len(total)):
            total[other] += region.cost[customer, other]
    region.counts["work"] += (4 + region.size[site]) * len(total) // 32
    least = (total[site] + penalty * overload(region, site, 0.0)) * (1 - ROUNDING)
    best, smallest = NOWHERE, region.limit[site] - spare_capacity(region)
    for other in range(len(total)):
        if total[other] < least and not (is_open(region, other) or barred[other]):
            cost = total[other] + penalty * overload(region, other, region.load[site])
            if cost < least and region.limit[other] >= smallest:
                least, best = cost, other
    if best == NOWHERE:
        return False
    toggle(region, site)
    toggle(region, best)
    while region.size[site]:
        move(region, region.members[site, 0], best)
    return True


@leaf
def _is_superfluous(region: Region, site: int) -> bool:
    """Whether an open site serves nobody, costs something, and is not needed by the rules."""
    if region.size[site] or region.fixed_cost[site] == 0:
        return False
    may_close = region.counts["open"] > region.fewest
    return may_close and spare_capacity(region) >= region.limit[site]


@leaf
def _wake_customers(region: Region, awake: Flags) -> bool:
    """Flag those that a changed site serves or would serve for less. False if none changed."""
    any_changed = False
    for position in range(region.counts["open"]):
        site = region.sites[position]
        if region.changed[site]:
            region.changed[site], any_changed = False, True
            for customer in range(len(awake)):
                awake[customer] |= region.cost_by_site[site, customer] <= region.own_cost[customer]
            region.counts["work"] += len(awake) // 32
    return any_changed


@leaf
def descend(
    region: Region, penalty: float, held: Flags, barred: Flags, awake: Flags, total: Floats
) -> None:
    """Move customers, but for those `held`, and then sites, until no move pays.

    `penalty` is for each unit of overload. `awake`, all false, and `total` are scratch space.
    """
    for _ in range(MOST_ROUNDS):
        if _wake_customers(region, awake):
            for customer in range(len(awake)):
                if awake[customer]:
                    awake[customer] = False
                    region.counts["work"] += 1
                    if not held[customer]:
                        _improve_customer(region, customer, penalty, held)
            continue
        moved = False
        for site in range(len(total)):
            if region.touched[site]:
                region.touched[site] = False
                if not is_open(region, site) or region.locked[site]:
                    continue
                if _is_superfluous(region, site):
                    toggle(region, site)
                else:
                    moved |= _relocate(region, site, penalty, barred, total)
        if not moved:
            break
