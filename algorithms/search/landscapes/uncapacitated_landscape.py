"""The landscape of the uncapacitated form."""

import math

import numpy as np

from algorithms.base_run import BaseRun
from algorithms.compiled import Floats, Ints, compiled
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN, open_sites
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
        self._cost = self.tables.cost
        if self._usable is not None:
            self._cost = self._cost.copy()
            _penalise_unusable(self.tables.cost, fixed_cost)
        self._descents_left = 0

    def repair(self, design: Design) -> None:
        fixed_cost = self.tables.fixed_cost
        design.cost, unserved = _serve(self._cost, fixed_cost, design.state, design.primary)
        design.excess = unserved + self.site_excess(design)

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


def _penalise_unusable(cost: Floats, fixed_cost: Floats) -> None:
    """Give unusable pairs a cost just high enough that serving one more customer always pays.

    The tables need finite costs. The penalty only steers their moves: no design's cost holds it.
    """
    usable = cost < math.inf
    most = cost.max(axis=1, where=usable, initial=0.0)
    spread = (most - np.minimum(cost.min(axis=1), most)).sum()
    spread += fixed_cost.max(where=fixed_cost < math.inf, initial=0.0)
    np.copyto(cost, most[:, None] + (2 * spread or most.max() or 1.0), where=~usable)


@compiled
def _serve(cost: Floats, fixed_cost: Floats, state: Ints, primary: Ints) -> tuple[float, float]:
    """Send customers without a usable open primary to their cheapest open site.

    Returns the cost, and how many customers are left at NOWHERE because they have no such site.
    """
    opened, total, unserved = open_sites(state), 0.0, 0.0
    if len(opened) == 0:
        return math.inf, math.inf
    for site in opened:
        total += fixed_cost[site]
    for customer in range(len(primary)):
        best = primary[customer]
        if best == NOWHERE or state[best] == CLOSED or cost[customer, best] == math.inf:
            best = opened[0]
            for site in opened:
                if cost[customer, site] < cost[customer, best]:
                    best = site
            if cost[customer, best] == math.inf:
                primary[customer], unserved = NOWHERE, unserved + 1
                continue
            primary[customer] = best
        total += cost[customer, best]
    return total, unserved


LANDSCAPE = UncapacitatedLandscape
