"""The transportation problem, solved from given multipliers of the sites' room.

Each customer starts at its cheapest site, multipliers included, and stays at a cheapest one
throughout. Shortest paths between sites then move load away from overloaded sites, whose
multipliers rise, and toward sites that have a multiplier but spare room, whose multipliers fall.
Good multipliers leave few paths to find. Every path raises the dual value, so a solve can stop once
that reaches a cutoff.

Unlike `transportation`, it takes unusable pairs and zero demands, and demand that does not fit.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.compiled import Flags, Floats, Ints, inner, leaf, now
from algorithms.subproblems.site_flows import (
    Flows,
    add_flow,
    entry_of,
    find_steps,
    has_needless_multiplier,
    has_room,
    is_overloaded,
    send_to_cheapest,
)

# A path's step counts as free below this share of the size of its terms.
_NOISE = 1e-14
# The deadline is looked at once in this many paths, so a small problem is always solved exactly.
_PATHS = 256

SOLVED, CUT_OFF, HURRIED = range(3)


class _Tree(NamedTuple):
    """Shortest paths from one site, or to it."""

    distance: Floats
    hops: Ints
    parent: Ints
    mover: Ints
    settled: Flags


@inner
def solve_flows(
    cost: Floats,
    demand: Floats,
    sites: Ints,
    room: Floats,
    multiplier: Floats,
    cutoff: float,
    deadline: float,
) -> tuple[Flows, int]:
    """(the cheapest flows, SOLVED), unless they cost `cutoff` or more (CUT_OFF).

    `cost[site, customer]` is for the whole demand. `room` and the first `multiplier` are by site.
    If demand does not fit, the overload is the least possible, but the flows need not be cheapest.
    A customer with no usable open site is left out. Past the deadline, overloads go to the cheapest
    room that is left (HURRIED).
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
        flows.room[place], flows.multiplier[place] = room[site], multiplier[site]
    owner, paid = np.empty(customers, np.int64), np.empty(customers)
    slack = cutoff - send_to_cheapest(cost, demand, flows, owner, paid)
    if slack <= 0:
        return flows, CUT_OFF
    is_optimal = True
    for place in range(size):
        is_optimal &= not (is_overloaded(flows, place) or has_needless_multiplier(flows, place))
    if is_optimal:
        return flows, SOLVED

    find_steps(cost, demand, flows, owner, paid)
    hops, parent, mover = np.empty((3, size), np.int64)
    tree = _Tree(np.empty(size), hops, parent, mover, np.empty(size, np.bool_))
    fits, paths = True, 0
    for turn in range(2 * size):  # Overloads first, then multipliers that are too high.
        place = turn % size
        while True:
            if is_overloaded(flows, place) and not flows.blocked[place]:
                slack -= _relieve(cost, demand, flows, tree, place)
            elif turn >= size and fits and has_needless_multiplier(flows, place):
                slack -= _fill(cost, demand, flows, tree, place)
            else:
                break
            paths += 1
            if slack <= 0:
                return flows, CUT_OFF
            if paths % _PATHS == 0 and now() > deadline:
                _spill(cost, demand, flows)
                return flows, HURRIED
        fits &= not flows.blocked[place]
    return flows, SOLVED


@leaf
def _relieve(cost: Floats, demand: Floats, flows: Flows, tree: _Tree, source: int) -> float:
    """Move load from `source` to the nearest site with room. Returns the dual value's rise."""
    end = _start_tree(tree, source)
    while end >= 0 and not has_room(flows, end):
        end = _grow(flows, tree, end, 1)
    rise = 0.0
    for place in range(len(flows.sites)):
        if tree.settled[place] and end < 0:
            flows.blocked[place] = True
        elif tree.settled[place]:
            change = tree.distance[end] - tree.distance[place]
            flows.multiplier[place] += change
            rise -= change * flows.spare[place]
    if end >= 0:
        _augment(cost, demand, flows, tree, end, 1, min(-flows.spare[source], flows.spare[end]))
    return rise


@leaf
def _fill(cost: Floats, demand: Floats, flows: Flows, tree: _Tree, target: int) -> float:
    """Lower multipliers until that of `target` is 0, or it takes load from such a site."""
    end, length, nearest = target, math.inf, _start_tree(tree, target)
    while nearest >= 0 and tree.distance[nearest] < length:
        if tree.distance[nearest] + flows.multiplier[nearest] < length:
            end, length = nearest, tree.distance[nearest] + flows.multiplier[nearest]
        nearest = _grow(flows, tree, nearest, -1)
    rise = 0.0
    for place in range(len(flows.sites)):
        if tree.settled[place]:
            change = min(length - tree.distance[place], flows.multiplier[place])
            flows.multiplier[place] = 0.0 if place == end else flows.multiplier[place] - change
            rise += change * flows.spare[place]
    if end != target:
        _augment(cost, demand, flows, tree, end, -1, flows.spare[target])
    return rise


@leaf
def _spill(cost: Floats, demand: Floats, flows: Flows) -> None:
    for place in range(len(flows.sites)):
        entry = flows.entries[place] - 1
        while entry >= 0 and is_overloaded(flows, place):
            customer, taker, least = flows.customer[place, entry], -1, math.inf
            for other, site in enumerate(flows.sites):
                if cost[site, customer] < least and has_room(flows, other):
                    taker, least = other, cost[site, customer]
            amount, entries = flows.amount[place, entry], flows.entries[place]
            if taker >= 0 and amount > 0:
                amount = min(amount, -flows.spare[place], flows.spare[taker])
                add_flow(cost, demand, flows, place, customer, -amount)
                add_flow(cost, demand, flows, taker, customer, amount)
            entry -= taker < 0 or amount == 0 or flows.entries[place] < entries


@leaf
def _start_tree(tree: _Tree, root: int) -> int:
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
        step, multipliers = (
            flows.step[giver, taker],
            flows.multiplier[taker] + flows.multiplier[giver],
        )
        length = step + flows.multiplier[taker] - flows.multiplier[giver]
        distance = tree.distance[last] + (0.0 if length < _NOISE * multipliers else length)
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
        most = min(most, flows.amount[giver, entry_of(flows, giver, tree.mover[place])])
        place = tree.parent[place]
    place = end
    while tree.parent[place] >= 0:
        giver, taker = (tree.parent[place], place) if heading > 0 else (place, tree.parent[place])
        add_flow(cost, demand, flows, giver, tree.mover[place], -most)
        add_flow(cost, demand, flows, taker, tree.mover[place], most)
        place = tree.parent[place]
