"""Moves on the single-source form, tried on the load tables of the built-in descent.

A move is made on a working plan, measured, and undone from a second plan that keeps the design.
"""

import math

import numpy as np

from algorithms.compiled import Floats, Ints, compiled, inlined, leaf
from algorithms.forms.single_source import SingleSource, needs_backup
from algorithms.forms.sites import NOWHERE
from algorithms.search.landscape import Design, Landscape
from algorithms.search.move_evaluator import MoveCode, MoveEvaluator
from algorithms.search.move_kinds import CHANGE_BACKUP, EXCHANGE, REASSIGN
from algorithms.search.move_space import keeps_rules, site_changes
from algorithms.search.single_source.assignment import (
    Plan,
    can_back_up,
    charge,
    copy_plan,
    evaluate_plan,
    list_open_sites,
    new_plan,
    place,
    unassign,
)
from algorithms.search.single_source.customer_moves import (
    fill_idle_sites,
    has_limits,
    insert_unplaced,
)
from algorithms.search.single_source.site_moves import attract_customers

# For a unit of overload. It outweighs any cost, so a customer goes where there is room.
PENALTY = 1e100


class SingleSourceEvaluator(MoveEvaluator):
    def __init__(self, landscape: Landscape, form: SingleSource) -> None:
        self._net, self._plan, self._kept = form, new_plan(form), new_plan(form)
        self._plan.penalty[:] = PENALTY
        kinds = [REASSIGN] + [CHANGE_BACKUP] * bool(form.backup_state)
        super().__init__(landscape, kinds + [EXCHANGE] * bool(has_limits(self._plan)))
        self._loaded: Design | None = None

    def changes(self, design: Design, moves: Ints) -> Floats:
        self._load(design)
        return _changes(self._net, self._plan, self._kept, design.cost, moves, False)

    def neighbour(self, design: Design, move: MoveCode) -> Design:
        self._load(design)
        plan = self._plan
        _changes(self._net, plan, self._kept, design.cost, np.array([move]), True)
        cost = _keep(self._net, plan, self._kept)
        self._loaded = Design(plan.state.copy(), plan.primary.copy(), plan.backup.copy(), cost, 0.0)
        return self._loaded

    def affordable(self, kind: int) -> int:
        # With backups, a displaced customer tries every pair of open sites.
        work = self.landscape.customers * (4 if self._net.backup_state else 1)
        return 20_000 if kind >= REASSIGN else 30_000 // work + 8

    def _load(self, design: Design) -> None:
        if design is not self._loaded:
            plan, self._loaded = self._plan, design
            plan.state[:], plan.primary[:] = design.state, design.primary
            plan.backup[:] = design.backup
            _keep(self._net, plan, self._kept)


@compiled
def _keep(net: SingleSource, plan: Plan, kept: Plan) -> float:
    """Work out the plan's loads afresh, copy it to `kept`, and return its cost."""
    _, cost = evaluate_plan(net, plan)
    copy_plan(plan, kept)
    return cost


@compiled
def _changes(
    net: SingleSource, plan: Plan, kept: Plan, cost: float, moves: Ints, make: bool
) -> Floats:
    """The change in cost of each move. With `make`, the one move is left made on `plan`."""
    changes = np.empty(len(moves))
    for row in range(len(moves)):
        kind, first, second = moves[row, 0], moves[row, 1], moves[row, 2]
        if kind >= REASSIGN:
            changes[row] = _move_customers(net, plan, kept, (kind, first, second), make)
        elif keeps_rules(net.rules, plan.state, kind, first, second):
            changes[row] = _move_sites(net, plan, kind, first, second) - cost
            if not make:
                copy_plan(kept, plan)
        else:
            changes[row] = math.inf
    return changes


@leaf
def _move_sites(net: SingleSource, plan: Plan, kind: int, first: int, second: int) -> float:
    """Make a move of sites, with the customers that it displaces or attracts. Returns the cost."""
    site, state, other, other_state = site_changes(plan.state, kind, first, second)
    sites, grows = (site, other), state > plan.state[site]
    for customer in range(len(plan.primary)):
        if plan.primary[customer] in sites or plan.backup[customer] in sites:
            unassign(net, plan, customer)
    plan.state[site], plan.state[other] = state, other_state
    plan.load[site] = plan.load[other] = 0.0
    list_open_sites(plan)
    if grows:
        attract_customers(net, plan, site)
    insert_unplaced(net, plan)
    fill_idle_sites(net, plan)
    excess, cost = evaluate_plan(net, plan)
    return cost if excess == 0 else math.inf


@leaf
def _move_customers(net: SingleSource, plan: Plan, kept: Plan, move: MoveCode, make: bool) -> float:
    """The change in cost of a move of one customer, or of an exchange of two."""
    kind, customer, target = move
    old_primary, old_backup = plan.primary[customer], plan.backup[customer]
    partner = target if kind == EXCHANGE else customer
    if kind == EXCHANGE:
        primary, backup = plan.primary[partner], plan.backup[partner]
        is_valid = customer < partner and (primary, backup) != (old_primary, old_backup)
    elif kind == CHANGE_BACKUP:
        primary, backup = old_primary, target
        is_valid = NOWHERE not in (old_backup, backup) and backup != old_backup
        is_valid = is_valid and can_back_up(net, plan, primary, backup)
    else:
        primary, backup = target, NOWHERE
        is_needed = net.needs_primary and plan.members[old_primary] == 1
        is_valid = primary not in (NOWHERE, old_primary) and not is_needed
    if not is_valid:
        return math.inf

    unassign(net, plan, customer)
    if kind == REASSIGN and needs_backup(net, plan.state[primary]):
        backup = _best_backup(net, plan, customer, primary)
        is_valid = backup != NOWHERE
    place(net, plan, customer, primary, backup)
    change = plan.own_cost[customer] - kept.own_cost[customer] if is_valid else math.inf
    if kind == EXCHANGE:
        unassign(net, plan, partner)
        place(net, plan, partner, old_primary, old_backup)
        change += plan.own_cost[partner] - kept.own_cost[partner]
    if not make:
        change += _undo(net, plan, kept, (old_primary, old_backup, primary, backup))
        for moved in (customer, partner):
            plan.primary[moved], plan.backup[moved] = kept.primary[moved], kept.backup[moved]
            plan.own_cost[moved] = kept.own_cost[moved]
    return change


@inlined
def _best_backup(net: SingleSource, plan: Plan, customer: int, primary: int) -> int:
    best, least = NOWHERE, math.inf
    for site in plan.opened[: plan.open_count[0]]:
        if can_back_up(net, plan, primary, site):
            cost = charge(net, plan, customer, primary, site)
            if cost < least:
                best, least = site, cost
    return best


@inlined
def _undo(net: SingleSource, plan: Plan, kept: Plan, sites: tuple[int, int, int, int]) -> float:
    """Restore the loads. Returns what they had added to pooling; infinite if one broke a limit."""
    change = 0.0 if plan.load[-1] <= plan.limit[-1] else math.inf
    plan.load[-1] = kept.load[-1]
    for site in sites:
        if site != NOWHERE:
            if plan.load[site] > plan.limit[site]:
                change = math.inf
            elif net.pooling[site] > 0:
                roots = math.sqrt(max(plan.load[site], 0.0)) - math.sqrt(kept.load[site])
                change += net.pooling[site] * roots
            plan.load[site], plan.members[site] = kept.load[site], kept.members[site]
    return change


EVALUATOR = SingleSourceEvaluator
