"""Moves of sites: open, close, swap, protect, and hand protection to another.

A move is made on the plan, touching only the customers that it displaces or attracts, and undone
unless it pays. The closer it comes, the more work goes into settling the customers.
"""

import math

from algorithms.compiled import Floats, Ints, inlined, leaf, now
from algorithms.forms.single_source import SingleSource, primary_load
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN, PROTECTED, rule_excess
from algorithms.search.single_source.assignment import (
    Plan,
    copy_plan,
    list_open_sites,
    penalised_cost,
    recount,
    unassign,
)
from algorithms.search.single_source.customer_moves import (
    descend_customers,
    fill_idle_sites,
    has_limits,
    insert_unplaced,
    move_customer,
    note_alternatives,
    reassign,
)

# How many open sites a closed one is tried in place of.
SWAP_CANDIDATES = 3


@inlined
def _score(net: SingleSource, plan: Plan) -> float:
    cost, penalties = penalised_cost(net, plan)
    return cost + penalties


@inlined
def _may_gain(net: SingleSource, plan: Plan, customer: int, site: int) -> bool:
    """Whether a customer might gain by using `site`."""
    primary, backup = plan.primary[customer], plan.backup[customer]
    stake = plan.own_cost[customer]
    if backup != NOWHERE and plan.state[site] >= net.backup_state:
        if net.unit_cost[site, customer] < net.unit_cost[backup, customer]:
            return True
        if plan.load[backup] > plan.limit[backup]:
            return True
    if primary != NOWHERE:
        if plan.load[primary] > plan.limit[primary] or plan.load[-1] > plan.limit[-1]:
            return True
        if net.pooling[primary] > 0 and plan.load[primary] > 0:
            stake += net.pooling[primary] * net.demand[customer] / math.sqrt(plan.load[primary])
    return net.cost[plan.state[site] - 1, site, customer] < stake


@leaf
def attract_customers(net: SingleSource, plan: Plan, site: int) -> None:
    """Let customers move to a site that is newly open or protected."""
    # The first customer alone cannot pay for pooling, so the site is lent the load it may draw.
    lent = 0.0
    for customer in range(len(plan.primary) if net.pooling[site] > 0 else 0):
        if net.cost[plan.state[site] - 1, site, customer] < plan.own_cost[customer]:
            lent += primary_load(net, customer, site, plan.state[site])
    lent = max(lent - plan.load[site], 0.0) / 2
    plan.load[site] += lent
    for customer in range(len(plan.primary)):
        if _may_gain(net, plan, customer, site):
            move_customer(net, plan, customer)
    plan.load[site] -= lent


@leaf
def _try_move(
    net: SingleSource,
    plan: Plan,
    kept: Plan,
    sites: tuple[int, int],
    states: tuple[int, int],
    deadline: float,
) -> bool:
    """Give two sites, or one named twice, those states. `kept` is the plan to beat, and follows."""
    for site, state in zip(sites, states):  # noqa: B905 (numba has no strict zip)
        plan.state[site] = state
    fixed = net.rules.fixed_cost[sites[0], states[0]] + net.rules.fixed_cost[sites[1], states[1]]
    excess = rule_excess(net.rules, plan.state) if fixed < math.inf else math.inf
    for site in sites:
        plan.state[site] = kept.state[site]
    if excess > 0 and excess >= rule_excess(net.rules, kept.state):
        return False

    score = _score(net, plan)
    for customer in range(len(plan.primary)):
        if plan.primary[customer] in sites or plan.backup[customer] in sites:
            unassign(net, plan, customer)
    for site, state in zip(sites, states):  # noqa: B905
        plan.state[site] = state
    list_open_sites(plan)
    grown = sites[0] if states[0] > kept.state[sites[0]] else NOWHERE
    if grown != NOWHERE:
        attract_customers(net, plan, grown)
    insert_unplaced(net, plan)

    within = _typical_site_value(net, kept) if score < math.inf else 0.0
    if _score(net, plan) < score + (0.5 if has_limits(plan) else 0.03) * within:
        reassign(net, plan)
        if has_limits(plan) and _score(net, plan) < score + 0.1 * within:
            descend_customers(net, plan, deadline)
        fill_idle_sites(net, plan)
    if _score(net, plan) < (score - 1e-7 * within - 1e-12 * abs(score) if within else score):
        recount(net, plan)
        copy_plan(plan, kept)
        note_alternatives(net, plan)
        return True
    copy_plan(kept, plan)
    return False


@inlined
def _typical_site_value(net: SingleSource, plan: Plan) -> float:
    """What a typical open site is worth: the scale on which a move is near or far."""
    total = 0.0
    for position in range(plan.open_count[0]):
        site = plan.opened[position]
        total += net.rules.fixed_cost[site, plan.state[site]]
        total += net.pooling[site] * math.sqrt(max(plan.load[site], 0.0))
    return total / max(plan.open_count[0], 1)


@leaf
def _estimate_closing_costs(net: SingleSource, plan: Plan, site: int, loss: Floats) -> None:
    """Estimate for each open site the cost of closing it, were `site` open."""
    for position in range(plan.open_count[0]):
        rival = plan.opened[position]
        loss[rival] = net.rules.fixed_cost[rival, CLOSED]
        loss[rival] -= net.rules.fixed_cost[rival, plan.state[rival]]
        loss[rival] -= net.pooling[rival] * math.sqrt(max(plan.load[rival], 0.0))
    for customer in range(len(plan.primary)):
        rival = plan.primary[customer]
        if rival != NOWHERE:
            there = net.cost[plan.state[rival] - 1, site, customer]
            if there == math.inf or (plan.backup[customer] == NOWHERE and not has_limits(plan)):
                there = min(there, plan.other_cost[customer])
            loss[rival] += max(there - plan.own_cost[customer], 0.0)


@leaf
def _move_closed_site(
    net: SingleSource, plan: Plan, kept: Plan, site: int, loss: Floats, deadline: float
) -> bool:
    for state in (OPEN, PROTECTED):
        if _try_move(net, plan, kept, (site, site), (state, state), deadline):
            return True
    _estimate_closing_costs(net, plan, site, loss)
    for _ in range(min(SWAP_CANDIDATES, plan.open_count[0])):
        rival = plan.opened[0]
        for position in range(plan.open_count[0]):
            if loss[plan.opened[position]] < loss[rival]:
                rival = plan.opened[position]
        loss[rival] = math.inf
        if _try_move(net, plan, kept, (site, rival), (plan.state[rival], CLOSED), deadline):
            return True
    return False


@leaf
def _move_open_site(net: SingleSource, plan: Plan, kept: Plan, site: int, deadline: float) -> bool:
    for state in (CLOSED, OPEN, PROTECTED):
        both = (state, state)
        if state != plan.state[site] and _try_move(net, plan, kept, (site, site), both, deadline):
            return True
    for position in range(plan.open_count[0] if plan.state[site] == OPEN else 0):
        other = plan.opened[position]
        for state in (OPEN, CLOSED):
            if plan.state[other] == PROTECTED and _try_move(
                net, plan, kept, (site, other), (PROTECTED, state), deadline
            ):
                return True
    return False


@leaf
def move_sites(
    net: SingleSource, plan: Plan, kept: Plan, order: Ints, loss: Floats, deadline: float
) -> None:
    """Go round the sites in `order`, taking each move that pays, until a whole round has none."""
    copy_plan(plan, kept)
    note_alternatives(net, plan)
    quiet = 0
    for visit in range(30 * len(order)):
        plan.work_left[0] -= len(plan.primary) * (plan.open_count[0] + 1) * (1 + net.backup_state)
        if quiet == len(order) or plan.work_left[0] < 0 or now() > deadline:
            break
        site = order[visit % len(order)]
        if plan.state[site] == CLOSED:
            moved = _move_closed_site(net, plan, kept, site, loss, deadline)
        else:
            moved = _move_open_site(net, plan, kept, site, deadline)
        quiet = 0 if moved else quiet + 1
