"""The landscape of the uncapacitated form."""

import math

import numpy as np

from algorithms.base_run import BaseRun
from algorithms.compiled import Floats, Ints, compiled
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN
from algorithms.forms.uncapacitated import Uncapacitated
from algorithms.search import swap_tables
from algorithms.search.landscape import Design, Landscape

# The tables are sums kept up by adding and subtracting, so they are rebuilt now and then.
DESCENTS_PER_REBUILD = 500


class UncapacitatedLandscape(Landscape):
    def __init__(self, run: BaseRun, form: Uncapacitated, rng: np.random.Generator) -> None:
        super().__init__(run, form.rules, rng)
        fixed_cost = form.rules.fixed_cost[:, OPEN].copy()
        self.tables = swap_tables.new_swap_tables(np.array(form.cost), fixed_cost)
        self._descents_left = 0

    def repair(self, design: Design) -> None:
        tables = self.tables
        design.cost = _serve(tables.cost, tables.fixed_cost, design.state, design.primary)
        design.excess = self.site_excess(design) if design.cost < math.inf else math.inf

    def assign(self, design: Design) -> None:
        design.primary[:] = NOWHERE
        self.repair(design)

    def descend(self, design: Design) -> None:
        self.interchange(design)
        self.repair(design)

    def interchange(self, design: Design) -> None:
        """Descend on the tables' costs, leaving the design unevaluated."""
        for _ in range(2):
            if self._descents_left == 0:
                swap_tables.rebuild(self.tables, design.state)
                self._descents_left = DESCENTS_PER_REBUILD
            if swap_tables.descend(self.tables, self.rules, design.state, self.deadline):
                self._descents_left -= 1
                break
            self.costs_changed()
        design.primary[:] = self.tables.first

    def costs_changed(self) -> None:
        self._descents_left = 0


@compiled
def _serve(cost: Floats, fixed_cost: Floats, state: Ints, primary: Ints) -> float:
    """Send customers without an open primary to their cheapest open site; return the cost."""
    opened, count, total = np.empty(len(state), np.int64), 0, 0.0
    for site in range(len(state)):
        if state[site] != CLOSED:
            opened[count] = site
            count += 1
            total += fixed_cost[site]
    if count == 0:
        return math.inf
    for customer in range(len(primary)):
        best = primary[customer]
        if best == NOWHERE or state[best] == CLOSED:
            best = opened[0]
            for place in range(1, count):
                if cost[customer, opened[place]] < cost[customer, best]:
                    best = opened[place]
            primary[customer] = best
        total += cost[customer, best]
    return total


LANDSCAPE = UncapacitatedLandscape
