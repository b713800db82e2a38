"""The move that changes which sites serve a customer."""

import numpy as np

from algorithms.compiled import Floats, leaf
from algorithms.forms.fleet import Fleet
from algorithms.forms.multi_echelon import FlowNetwork
from algorithms.search.multi_echelon.flow_plan import FIT, Plan, lane_cost, unit_cost
from algorithms.search.multi_echelon.trial import (
    Trial,
    accept_if_allowed,
    any_in_use,
    any_of,
    begin,
    portion,
)
from algorithms.subproblems.transportation import remainder


@leaf
def move_delivery(network: FlowNetwork, plan: Plan, trial: Trial, allowance: float) -> None:
    """A customer turns to another site, wholly or in part, and goods may go the other way."""
    fleet, customer = network.fleet, any_of(len(plan.lane))
    lanes, levels = plan.lane[customer], plan.need.shape[1]
    one, level, other_level = any_in_use(lanes), any_of(levels), any_of(levels)
    two = _destination(lanes, network.carriage[:, customer], one)
    spare, moved = max(network.site_room[two] - plan.load[two], 0.0), lanes[one]
    if np.random.random() < (0.7 if lanes[two] > 0 or moved > fleet.least_room else 0.15):
        by_level = np.random.random() < 0.4
        moved = (
            plan.delivery[customer, one, level]
            if by_level
            else portion(fleet, moved, lanes[two], spare)
        )
    if two == one or moved <= 0:
        return
    partner, back = customer, 0.0
    overflows = plan.load[two] + moved > FIT * network.site_room[two]
    if overflows or np.random.random() < 0.3:
        partner = any_in_use(plan.lane[:, two])
        by_level = plan.lane[partner, one] > 0 and np.random.random() < 0.7
        back = plan.delivery[partner, two, other_level] if by_level else plan.lane[partner, two]
        too_much = plan.load[one] + back - moved > FIT * network.site_room[one]
        if by_level or too_much or np.random.random() < 0.1:
            back = min(back, moved - spare if overflows and np.random.random() < 0.5 else moved)
        if plan.load[two] + moved - back > FIT * network.site_room[two]:
            moved = min(moved, back + spare)
        elif by_level and np.random.random() < 0.5:
            moved = back
    begin(plan, trial, one, two)
    change = _pack(network, plan, trial, 0, (customer, one, two), level, moved)
    change += _pack(network, plan, trial, 1, (partner, two, one), other_level, back)
    if partner == customer:
        change += _vehicle_change(fleet, lanes[one] + back, lanes[two] - back, moved)
    else:
        change += _vehicle_change(fleet, lanes[one], lanes[two], moved)
    change += _vehicle_change(fleet, plan.lane[partner, two], plan.lane[partner, one], back)
    _shift_supply(network, plan, trial, int(back > moved), abs(moved - back))
    if accept_if_allowed(network, plan, trial, one, two, allowance - change):
        _send(plan, trial.parcel[0], customer, one, two)
        _send(plan, trial.parcel[1], partner, two, one)


@leaf
def _vehicle_change(fleet: Fleet, source: float, target: float, size: float) -> float:
    """What moving `size` between two lanes with these loads adds to their vehicles' cost."""
    if size <= 0:
        return 0.0
    change = lane_cost(fleet, remainder(source, size)) - lane_cost(fleet, source)
    return change + lane_cost(fleet, target + size) - lane_cost(fleet, target)


@leaf
def _destination(lanes: Floats, carriage: Floats, source: int) -> int:
    """Another site that the customer uses, or else the nearer of two at random."""
    site = any_in_use(lanes)
    if site != source:
        return site
    site, other = any_of(len(lanes)), any_of(len(lanes))
    return (
        other if site == source or (other != source and carriage[other] < carriage[site]) else site
    )


@leaf
def _pack(
    network: FlowNetwork,
    plan: Plan,
    trial: Trial,
    row: int,
    route: tuple[int, int, int],
    level: int,
    size: float,
) -> float:
    """Fill a parcel from `level` on. Returns what sending it costs, apart from vehicles."""
    customer, source, target = route
    levels, change = plan.need.shape[1], 0.0
    is_part = remainder(plan.lane[customer, source], size) > 0
    for _ in range(levels):
        quantity = plan.delivery[customer, source, level]
        if is_part:
            quantity = min(quantity, size)
            size -= quantity
        trial.parcel[row, level] = quantity
        trial.need[row, level] -= quantity
        trial.need[1 - row, level] += quantity
        dearer = unit_cost(network, customer, target, level)
        change += quantity * (dearer - unit_cost(network, customer, source, level))
        level = level + 1 if level + 1 < levels else 0
    return change


@leaf
def _shift_supply(network: FlowNetwork, plan: Plan, trial: Trial, giver: int, size: float) -> None:
    """Supplies follow the goods: from the same plants, or from one of the taker's with room."""
    given, taken = trial.supply[giver], trial.supply[1 - giver]
    usual = any_in_use(taken)
    fits = plan.output[usual] + size <= network.plant_room[usual] and np.random.random() < 0.7
    while size > 0:
        source = any_in_use(given)
        part = min(size, given[source])
        if part <= 0:
            return
        taken[usual if fits else source] += part
        given[source], size = remainder(given[source], part), remainder(size, part)


@leaf
def _send(plan: Plan, parcel: Floats, customer: int, source: int, target: int) -> None:
    plan.lane[customer, source] = 0.0
    for level in range(len(parcel)):
        plan.delivery[customer, source, level] -= parcel[level]
        plan.delivery[customer, target, level] += parcel[level]
        plan.lane[customer, source] += plan.delivery[customer, source, level]
        plan.lane[customer, target] += parcel[level]
        plan.load[source] -= parcel[level]
        plan.load[target] += parcel[level]
