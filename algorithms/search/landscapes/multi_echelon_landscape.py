"""The landscape of flows. A design's `primary` is the site that brings a customer the most.

Facilities move on relaxed flows, which are quick to find. A plan then fits the flows to whole
vehicles, and the design keeps it as its `detail`, so that later searches can go on from there.
"""

import math
from itertools import islice

import numpy as np

from algorithms import clock
from algorithms.base_run import BaseRun
from algorithms.compiled import Ints
from algorithms.forms.multi_echelon import MultiEchelon
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN
from algorithms.search.landscape import Design, Landscape
from algorithms.search.multi_echelon.flow_annealing import anneal
from algorithms.search.multi_echelon.flow_plan import Plan, new_plan, plan_cost, supply_by_level
from algorithms.search.multi_echelon.relaxed_flows import FlowRouter, RelaxedFlows
from algorithms.search.multi_echelon.routes import Cells, Routes
from problems import Solution
from problems.referee import widened

# How many of the likeliest moves of an echelon may fail before it is left alone.
TRIALS = 6
# Annealing moves for each lane in use: in `assign`, and in `descend`.
BRIEF, THOROUGH = 10, 80
# The range of the first heat, in cheapest vehicles.
COOL, HOT = 0.05, 3.0


class MultiEchelonLandscape(Landscape):
    def __init__(self, run: BaseRun, form: MultiEchelon, rng: np.random.Generator) -> None:
        super().__init__(run, form.rules, rng)
        self.form, self.router = form, FlowRouter(form, self.deadline)
        self._no_multipliers = np.zeros(self.sites)
        self._has_descended = False

    def repair(self, design: Design) -> None:
        if self._can_route(design):
            relaxed = self.router.route(design.state == OPEN, self._no_multipliers, design.primary)
            self._adopt(design, relaxed, self._plan(relaxed))

    def assign(self, design: Design) -> None:
        """The plants are chosen too. The same sites always give the same flows."""
        if self._can_route(design):
            relaxed = self._relocate(design, (self.router.plants,), 0.0)
            self._adopt(
                design, relaxed, self._fit(relaxed, self._plan(relaxed), BRIEF, COOL, seed=0)
            )

    def descend(self, design: Design) -> None:
        router = self.router
        if not router.covers(design.state == OPEN, router.sites):
            design.state[router.sites] = np.where(router.excluded[router.sites], CLOSED, OPEN)
        if not self._can_route(design):
            return
        relaxed = self._relocate(design, (router.plants, router.sites), self._least_promised_gain())
        known = design.detail
        resumes = known is not None and known.covers(relaxed.sites, relaxed.plants)
        plan = known.plan() if resumes else self._plan(relaxed)
        heat = COOL * (HOT / COOL) ** self.rng.random()
        plan = self._fit(relaxed, plan, THOROUGH, heat, self.seed())
        self._adopt(design, relaxed, plan, closes_idle=True)

    def solution(self, design: Design) -> Solution:
        opened = np.flatnonzero(design.state[self.router.sites])
        plants = np.flatnonzero(design.state[self.router.plants])
        if (routes := design.detail) is None:
            return Solution(open=opened, open_plants=plants)
        return Solution(
            open=opened,
            open_plants=plants,
            delivery=routes.delivery.rows(
                np.arange(self.customers), routes.sites, self.form.levels
            ),
            supply=routes.supply.rows(routes.sites, routes.plants, self.form.levels),
        )

    def _can_route(self, design: Design) -> bool:
        """Whether there is demand, and room for it. If not, the design is evaluated here."""
        router = self.router
        if not router.covers(design.state == OPEN, router.plants):
            design.state[router.plants] = OPEN
        echelons = (router.sites, router.plants)
        design.excess = sum(not router.covers(design.state == OPEN, part) for part in echelons)
        design.excess += int(np.where(design.state, router.excluded, router.required).sum())
        if not design.excess and router.total > 0:
            return True
        design.cost = math.inf if design.excess else self._fixed_cost(design)
        design.detail = None
        return False

    def _fixed_cost(self, design: Design) -> float:
        return float(self.form.constant + self.router.fixed_cost @ design.state)

    def _least_promised_gain(self) -> float:
        """The gain that a move of facilities must promise in this descent.

        Relaxed flows err, so a search that always trusted them would miss some good facilities.
        """
        draw = self.rng.random() if self._has_descended else 0.0
        self._has_descended = True
        if draw < 0.4:
            return 0.0
        return (
            self.form.network.fleet.least_cost * self.rng.exponential() if draw < 0.8 else math.inf
        )

    def _relocate(self, design: Design, echelons: tuple[slice, ...], gain: float) -> RelaxedFlows:
        """Open, close and swap facilities while that saves more than `gain`."""
        relaxed, settled, turn = self.router.first_route(design.state == OPEN), 0, 0
        while settled < len(echelons) and clock.now() < self.deadline:
            least = gain + 1e-10 * relaxed.cost
            echelon = echelons[turn % len(echelons)]
            for trial in islice(self.router.neighbours(relaxed, echelon, least), TRIALS):
                if trial.cost < relaxed.cost - least:
                    relaxed, settled = trial, 0
                    break
            else:
                settled, turn = settled + 1, turn + 1
        return relaxed

    def _plan(self, relaxed: RelaxedFlows) -> Plan:
        shares = relaxed.delivery.T / np.maximum(relaxed.delivery.sum(axis=0), 1e-300)[:, None]
        delivery = np.multiply(shares[:, :, None], self.form.network.demand[:, None], order="C")
        return new_plan(delivery, relaxed.supply)

    def _fit(self, relaxed: RelaxedFlows, plan: Plan, effort: int, heat: float, seed: int) -> Plan:
        """Anneal with `effort` moves for each lane in use, and `heat` in cheapest vehicles."""
        network = self.form.network.within(relaxed.sites, relaxed.plants)
        steps = effort * int(20 + np.count_nonzero(plan.lane) + 4 * np.count_nonzero(plan.supply))
        anneal(network, plan, steps, heat * network.fleet.least_cost, seed, self.deadline)
        return new_plan(plan.delivery, plan.supply)

    def _adopt(
        self, design: Design, relaxed: RelaxedFlows, plan: Plan, closes_idle: bool = False
    ) -> None:
        design.state[:] = relaxed.is_open
        self.take_plan(design, relaxed.sites, relaxed.plants, plan, closes_idle)

    def take_plan(
        self, design: Design, sites: Ints, plants: Ints, plan: Plan, closes_idle: bool = False
    ) -> None:
        """Give the design a plan on its open facilities, and check the limits afresh."""
        network = self.form.network.within(sites, plants)
        supply = supply_by_level(plan)
        output = supply.sum(axis=(0, 2))
        if closes_idle:
            design.state[sites[plan.load == 0]] = CLOSED
            design.state[self.router.required] = OPEN
            design.state[self.router.plants][plants[output == 0]] = CLOSED
        design.primary[:] = np.where(self.router.size > 0, sites[plan.lane.argmax(axis=1)], NOWHERE)
        design.detail = Routes(sites, plants, Cells.of(plan.delivery), Cells.of(supply))
        design.cost = self._fixed_cost(design) + plan_cost(network, plan)
        loads = ((plan.load, network.site_room), (output, network.plant_room))
        design.excess = sum(int((load > widened(room) * (1 - 1e-12)).sum()) for load, room in loads)


LANDSCAPE = MultiEchelonLandscape
