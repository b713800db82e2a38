"""A design with its loads, and what it costs to put one customer somewhere."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints, inlined, leaf
from algorithms.forms.single_source import (
    SingleSource,
    backup_cost,
    is_exposed,
    needs_backup,
    primary_load,
)
from algorithms.forms.sites import CLEARANCE, CLOSED, NOWHERE, rule_excess


@by_reference
class Plan(NamedTuple):
    """`load`, `limit` and `penalty` have an entry for each site, and a last one for exposure."""

    state: Ints
    primary: Ints
    backup: Ints
    own_cost: Floats  # [customer]: the cost of its links, without pooling or penalties.
    other_cost: Floats  # [customer]: the least such cost among its other placements.
    load: Floats
    limit: Floats
    penalty: Floats  # Per unit above the limit.
    members: Ints  # [site]: how many have it as primary.
    users: Ints  # The customers that loaded each row when `list_users` ran, row by row,
    users_start: Ints  # and where each row's begin.
    opened: Ints  # The open sites, in the first `open_count[0]` places.
    open_count: Ints
    work_left: Floats  # For the dear moves, in pairs of a customer and a site that they look at.


def new_plan(net: SingleSource) -> Plan:
    sites, customers = len(net.capacity), len(net.demand)
    return Plan(
        state=np.zeros(sites, np.int64),
        primary=np.full(customers, NOWHERE),
        backup=np.full(customers, NOWHERE),
        own_cost=np.zeros(customers),
        other_cost=np.zeros(customers),
        load=np.zeros(sites + 1),
        limit=np.append(net.capacity, net.exposure_budget) * (1 - CLEARANCE),
        penalty=np.zeros(sites + 1),
        members=np.zeros(sites, np.int64),
        users=np.zeros(3 * customers, np.int64),
        users_start=np.zeros(sites + 3, np.int64),
        opened=np.zeros(sites, np.int64),
        open_count=np.zeros(1, np.int64),
        work_left=np.zeros(1),
    )


@leaf
def copy_plan(source: Plan, target: Plan) -> None:
    """Copy all but the penalties."""
    for customer in range(len(source.primary)):
        target.primary[customer] = source.primary[customer]
        target.backup[customer] = source.backup[customer]
        target.own_cost[customer] = source.own_cost[customer]
    for site in range(len(source.state)):
        target.state[site], target.members[site] = source.state[site], source.members[site]
        target.load[site], target.opened[site] = source.load[site], source.opened[site]
    target.load[-1], target.open_count[0] = source.load[-1], source.open_count[0]


@leaf
def list_open_sites(plan: Plan) -> None:
    plan.open_count[0] = 0
    for site in range(len(plan.state)):
        if plan.state[site] != CLOSED:
            plan.opened[plan.open_count[0]] = site
            plan.open_count[0] += 1


@leaf
def list_users(plan: Plan) -> None:
    """A counting sort of the customers by the rows that they load."""
    start, exposure = plan.users_start, len(plan.state)
    for row in range(len(start)):
        start[row] = 0
    for filling in range(2):
        for customer in range(len(plan.primary)):
            for row in (plan.primary[customer], plan.backup[customer], exposure):
                if row != NOWHERE:
                    if filling:
                        plan.users[start[row + 1]] = customer
                    start[row + 2 - filling] += 1
        for row in range(0 if filling else len(start) - 1):
            start[row + 1] += start[row]


@inlined
def link_cost(net: SingleSource, plan: Plan, customer: int, primary: int, backup: int) -> float:
    if primary == NOWHERE:
        return math.inf
    cost = net.cost[plan.state[primary] - 1, primary, customer]
    return cost if backup == NOWHERE else cost + backup_cost(net, customer, primary, backup)


@inlined
def _add_loads(net: SingleSource, plan: Plan, customer: int, sign: int) -> None:
    primary, backup = plan.primary[customer], plan.backup[customer]
    if primary != NOWHERE:
        plan.members[primary] += sign
        plan.load[primary] += sign * primary_load(net, customer, primary, plan.state[primary])
        if backup != NOWHERE:
            plan.load[backup] += sign * net.diverted[primary, customer]
        if is_exposed(net, plan.state[primary]):
            plan.load[-1] += sign * net.exposure[primary, customer]


@inlined
def unassign(net: SingleSource, plan: Plan, customer: int) -> tuple[int, int]:
    """Take a customer off its sites, and return them."""
    primary, backup = plan.primary[customer], plan.backup[customer]
    _add_loads(net, plan, customer, -1)
    plan.primary[customer] = plan.backup[customer] = NOWHERE
    plan.own_cost[customer] = math.inf
    return primary, backup


@inlined
def place(net: SingleSource, plan: Plan, customer: int, primary: int, backup: int) -> None:
    plan.primary[customer], plan.backup[customer] = primary, backup
    plan.own_cost[customer] = link_cost(net, plan, customer, primary, backup)
    _add_loads(net, plan, customer, 1)


@inlined
def overload_charge(plan: Plan, row: int, extra: float) -> float:
    over = plan.load[row] + extra - plan.limit[row]
    return plan.penalty[row] * min(over, extra) if over > 0 else 0.0


@inlined
def _load_charge(net: SingleSource, plan: Plan, site: int, extra: float) -> float:
    if net.pooling[site] == 0:
        return overload_charge(plan, site, extra)
    load = max(plan.load[site], 0.0)
    return net.pooling[site] * (math.sqrt(load + extra) - math.sqrt(load))


@inlined
def _primary_charge(net: SingleSource, plan: Plan, customer: int, site: int) -> float:
    state = plan.state[site]
    charge = _load_charge(net, plan, site, primary_load(net, customer, site, state))
    if is_exposed(net, state):
        charge += overload_charge(plan, len(plan.state), net.exposure[site, customer])
    return charge


@inlined
def charge(net: SingleSource, plan: Plan, customer: int, primary: int, backup: int) -> float:
    """What placing a lifted customer there adds, with pooling and penalties."""
    total = link_cost(net, plan, customer, primary, backup)
    if primary != NOWHERE:
        total += _primary_charge(net, plan, customer, primary)
    if backup != NOWHERE:
        total += _load_charge(net, plan, backup, net.diverted[primary, customer])
    return total


@inlined
def can_back_up(net: SingleSource, plan: Plan, primary: int, backup: int) -> bool:
    return backup != primary and plan.state[backup] >= net.backup_state


@inlined
def cheapest(
    net: SingleSource, plan: Plan, customer: int, ceiling: float
) -> tuple[float, int, int]:
    """(charge, primary, backup) of a lifted customer's best place, if that is below `ceiling`."""
    best, primary, backup = ceiling, NOWHERE, NOWHERE
    for position in range(plan.open_count[0]):
        site = plan.opened[position]
        cost = net.cost[plan.state[site] - 1, site, customer]
        if cost >= best:
            continue
        cost += _primary_charge(net, plan, customer, site)
        if cost >= best:
            continue
        if not needs_backup(net, plan.state[site]):
            best, primary, backup = cost, site, NOWHERE
            continue
        for other_position in range(plan.open_count[0]):
            other = plan.opened[other_position]
            if can_back_up(net, plan, site, other):
                total = cost + backup_cost(net, customer, site, other)
                if total < best:
                    total += _load_charge(net, plan, other, net.diverted[site, customer])
                    if total < best:
                        best, primary, backup = total, site, other
    return best, primary, backup


@leaf
def insert(net: SingleSource, plan: Plan, customer: int) -> None:
    """Put a lifted customer in its best place."""
    _, primary, backup = cheapest(net, plan, customer, math.inf)
    place(net, plan, customer, primary, backup)


@leaf
def recount(net: SingleSource, plan: Plan) -> None:
    """Work out the loads afresh, dropping unusable links and those that the states forbid."""
    list_open_sites(plan)
    for site in range(len(plan.state)):
        plan.load[site], plan.members[site] = 0.0, 0
    plan.load[-1] = 0.0
    for customer in range(len(plan.primary)):
        primary, backup = plan.primary[customer], plan.backup[customer]
        if (
            primary == NOWHERE
            or plan.state[primary] == CLOSED
            or link_cost(net, plan, customer, primary, NOWHERE) == math.inf
        ):
            primary = backup = NOWHERE
        elif not needs_backup(net, plan.state[primary]):
            backup = NOWHERE
        elif backup == NOWHERE or not can_back_up(net, plan, primary, backup):
            backup = nearest_backup(net, plan, customer, primary)
            primary = NOWHERE if backup == NOWHERE else primary
        place(net, plan, customer, primary, backup)


@inlined
def nearest_backup(net: SingleSource, plan: Plan, customer: int, primary: int) -> int:
    best, least = NOWHERE, math.inf
    for position in range(plan.open_count[0]):
        site = plan.opened[position]
        if can_back_up(net, plan, primary, site) and net.unit_cost[site, customer] < least:
            best, least = site, net.unit_cost[site, customer]
    return best


@leaf
def penalised_cost(net: SingleSource, plan: Plan) -> tuple[float, float]:
    """(the true cost, the penalties on top of it)."""
    cost, penalties = 0.0, plan.penalty[-1] * max(plan.load[-1] - plan.limit[-1], 0.0)
    for own_cost in plan.own_cost:
        cost += own_cost
    for position in range(plan.open_count[0]):
        site = plan.opened[position]
        cost += net.rules.fixed_cost[site, plan.state[site]]
        cost += net.pooling[site] * math.sqrt(max(plan.load[site], 0.0))
        penalties += plan.penalty[site] * max(plan.load[site] - plan.limit[site], 0.0)
    return cost, penalties


@leaf
def evaluate_plan(net: SingleSource, plan: Plan) -> tuple[float, float]:
    """(excess, cost), free of the rounding that moves leave in the loads."""
    recount(net, plan)
    cost, _ = penalised_cost(net, plan)
    if cost == math.inf:
        return math.inf, cost
    excess = rule_excess(net.rules, plan.state)
    for row in range(len(plan.load)):
        if plan.load[row] > plan.limit[row]:
            excess += 1 - plan.limit[row] / plan.load[row]
    for position in range(plan.open_count[0] if net.needs_primary else 0):
        excess += plan.members[plan.opened[position]] == 0
    return excess, cost
