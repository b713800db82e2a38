"""Flows from sites to customers, and the cheapest way to move load between any two sites."""

import math
from typing import NamedTuple

from algorithms.compiled import Flags, Floats, Ints, inlined, leaf

# An amount counts as rounding below this share of a site's room, or of the flow that it is left of.
SLIVER = 1e-12


class Flows(NamedTuple):
    """Flows from the open `sites`. A site's place in that list indexes the other arrays."""

    sites: Ints
    room: Floats
    multiplier: Floats
    spare: Floats
    entries: Ints
    customer: Ints  # [place, entry]: the first `entries[place]` are the site's customers.
    amount: Floats  # [place, entry]
    step: Floats  # [from, to]: the least cost of moving a unit of load, without multipliers.
    mover: Ints  # [from, to]: the customer that has that cost.
    blocked: Flags  # Overloaded sites, and those that could take their load if they had room.


@inlined
def is_overloaded(flows: Flows, place: int) -> bool:
    return flows.spare[place] < -SLIVER * flows.room[place]


@inlined
def has_room(flows: Flows, place: int) -> bool:
    return flows.spare[place] > SLIVER * flows.room[place]


@inlined
def has_needless_multiplier(flows: Flows, place: int) -> bool:
    """Whether the site has a multiplier although it is not full."""
    return flows.multiplier[place] > 0 and has_room(flows, place)


@leaf
def send_to_cheapest(
    cost: Floats, demand: Floats, flows: Flows, owner: Ints, paid: Floats
) -> float:
    """Send each customer to its cheapest site. Returns the dual value."""
    size, value = len(flows.sites), 0.0
    for customer in range(len(demand)):
        paid[customer], owner[customer] = math.inf, -1
    # Customers take turns to prefer each site, so that ties do not pile them all on one.
    for place, site in enumerate(flows.sites):
        for customer in range(place, len(demand), size):
            paid[customer] = cost[site, customer] + flows.multiplier[place] * demand[customer]
            owner[customer] = place
    for place, site in enumerate(flows.sites):
        row, multiplier = cost[site], flows.multiplier[place]
        for customer in range(len(demand)):
            offer = row[customer] + multiplier * demand[customer]
            owner[customer] = place if offer < paid[customer] else owner[customer]
            paid[customer] = min(offer, paid[customer])
        flows.spare[place] = flows.room[place]
        value -= multiplier * flows.room[place]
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
def find_steps(cost: Floats, demand: Floats, flows: Flows, owner: Ints, own: Floats) -> None:
    """Fill `step` and `mover` while each customer is wholly at its `owner`. `own` is scratch."""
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


@inlined
def entry_of(flows: Flows, place: int, customer: int) -> int:
    """Where the site lists the customer; the end of its list if it does not."""
    entry = 0
    while entry < flows.entries[place] and flows.customer[place, entry] != customer:
        entry += 1
    return entry


@leaf
def add_flow(
    cost: Floats, demand: Floats, flows: Flows, place: int, customer: int, amount: float
) -> None:
    """Change one flow, and with it the site's steps and spare room."""
    entry, site = entry_of(flows, place, customer), flows.sites[place]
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
