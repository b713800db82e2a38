"""Moves of customers among the open sites.

Penalties rise where a limit is broken and fall when none is, so the search keeps crossing the
edge of the feasible region (Yagiura, Ibaraki and Glover, 2004).
"""

import math

from algorithms.compiled import inlined, leaf, now
from algorithms.forms.single_source import SingleSource, is_exposed, needs_backup, primary_load
from algorithms.forms.sites import NOWHERE
from algorithms.search.single_source.assignment import (
    Plan,
    can_back_up,
    charge,
    cheapest,
    copy_plan,
    evaluate_plan,
    insert,
    link_cost,
    list_users,
    nearest_backup,
    overload_charge,
    place,
    unassign,
)

# Bounds the work where rounding or ties could keep moves going.
MOST_PASSES = 30


@inlined
def _clearly_below(cost: float) -> float:
    return cost - 1e-10 * abs(cost) if cost < math.inf else cost


@leaf
def move_customer(net: SingleSource, plan: Plan, customer: int) -> bool:
    """Move a customer to its best place. True if that is another one."""
    primary, backup = unassign(net, plan, customer)
    ceiling = _clearly_below(charge(net, plan, customer, primary, backup))
    best, new_primary, new_backup = cheapest(net, plan, customer, ceiling)
    if best < ceiling:
        primary, backup = new_primary, new_backup
    place(net, plan, customer, primary, backup)
    return best < ceiling


@leaf
def insert_unplaced(net: SingleSource, plan: Plan) -> None:
    for customer in range(len(plan.primary)):
        if plan.primary[customer] == NOWHERE:
            insert(net, plan, customer)


@leaf
def reassign(net: SingleSource, plan: Plan) -> None:
    """Move single customers until none wants to."""
    customers = len(plan.primary)
    quiet, customer = 0, 0
    for _ in range(MOST_PASSES * customers):
        quiet = 1 if move_customer(net, plan, customer) else quiet + 1
        customer = customer + 1 if customer + 1 < customers else 0
        if quiet >= customers:
            break


@leaf
def note_alternatives(net: SingleSource, plan: Plan) -> None:
    """Fill `other_cost`."""
    for customer in range(len(plan.primary)):
        least = math.inf
        for position in range(plan.open_count[0]):
            site = plan.opened[position]
            if link_cost(net, plan, customer, site, NOWHERE) >= least:
                continue
            if not needs_backup(net, plan.state[site]):
                if site != plan.primary[customer]:
                    least = link_cost(net, plan, customer, site, NOWHERE)
                continue
            for other_position in range(plan.open_count[0]):
                other = plan.opened[other_position]
                same = site == plan.primary[customer] and other == plan.backup[customer]
                if not same and can_back_up(net, plan, site, other):
                    least = min(least, link_cost(net, plan, customer, site, other))
        plan.other_cost[customer] = least


@inlined
def _blocked_row(net: SingleSource, plan: Plan, customer: int, primary: int, backup: int) -> int:
    """The limit that keeps a lifted customer from that place, or NOWHERE."""
    state, exposure = plan.state[primary], len(plan.state)
    if overload_charge(plan, primary, primary_load(net, customer, primary, state)) > 0:
        return primary
    if backup != NOWHERE and overload_charge(plan, backup, net.diverted[primary, customer]) > 0:
        return backup
    if is_exposed(net, state) and overload_charge(plan, exposure, net.exposure[primary, customer]):
        return exposure
    return NOWHERE


@leaf
def _eject_for(
    net: SingleSource, plan: Plan, customer: int, primary: int, backup: int, old_charge: float
) -> bool:
    """Place a lifted customer there, if moving another out of the way beats `old_charge`."""
    row = _blocked_row(net, plan, customer, primary, backup)
    if row == NOWHERE:
        return False
    overload = max(plan.load[row] - plan.limit[row], 0.0) * plan.penalty[row]
    at_most = old_charge - link_cost(net, plan, customer, primary, backup) + overload
    saving = _clearly_below(old_charge) - charge(net, plan, customer, primary, backup)
    place(net, plan, customer, primary, backup)
    for other in plan.users[plan.users_start[row] : plan.users_start[row + 1]]:
        in_the_way = row in (plan.primary[other], plan.backup[other], len(plan.state))
        if not in_the_way or plan.other_cost[other] - plan.own_cost[other] >= at_most:
            continue
        if other != customer:
            plan.work_left[0] -= plan.open_count[0]
            old_primary, old_backup = unassign(net, plan, other)
            ceiling = _clearly_below(saving + charge(net, plan, other, old_primary, old_backup))
            best, new_primary, new_backup = cheapest(net, plan, other, ceiling)
            if best < ceiling:
                place(net, plan, other, new_primary, new_backup)
                return True
            place(net, plan, other, old_primary, old_backup)
    unassign(net, plan, customer)
    return False


@leaf
def _exchange_customer(net: SingleSource, plan: Plan, customer: int) -> bool:
    primary, backup = unassign(net, plan, customer)
    old_charge = charge(net, plan, customer, primary, backup)
    for position in range(plan.open_count[0]):
        site = plan.opened[position]
        if link_cost(net, plan, customer, site, NOWHERE) >= old_charge:
            continue
        backed = needs_backup(net, plan.state[site])
        for other_position in range(plan.open_count[0] if backed else 1):
            other = plan.opened[other_position] if backed else NOWHERE
            if (backed and not can_back_up(net, plan, site, other)) or (
                site == primary and other == backup
            ):
                continue
            tempting = link_cost(net, plan, customer, site, other) < old_charge
            if tempting and _eject_for(net, plan, customer, site, other, old_charge):
                return True
    place(net, plan, customer, primary, backup)
    return False


@inlined
def has_limits(plan: Plan) -> bool:
    return plan.limit[0] < math.inf or plan.limit[-1] < math.inf


@leaf
def descend_customers(net: SingleSource, plan: Plan, deadline: float) -> None:
    """Reassign, and let customers push others out of full sites, until neither helps."""
    reassign(net, plan)
    for _ in range(MOST_PASSES if has_limits(plan) else 0):
        if plan.work_left[0] < 0:
            break
        note_alternatives(net, plan)
        list_users(plan)
        moved = False
        for customer in range(len(plan.primary)):
            if plan.work_left[0] < 0 or (customer % 256 == 255 and now() > deadline):
                return
            moved |= _exchange_customer(net, plan, customer)
        if not moved:
            break
        reassign(net, plan)


@leaf
def fill_idle_sites(net: SingleSource, plan: Plan) -> None:
    """Where every open site must be a primary, give each idle one the customer that minds least."""
    for position in range(plan.open_count[0] if net.needs_primary else 0):
        site = plan.opened[position]
        if plan.members[site] > 0:
            continue
        least, chosen, chosen_backup = math.inf, NOWHERE, NOWHERE
        for customer in range(len(plan.primary)):
            primary, spare = plan.primary[customer], NOWHERE
            if primary == NOWHERE or plan.members[primary] == 1:
                continue
            primary, backup = unassign(net, plan, customer)
            if needs_backup(net, plan.state[site]):
                # Its old protected site has just made room for it.
                spare = primary if backup == NOWHERE else backup
                if not can_back_up(net, plan, site, spare):
                    spare = nearest_backup(net, plan, customer, site)
            extra = charge(net, plan, customer, site, spare)
            extra -= charge(net, plan, customer, primary, backup)
            if extra < least:
                least, chosen, chosen_backup = extra, customer, spare
            place(net, plan, customer, primary, backup)
        if chosen != NOWHERE:
            unassign(net, plan, chosen)
            place(net, plan, chosen, site, chosen_backup)


@leaf
def reset_penalties(net: SingleSource, plan: Plan, factor: float) -> None:
    """Penalise a unit of overload at `factor` times what customers would pay to stay."""
    if not has_limits(plan):
        return
    note_alternatives(net, plan)
    regret, demand = 0.0, 0.0
    for customer in range(len(plan.primary)):
        own, other = plan.own_cost[customer], plan.other_cost[customer]
        if own < math.inf:
            regret += abs(other - own) if other < math.inf else abs(own)
        demand += net.demand[customer]
    for position in range(plan.open_count[0]):
        site = plan.opened[position]
        regret += 0.05 * net.rules.fixed_cost[site, plan.state[site]]
    regret = factor * (regret if regret > 0 else 1.0)
    for site in range(len(plan.state)):
        plan.penalty[site] = regret / demand if demand > 0 else regret
    plan.penalty[-1] = regret / plan.limit[-1] if plan.limit[-1] > 0 else 1e6 * plan.penalty[0]


@leaf
def oscillate(net: SingleSource, plan: Plan, best: Plan, rounds: int, deadline: float) -> None:
    """Descend under changing penalties, and end on the best plan seen. `best` is scratch space."""
    best_rank, growth = (math.inf, math.inf), 1.3
    copy_plan(plan, best)
    for round_ in range(rounds + 12):
        descend_customers(net, plan, deadline)
        fill_idle_sites(net, plan)
        rank = evaluate_plan(net, plan)
        if rank < best_rank:
            best_rank = rank
            copy_plan(plan, best)
        if not has_limits(plan) or (round_ >= rounds and best_rank[0] == 0) or now() > deadline:
            break
        # While nothing feasible is known, push ever harder.
        growth = growth * 1.25 if best_rank[0] > 0 and round_ >= rounds // 2 else 1.3
        for row in range(len(plan.load)):
            if plan.load[row] > plan.limit[row]:
                plan.penalty[row] *= growth
            elif rank[0] == 0:
                plan.penalty[row] *= 0.5
    copy_plan(best, plan)


@leaf
def remove_overloads(net: SingleSource, plan: Plan) -> None:
    """Move only customers that add to a broken limit, under penalties that outweigh any cost."""
    broken = False
    for row in range(len(plan.load)):
        broken |= plan.load[row] > plan.limit[row]
    if not broken:
        return
    reset_penalties(net, plan, 1e4)
    for _ in range(3):
        for customer in range(len(plan.primary)):
            for row in (plan.primary[customer], plan.backup[customer], len(plan.state)):
                if row != NOWHERE and plan.load[row] > plan.limit[row]:
                    move_customer(net, plan, customer)
                    break
