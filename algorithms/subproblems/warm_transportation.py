"""The transportation problem, solved from given prices of the sites' room.

Each customer starts at its cheapest site, prices included, and stays at a cheapest one throughout.
Shortest paths between sites then move load away from overloaded sites, whose prices rise, and
toward sites that have a price but spare room, whose prices fall. Good prices leave few paths to
find. Every path raises the dual value, so a solve can stop once that reaches a cutoff.

Unlike `transportation`, it takes unusable pairs and zero demands, and demand that does not fit.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.compiled import Flags, Floats, Ints, compiled, inlined, leaf

# A load counts as rounding below this share of a site's room or of a customer's demand.
SLIVER = 1e-12
# A path's step counts as free below this share of the size of its terms.
_NOISE = 1e-14


class Flows(NamedTuple):
    """Flows from the open `sites`. A site's place in that list indexes the other arrays."""

    sites: Ints
    room: Floats
    price: Floats
    spare: Floats
    entries: Ints
    customer: Ints  # [place, entry]: the first `entries[place]` are the site's customers.
    amount: Floats  # [place, entry]
    step: Floats  # [from, to]: the least cost of moving a unit of load, without prices.
    mover: Ints  # [from, to]: the customer that has that cost.
    blocked: Flags  # Overloaded sites, and those that could take their load if they had room.


class _Tree(NamedTuple):
    """Shortest paths from one site, or to it."""

    distance: Floats
    hops: Ints
    parent: Ints
    mover: Ints
    settled: Flags


@compiled
def solve_flows(
    cost: Floats, demand: Floats, sites: Ints, room: Floats, price: Floats, cutoff: float
) -> tuple[Flows, bool]:
    """(the cheapest flows, False if it stopped because they cost `cutoff` or more).

    `cost[site, customer]` is for the whole demand. `room` and the first `price` are by site. If
    demand does not fit, the overload is the least possible, but the flows need not be cheapest.
    A customer with no usable open site is left out.
    """
    size, customers = len(sites), len(demand)
    flows = Flows(
        sites,
        np.empty(size),
        np.empty(size),
        np.empty(size),
        np.zeros(size, np.int64),
        np.empty((size, customers), np.int64),
        np.empty((size, customers)),
        np.empty((size, size)),
        np.empty((size, size), np.int64),
        np.zeros(size, np.bool_),
    )
    for place, site in enumerate(sites):
        flows.room[place], flows.price[place] = room[site], price[site]
    owner, paid = np.empty(customers, np.int64), np.empty(customers)
    slack = cutoff - _start(cost, demand, flows, owner, paid)
    if slack <= 0:
        return flows, False
    is_optimal = True
    for place in range(size):
        is_optimal &= not (_is_overloaded(flows, place) or _is_overpriced(flows, place))
    if is_optimal:
        return flows, True

    _find_steps(cost, demand, flows, owner, paid)
    hops, parent, mover = np.empty((3, size), np.int64)
    tree = _Tree(np.empty(size), hops, parent, mover, np.empty(size, np.bool_))
    fits = True
    for place in range(size):
        while slack > 0 and _is_overloaded(flows, place) and not flows.blocked[place]:
            slack -= _relieve(cost, demand, flows, tree, place)
        fits &= not flows.blocked[place]
    for place in range(size if fits else 0):
        while slack > 0 and _is_overpriced(flows, place):
            slack -= _fill(cost, demand, flows, tree, place)
    return flows, slack > 0


@inlined
def _is_overloaded(flows: Flows, place: int) -> bool:
    return flows.spare[place] < -SLIVER * flows.room[place]


@inlined
def _has_room(flows: Flows, place: int) -> bool:
    return flows.spare[place] > SLIVER * flows.room[place]


@inlined
def _is_overpriced(flows: Flows, place: int) -> bool:
    return flows.price[place] > 0 and _has_room(flows, place)


@leaf
def _start(cost: Floats, demand: Floats, flows: Flows, owner: Ints, paid: Floats) -> float:
    """Send each customer to its cheapest site. Returns the dual value."""
    size, value = len(flows.sites), 0.0
    for customer in range(len(demand)):
        paid[customer], owner[customer] = math.inf, -1
    # Customers take turns to prefer each site, so that ties do not pile them all on one.
    for place, site in enumerate(flows.sites):
        for customer in range(place, len(demand), size):
            paid[customer] = cost[site, customer] + flows.price[place] * demand[customer]
            owner[customer] = place
    for place, site in enumerate(flows.sites):
        row, price = cost[site], flows.price[place]
        for customer in range(len(demand)):
            offer = row[customer] + price * demand[customer]
            owner[customer] = place if offer < paid[customer] else owner[customer]
            paid[customer] = min(offer, paid[customer])
        flows.spare[place] = flows.room[place]
        value -= price * flows.room[place]
    for customer, place in enumerate(owner):
        if paid[customer] == math.inf:
            owner[customer] = -1
            continue
        entry = flows.entries[place]
        flows.customer[place, entry], flows.amount[place, entry] = customer, demand[customer]
        flows.entries[place] += 1
        flows.spare[place] -= demand[customer]
        value += paid[customer]
    return value


@leaf
def _find_steps(cost: Floats, demand: Floats, flows: Flows, owner: Ints, own: Floats) -> None:
    for customer, place in enumerate(owner):
        own[customer] = cost[flows.sites[place], customer]
    for to, site in enumerate(flows.sites):
        for place in range(len(flows.sites)):
            flows.step[place, to], flows.mover[place, to] = math.inf, -1
        row = cost[site]
        for customer, place in enumerate(owner):
            extra, amount = row[customer] - own[customer], demand[customer]
            if place >= 0 and amount > 0 and extra < flows.step[place, to] * amount:
                flows.step[place, to], flows.mover[place, to] = extra / amount, customer


@leaf
def _relieve(cost: Floats, demand: Floats, flows: Flows, tree: _Tree, source: int) -> float:
    """Move load from `source` to the nearest site with room. Returns the dual value's rise."""
    end = _plant(tree, source)
    while end >= 0 and not _has_room(flows, end):
        end = _grow(flows, tree, end, 1)
    rise = 0.0
    for place in range(len(flows.sites)):
        if tree.settled[place] and end < 0:
            flows.blocked[place] = True
        elif tree.settled[place]:
            change = tree.distance[end] - tree.distance[place]
            flows.price[place] += change
            rise -= change * flows.spare[place]
    if end >= 0:
        _augment(cost, demand, flows, tree, end, 1, min(-flows.spare[source], flows.spare[end]))
    return rise


@leaf
def _fill(cost: Floats, demand: Floats, flows: Flows, tree: _Tree, target: int) -> float:
    """Lower prices until `target` is free, or takes load from a site that is. As `_relieve`."""
    end, length, nearest = target, math.inf, _plant(tree, target)
    while nearest >= 0 and tree.distance[nearest] < length:
        if tree.distance[nearest] + flows.price[nearest] < length:
            end, length = nearest, tree.distance[nearest] + flows.price[nearest]
        nearest = _grow(flows, tree, nearest, -1)
    rise = 0.0
    for place in range(len(flows.sites)):
        if tree.settled[place]:
            change = min(length - tree.distance[place], flows.price[place])
            flows.price[place] = 0.0 if place == end else flows.price[place] - change
            rise += change * flows.spare[place]
    if end != target:
        _augment(cost, demand, flows, tree, end, -1, flows.spare[target])
    return rise


@leaf
def _plant(tree: _Tree, root: int) -> int:
    for place in range(len(tree.distance)):
        tree.distance[place], tree.settled[place] = math.inf, False
    tree.distance[root], tree.hops[root], tree.parent[root] = 0.0, 0, -1
    return root


@leaf
def _grow(flows: Flows, tree: _Tree, last: int, heading: int) -> int:
    """Settle `last`, and return the nearest other site, or -1. Load leaves the root if heading > 0.

    Of equally near sites it takes the one of fewest hops, which bounds the number of paths.
    """
    tree.settled[last] = True
    nearest, least = -1, math.inf
    for place in range(len(flows.sites)):
        if tree.settled[place]:
            continue
        giver, taker = (last, place) if heading > 0 else (place, last)
        step, prices = flows.step[giver, taker], flows.price[taker] + flows.price[giver]
        length = step + flows.price[taker] - flows.price[giver]
        distance = tree.distance[last] + (0.0 if length < _NOISE * prices else length)
        if distance < tree.distance[place]:
            tree.distance[place], tree.hops[place] = distance, tree.hops[last] + 1
            tree.parent[place], tree.mover[place] = last, flows.mover[giver, taker]
        distance = tree.distance[place]
        is_tied = nearest >= 0 and distance == least
        if distance < least or (is_tied and tree.hops[place] < tree.hops[nearest]):
            nearest, least = place, distance
    return nearest


@leaf
def _augment(
    cost: Floats, demand: Floats, flows: Flows, tree: _Tree, end: int, heading: int, most: float
) -> None:
    place = end
    while tree.parent[place] >= 0:
        giver = tree.parent[place] if heading > 0 else place
        most = min(most, flows.amount[giver, _entry(flows, giver, tree.mover[place])])
        place = tree.parent[place]
    place = end
    while tree.parent[place] >= 0:
        giver, taker = (tree.parent[place], place) if heading > 0 else (place, tree.parent[place])
        _add(cost, demand, flows, giver, tree.mover[place], -most)
        _add(cost, demand, flows, taker, tree.mover[place], most)
        place = tree.parent[place]


@inlined
def _entry(flows: Flows, place: int, customer: int) -> int:
    entry = 0
    while entry < flows.entries[place] and flows.customer[place, entry] != customer:
        entry += 1
    return entry


@leaf
def _add(
    cost: Floats, demand: Floats, flows: Flows, place: int, customer: int, amount: float
) -> None:
    """Change one flow, and with it the site's steps and spare room."""
    entry, site = _entry(flows, place, customer), flows.sites[place]
    if entry == flows.entries[place]:
        flows.customer[place, entry], flows.amount[place, entry] = customer, 0.0
        flows.entries[place] += 1
        for to in range(len(flows.sites)):
            _offer_step(cost, demand, flows, place, to, customer)
    before = flows.amount[place, entry]
    flows.amount[place, entry] += amount
    if flows.amount[place, entry] <= SLIVER * before:
        flows.entries[place] -= 1
        flows.customer[place, entry] = flows.customer[place, flows.entries[place]]
        flows.amount[place, entry] = flows.amount[place, flows.entries[place]]
        for to in range(len(flows.sites)):
            if flows.mover[place, to] == customer and flows.sites[to] != site:
                flows.step[place, to], flows.mover[place, to] = math.inf, -1
                for other in flows.customer[place, : flows.entries[place]]:
                    _offer_step(cost, demand, flows, place, to, other)
    # Summed afresh, since a small site may have held a load whose rounding exceeds its room.
    load = 0.0
    for held in flows.amount[place, : flows.entries[place]]:
        load += held
    flows.spare[place] = flows.room[place] - load


@inlined
def _offer_step(
    cost: Floats, demand: Floats, flows: Flows, place: int, to: int, customer: int
) -> None:
    extra = cost[flows.sites[to], customer] - cost[flows.sites[place], customer]
    if demand[customer] > 0 and extra < flows.step[place, to] * demand[customer]:
        flows.step[place, to], flows.mover[place, to] = extra / demand[customer], customer
