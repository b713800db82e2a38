"""The landscape of flows. A design's `primary` is the site that brings a customer the most.

Facilities move on outlines, which are quick to draw. A plan then fits the flows to whole vehicles,
and the design keeps it as its `detail`, so that later searches can go on from there.
"""

import math
from itertools import islice

import numpy as np

from algorithms import clock
from algorithms.forms.flows import Flows
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN
from algorithms.local_search.flows.annealing import anneal
from algorithms.local_search.flows.outline import Outline, Outliner
from algorithms.local_search.flows.plan import Plan, new_plan, plan_cost, supply_by_level
from algorithms.local_search.flows.routes import Cells, Routes
from algorithms.local_search.landscape import Design, Landscape
from algorithms.run import Run
from problems import Solution
from problems.referee import widened

# How many of the likeliest moves of an echelon may fail before it is left alone.
TRIALS = 6
# Annealing moves for each lane in use: in `assign`, and in `descend`.
BRIEF, THOROUGH = 10, 80
# The range of the first heat, in cheapest vehicles.
COOL, HOT = 0.05, 3.0


class FlowLandscape(Landscape):
    def __init__(self, run: Run, form: Flows, rng: np.random.Generator) -> None:
        super().__init__(run, form.rules, rng)
        self.form, self.outliner = form, Outliner(form, self.deadline)
        self._no_prices = np.zeros(self.sites)
        self._has_descended = False

    def repair(self, design: Design) -> None:
        if self._can_route(design):
            outline = self.outliner.draw(design.state == OPEN, self._no_prices, design.primary)
            self._adopt(design, outline, self._plan(outline))

    def assign(self, design: Design) -> None:
        """The plants are chosen too. The same sites always give the same flows."""
        if self._can_route(design):
            outline = self._relocate(design, (self.outliner.plants,), 0.0)
            self._adopt(
                design, outline, self._fit(outline, self._plan(outline), BRIEF, COOL, seed=0)
            )

    def descend(self, design: Design) -> None:
        outliner = self.outliner
        if not outliner.covers(design.state == OPEN, outliner.sites):
            design.state[outliner.sites] = OPEN
        if not self._can_route(design):
            return
        outline = self._relocate(design, (outliner.plants, outliner.sites), self._doubt())
        known = design.detail
        resumes = known is not None and known.covers(outline.sites, outline.plants)
        plan = known.plan() if resumes else self._plan(outline)
        heat = COOL * (HOT / COOL) ** self.rng.random()
        plan = self._fit(outline, plan, THOROUGH, heat, self.seed())
        self._adopt(design, outline, plan, closes_idle=True)

    def solution(self, design: Design) -> Solution:
        opened = np.flatnonzero(design.state[self.outliner.sites])
        plants = np.flatnonzero(design.state[self.outliner.plants])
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
        """Whether there is demand, and room for it. If not, the design is priced here."""
        outliner = self.outliner
        if not outliner.covers(design.state == OPEN, outliner.plants):
            design.state[outliner.plants] = OPEN
        echelons = (outliner.sites, outliner.plants)
        design.excess = sum(not outliner.covers(design.state == OPEN, part) for part in echelons)
        if not design.excess and outliner.total > 0:
            return True
        design.cost = math.inf if design.excess else self._fixed_cost(design)
        design.detail = None
        return False

    def _fixed_cost(self, design: Design) -> float:
        return float(self.form.constant + self.outliner.fixed_cost @ design.state)

    def _doubt(self) -> float:
        """The gain that a move of facilities must promise in this descent.

        Outlines err, so a search that always trusted them would never fit some good facilities.
        """
        draw = self.rng.random() if self._has_descended else 0.0
        self._has_descended = True
        if draw < 0.4:
            return 0.0
        return (
            self.form.network.fleet.least_cost * self.rng.exponential() if draw < 0.8 else math.inf
        )

    def _relocate(self, design: Design, echelons: tuple[slice, ...], gain: float) -> Outline:
        """Open, close and swap facilities while that saves more than `gain`."""
        outline, settled, turn = self.outliner.first_draw(design.state == OPEN), 0, 0
        while settled < len(echelons) and clock.now() < self.deadline:
            least = gain + 1e-10 * outline.cost
            echelon = echelons[turn % len(echelons)]
            for trial in islice(self.outliner.neighbours(outline, echelon, least), TRIALS):
                if trial.cost < outline.cost - least:
                    outline, settled = trial, 0
                    break
            else:
                settled, turn = settled + 1, turn + 1
        return outline

    def _plan(self, outline: Outline) -> Plan:
        shares = outline.delivery.T / np.maximum(outline.delivery.sum(axis=0), 1e-300)[:, None]
        delivery = np.multiply(shares[:, :, None], self.form.network.demand[:, None], order="C")
        return new_plan(delivery, outline.supply)

    def _fit(self, outline: Outline, plan: Plan, effort: int, heat: float, seed: int) -> Plan:
        """Anneal with `effort` moves for each lane in use, and `heat` in cheapest vehicles."""
        network = self.form.network.within(outline.sites, outline.plants)
        steps = effort * int(20 + np.count_nonzero(plan.lane) + 4 * np.count_nonzero(plan.supply))
        anneal(network, plan, steps, heat * network.fleet.least_cost, seed, self.deadline)
        return new_plan(plan.delivery, plan.supply)

    def _adopt(
        self, design: Design, outline: Outline, plan: Plan, closes_idle: bool = False
    ) -> None:
        """Make the plan the design's. Limits are checked afresh, on the flows as they are kept."""
        network = self.form.network.within(outline.sites, outline.plants)
        supply = supply_by_level(plan)
        output = supply.sum(axis=(0, 2))
        design.state[:] = outline.is_open
        if closes_idle:
            design.state[outline.sites[plan.load == 0]] = CLOSED
            design.state[self.outliner.plants][outline.plants[output == 0]] = CLOSED
        design.primary[:] = np.where(
            self.outliner.size > 0, outline.sites[plan.lane.argmax(axis=1)], NOWHERE
        )
        design.detail = Routes(
            outline.sites, outline.plants, Cells.of(plan.delivery), Cells.of(supply)
        )
        design.cost = self._fixed_cost(design) + plan_cost(network, plan)
        loads = ((plan.load, network.site_room), (output, network.plant_room))
        design.excess = sum(int((load > widened(room) * (1 - 1e-12)).sum()) for load, room in loads)


LANDSCAPE = FlowLandscape
