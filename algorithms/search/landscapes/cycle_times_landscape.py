"""The landscape of the form with cycle times.

With every site's cycle time held, the model is linear and overstates the true cost, meeting it
where the times are the best ones. So linear moves and retuning take turns, and both only help.
"""

import math

import numpy as np

from algorithms.base_run import BaseRun
from algorithms.compiled import Flags, Floats, Ints, compiled, leaf
from algorithms.forms.cycle_times import CycleTimes, best_cycle, inventory_cost, ordering_cost
from algorithms.forms.sites import CLOSED, OPEN
from algorithms.forms.uncapacitated import Uncapacitated
from algorithms.search.landscape import Design
from algorithms.search.landscapes.uncapacitated_landscape import UncapacitatedLandscape
from algorithms.search.swap_tables import SwapTables


class CycleTimesLandscape(UncapacitatedLandscape):
    def __init__(self, run: BaseRun, form: CycleTimes, rng: np.random.Generator) -> None:
        super().__init__(run, Uncapacitated(form.rules, np.ascontiguousarray(form.cost.T)), rng)
        self._form = form
        self._cycle = np.full(self.sites, math.inf)  # The best for the design evaluated last.
        self._tuned = np.full(self.sites, math.nan)  # Those that the tables' costs stand on.
        self._typical: dict[int, Floats] = {}
        idle = min(np.count_nonzero(form.demand == 0), self.customers - 1)
        self._by_demand = np.argsort(form.demand, kind="stable")[idle:]
        self._update_linear_costs(self.blank())

    def repair(self, design: Design) -> None:
        super().repair(design)
        if design.cost < math.inf:
            design.cost = _evaluate(self._form, design.state, design.primary, self._cycle)

    def assign(self, design: Design) -> None:
        self._cycle[:] = math.inf
        self._update_linear_costs(design)
        self._alternate(design, move_sites=False)

    def descend(self, design: Design) -> None:
        self.repair(design)
        self._update_linear_costs(design)
        self._alternate(design, move_sites=True)

    def _alternate(self, design: Design, *, move_sites: bool) -> None:
        cost = math.inf
        while True:
            if move_sites:
                super().descend(design)
            else:
                super().assign(design)
            if not design.cost < cost - 1e-10 * design.cost:
                return
            cost = design.cost
            self._update_linear_costs(design)

    def _update_linear_costs(self, design: Design) -> None:
        """Restate the linear costs. A site without a cycle gets that of a typical share."""
        opened = max(int(np.count_nonzero(design.state)), 1)
        # Rounded to a power of √2, so that most moves leave the closed sites' costs alone.
        share = math.ceil(2 ** (round(2 * math.log2(self.customers / opened)) / 2))
        if share not in self._typical:
            self._typical[share] = _typical_cycles(self._form, self._by_demand, share)
        cycle = np.where(self._cycle < math.inf, self._cycle, self._typical[share])
        changed = cycle != self._tuned
        if changed.any():
            self._tuned = cycle
            _linearise(self._form, self.tables, cycle, changed)
            self.costs_changed()


@compiled
def _evaluate(form: CycleTimes, state: Ints, primary: Ints, cycle: Floats) -> float:
    """The design's cost. Fills `cycle` with each site's best."""
    end = np.zeros(len(state) + 1, np.int64)
    for site in primary:
        end[site + 1] += 1
    for site in range(len(state)):
        end[site + 1] += end[site]
    members = np.empty(len(primary), np.int64)
    for customer, site in enumerate(primary):
        members[end[site]] = customer
        end[site] += 1
    total, first = 0.0, 0
    for site in range(len(state)):
        cycle[site] = best_cycle(form, site, members[first : end[site]])
        if state[site] != CLOSED:
            total += site_cost(form, site, members[first : end[site]], cycle[site])
        first = end[site]
    return total


@compiled
def _typical_cycles(form: CycleTimes, by_demand: Ints, share: int) -> Floats:
    """Each site's best cycle for `share` customers, sampled evenly over the range of demand."""
    members = np.empty(share, np.int64)
    for place in range(share):
        members[place] = by_demand[(2 * place + 1) * len(by_demand) // (2 * share)]
    cycle = np.empty(len(form.order_cost))
    for site in range(len(cycle)):
        cycle[site] = best_cycle(form, site, members)
    return cycle


@leaf
def site_cost(form: CycleTimes, site: int, members: Ints, cycle: float) -> float:
    """The whole cost of an open site that serves `members` at that cycle time."""
    total = form.rules.fixed_cost[site, OPEN] + ordering_cost(form, site, cycle)
    for customer in members:
        total += form.cost[site, customer]
        if cycle < math.inf:
            total += inventory_cost(form, customer, site, cycle)
    return total


@compiled
def _linearise(form: CycleTimes, tables: SwapTables, cycle: Floats, changed: Flags) -> None:
    for site in range(len(cycle)):
        if changed[site]:
            # Only when nothing is held anywhere is the cycle infinite, and then it costs nothing.
            holds = cycle[site] < math.inf
            ordering = ordering_cost(form, site, cycle[site])
            tables.fixed_cost[site] = form.rules.fixed_cost[site, OPEN] + ordering
            for customer in range(len(form.demand)):
                stock = inventory_cost(form, customer, site, cycle[site]) if holds else 0.0
                tables.cost[customer, site] = form.cost[site, customer] + stock


LANDSCAPE = CycleTimesLandscape
