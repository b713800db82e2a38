"""Random changes to a region's solution, for its descent to work on."""

import math

import numpy as np

from algorithms.compiled import Flags, Ints, inlined, leaf
from algorithms.forms.sites import NOWHERE
from algorithms.search.regions.region import (
    NEAR,
    Region,
    move,
    spare_capacity,
    toggle,
    update_near,
)
from algorithms.search.regions.region_descent import cheapest_site

# Draws of sites to open and close, before `change_sites` gives up.
ATTEMPTS = 30
# How often a further site of one change is sought anywhere in the region, not beside the first.
FAR_SHARE = 0.4
# The chance of taking each of a customer's near sites, cheapest first, rather than a later one.
NEARER_SHARE = 0.65
LONGEST_CHAIN = 3


@inlined
def _draw(count: int) -> int:
    return int(np.random.random() * count)


@leaf
def _other_near_site(region: Region, customer: int) -> int:
    """A random one of the customer's near sites, but not its own; or NOWHERE."""
    update_near(region, customer)
    chosen = NOWHERE
    for place in range(NEAR):
        site = region.near[customer, place]
        if site not in (NOWHERE, region.primary[customer]):
            chosen = site
            if np.random.random() < NEARER_SHARE:
                break
    return chosen


@leaf
def push_customers(region: Region, held: Flags) -> None:
    """Push a customer into a near site, and perhaps one from there onward. They become `held`."""
    site = region.primary[_draw(len(held))]
    for _ in range(1 + _draw(LONGEST_CHAIN)):
        least, chosen, target = math.inf, NOWHERE, NOWHERE
        for _ in range(1 + _draw(1 + region.size[site] // 2)):
            customer = region.members[site, _draw(region.size[site])]
            other = NOWHERE if held[customer] else _other_near_site(region, customer)
            if other != NOWHERE:
                loss = region.cost[customer, other] - region.own_cost[customer]
                if loss < least:
                    least, chosen, target = loss, customer, other
        if chosen == NOWHERE:
            return
        move(region, chosen, target)
        held[chosen], site = True, target


@leaf
def _closed_site_for(region: Region, customer: int, missing: float) -> int:
    """The best for a customer among some random closed sites that can hold `missing` or more.

    The customer pays its share of the fixed cost of a site that is full.
    """
    opened = region.counts["open"]
    closed = len(region.sites) - opened
    least, best = math.inf, NOWHERE
    for _ in range(min(2 + _draw(2 * opened), 2 * closed)):
        site = region.sites[opened + _draw(closed)]
        cost, limit = region.cost[customer, site], region.limit[site]
        if region.fixed_cost[site] > 0 and limit > 0:
            cost += region.fixed_cost[site] * region.demand[customer] / limit
        if cost < least and limit >= missing:
            least, best = cost, site
    region.counts["work"] += opened // 2
    return best


@leaf
def _toggle_sites(region: Region, closing: int, opening: int, barred: Flags, toggled: Ints) -> int:
    """Close and then open random sites, which go in `toggled`. Returns how many it managed."""
    customers = len(region.primary)
    centre = _draw(customers)
    for step in range(closing + opening):
        customer = centre
        if step > 0 and np.random.random() < FAR_SHARE:
            customer, rival = _draw(customers), _draw(customers)
            if step >= closing and region.own_cost[rival] > region.own_cost[customer]:
                customer = rival
        if step >= closing:
            missing = -spare_capacity(region) if step + 1 == closing + opening else 0.0
            site = _closed_site_for(region, customer, missing)
        else:
            site = _other_near_site(region, customer) if step else region.primary[customer]
        if site == NOWHERE or region.locked[site] or barred[site]:
            return step
        toggle(region, site)
        toggled[step], barred[site] = site, True
    return closing + opening


@leaf
def _estimated_loss(region: Region, closing: int, opening: int, toggled: Ints) -> float:
    """What the toggled sites add to the cost, capacities aside; infinite if a customer has none."""
    loss = 0.0
    for step in range(closing):
        site = toggled[step]
        loss -= region.fixed_cost[site]
        for position in range(region.size[site]):
            customer = region.members[site, position]
            update_near(region, customer)
            if region.near[customer, 0] == NOWHERE:
                return math.inf
            least = region.cost[customer, region.near[customer, 0]]
            loss += max(least - region.own_cost[customer], 0.0)
    if opening:
        first, last = toggled[closing], toggled[closing + opening - 1]
        loss += region.fixed_cost[first] + (region.fixed_cost[last] if last != first else 0.0)
        for customer in range(len(region.primary)):
            cost = min(region.cost_by_site[first, customer], region.cost_by_site[last, customer])
            loss += min(cost - region.own_cost[customer], 0.0)
        region.counts["work"] += len(region.primary) // 8
    return loss


@leaf
def change_sites(
    region: Region, margins: tuple[float, float], penalty: float, barred: Flags, toggled: Ints
) -> bool:
    """Close up to two sites and open up to two, which become `barred`. False if it finds no way.

    The open sites must have room for all demand. Most such changes are hopeless, and a descent is
    dear, so the estimated loss must be within `margins`: a random multiple of the first, plus the
    second. `toggled` is scratch space.
    """
    count, version = region.counts["open"], region.counts["version"]
    for _ in range(ATTEMPTS):
        closing, opening = _draw(3), _draw(3)
        if closing + opening == 0 or not region.fewest <= count + opening - closing <= region.most:
            closing = opening = 1
        made = _toggle_sites(region, closing, opening, barred, toggled)
        region.counts["work"] += 4
        if made == closing + opening and spare_capacity(region) >= 0:
            margin = margins[1] - margins[0] * math.log(1 - np.random.random())
            if _estimated_loss(region, closing, opening, toggled) < margin:
                for step in range(closing):
                    _empty_site(region, toggled[step], penalty)
                return True
        for step in range(made):
            toggle(region, toggled[step])
            barred[toggled[step]] = region.changed[toggled[step]] = False
        region.counts["version"] = version
    return False


@leaf
def _empty_site(region: Region, site: int, penalty: float) -> None:
    """Send a closed site's customers, in random order, each to its best open site."""
    while region.size[site]:
        customer = region.members[site, _draw(region.size[site])]
        _, target = cheapest_site(region, customer, penalty)
        move(region, customer, region.near[customer, 0] if target == NOWHERE else target)
