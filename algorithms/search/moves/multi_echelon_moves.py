"""Moves on the multi-echelon form, whose facilities are the sites and then the plants.

A move of facilities routes all goods afresh. A reassignment sends all of a customer's goods through
one site, and they still come from the same plants.
"""

import math

import numpy as np

from algorithms.compiled import Floats, Ints, compiled, leaf
from algorithms.forms.multi_echelon import FlowNetwork, MultiEchelon
from algorithms.forms.sites import OPEN
from algorithms.search.landscape import Design
from algorithms.search.landscapes.multi_echelon_landscape import MultiEchelonLandscape
from algorithms.search.move_evaluator import MoveCode, TrialEvaluator
from algorithms.search.move_kinds import REASSIGN
from algorithms.search.multi_echelon.flow_plan import (
    FIT,
    Plan,
    lane_cost,
    new_plan,
    supply_cost,
    unit_cost,
)
from algorithms.subproblems.transportation import remainder


class MultiEchelonEvaluator(TrialEvaluator):
    landscape: MultiEchelonLandscape

    def __init__(self, landscape: MultiEchelonLandscape, form: MultiEchelon) -> None:
        super().__init__(landscape, [REASSIGN])
        self._network = form.network
        self._loaded: tuple[Design, FlowNetwork, Plan] | None = None

    def complete(self, trial: Design) -> None:
        router = self.landscape.router
        # A repair would open more plants, which is another move.
        if router.covers(trial.state == OPEN, router.plants):
            self.landscape.repair(trial)
        else:
            trial.excess = 1.0

    def changes(self, design: Design, moves: Ints) -> Floats:
        changes, moves_customer = np.full(len(moves), math.inf), moves[:, 0] == REASSIGN
        changes[~moves_customer] = super().changes(design, moves[~moves_customer])
        if design.detail is not None and moves_customer.any():
            network, plan = self._flows(design)
            changes[moves_customer] = _changes(
                network, plan, design.detail.sites, moves[moves_customer], plan.supply.copy()
            )
        return changes

    def move_customer(self, design: Design, move: MoveCode) -> Design:
        (network, plan), routes = self._flows(design), design.detail
        supply, delivery = plan.supply.copy(), plan.delivery.copy()
        _changes(network, plan, routes.sites, np.array([move]), supply)
        _, customer, site = move
        delivery[customer] = np.outer(routes.sites == site, delivery[customer].sum(axis=0))
        trial = design.copy()
        self.landscape.take_plan(trial, routes.sites, routes.plants, new_plan(delivery, supply))
        return trial

    def affordable(self, kind: int) -> int:
        return 5000 if kind == REASSIGN else 4

    def _flows(self, design: Design) -> tuple[FlowNetwork, Plan]:
        if self._loaded is None or self._loaded[0] is not design:
            routes = design.detail
            self._loaded = design, self._network.within(routes.sites, routes.plants), routes.plan()
        return self._loaded[1:]


@compiled
def _changes(network: FlowNetwork, plan: Plan, sites: Ints, moves: Ints, supply: Floats) -> Floats:
    """The change in cost of each reassignment. A single one leaves its supplies in `supply`."""
    changes, need = np.empty(len(moves)), np.empty((2, plan.need.shape[1]))
    for row in range(len(moves)):
        changes[row] = math.inf
        for target, site in enumerate(sites):
            if site == moves[row, 2]:
                changes[row] = _reassign(network, plan, moves[row, 1], target, need, supply)
    return changes


@leaf
def _reassign(
    network: FlowNetwork, plan: Plan, customer: int, target: int, need: Floats, supply: Floats
) -> float:
    """`need` is scratch space, with a row for a site that gives goods and one for the target."""
    lanes, (levels, plants) = plan.lane[customer], (need.shape[1], supply.shape[1])
    for level in range(levels):
        need[1, level] = plan.need[target, level]
    for plant in range(plants):
        supply[target, plant] = plan.supply[target, plant]
    change, moved = 0.0, 0.0
    for site in range(len(lanes)):
        if site == target or lanes[site] <= 0:
            continue
        moved += lanes[site]
        for level in range(levels):
            quantity = plan.delivery[customer, site, level]
            need[0, level] = remainder(plan.need[site, level], quantity)
            need[1, level] += quantity
            change += quantity * unit_cost(network, customer, target, level)
            change -= quantity * unit_cost(network, customer, site, level)
        _hand_over(plan, supply, site, target, lanes[site])
        change += supply_cost(network, site, need[0], supply[site])
        change -= supply_cost(network, site, plan.need[site], plan.supply[site])
        change -= lane_cost(network.fleet, lanes[site])
    if moved == 0 or plan.load[target] + moved > FIT * network.site_room[target]:
        return math.inf
    change += supply_cost(network, target, need[1], supply[target])
    change -= supply_cost(network, target, plan.need[target], plan.supply[target])
    return change + (
        lane_cost(network.fleet, lanes[target] + moved) - lane_cost(network.fleet, lanes[target])
    )


@leaf
def _hand_over(plan: Plan, supply: Floats, site: int, target: int, size: float) -> None:
    """Move `size` of a site's supplies to the target, first on lanes that the target uses."""
    for plant in range(supply.shape[1]):
        supply[site, plant] = plan.supply[site, plant]
    for shared_only in (True, False):
        for plant in range(supply.shape[1]):
            if supply[target, plant] > 0 or not shared_only:
                part = min(size, supply[site, plant])
                supply[target, plant] += part
                supply[site, plant] = remainder(supply[site, plant], part)
                size = remainder(size, part)


EVALUATOR = MultiEchelonEvaluator
