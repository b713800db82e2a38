"""The landscape of the risk-pooling form.

A root lies under its tangents. With one in place of each site's root, the model is linear and
overstates the true cost, meeting it at the present loads. So sites move by the linear tables, and
single customers then move at their exact cost.
"""

import math

import numpy as np

from algorithms.base_run import BaseRun
from algorithms.compiled import Floats, Ints, compiled, inlined, vectorised
from algorithms.forms.risk_pooling import RiskPooling, count_loads
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN, open_sites
from algorithms.search import swap_tables
from algorithms.search.landscape import Design, Landscape

# Bounds the work where rounding or ties could keep moves going.
MOST_PASSES = 30


class RiskPoolingLandscape(Landscape):
    def __init__(self, run: BaseRun, form: RiskPooling, rng: np.random.Generator) -> None:
        super().__init__(run, form.rules, rng)
        self.may_skip = form.skip_cost == 0
        self._form, self._load = form, np.zeros(self.sites)
        self._by_customer = np.array(form.cost.T, order="C")
        self._tables = swap_tables.new_swap_tables(
            np.empty_like(self._by_customer), self._load.copy()
        )
        # The tables need an open site.
        self._table_rules = form.rules._replace(low=np.ones(1))
        self._required = np.where(self._possible[:, CLOSED], CLOSED, OPEN)
        self._candidates = np.flatnonzero(self._possible[:, OPEN])
        self._idle_cost = form.rules.fixed_cost[self._required == OPEN, OPEN].sum()
        self._has_required = bool(self._required.any())

    def repair(self, design: Design) -> None:
        self._reassign(design, passes=0)

    def assign_nearest(self, design: Design) -> None:
        """A customer who would bring a loss even there is left out, if the model allows it."""
        design.primary[:] = NOWHERE
        if len(opened := np.flatnonzero(design.state)):
            cost = self._form.cost[opened]
            pays = cost.min(axis=0) < self._form.skip_cost
            design.primary[pays] = opened[cost.argmin(axis=0)][pays]
        self.repair(design)

    def assign(self, design: Design) -> None:
        self._reassign(design, MOST_PASSES)

    def descend(self, design: Design) -> None:
        self.assign(design)
        failures, swapping = 0, False
        while failures < 2 and len(self._candidates) and self.run.seconds_left > 0:
            trial = self._linear_descent(design, swapping)
            failures, swapping = failures + 1, not swapping
            if trial.beats(design):
                design.take(trial)
                failures = 0
        if self.may_skip and design.cost > self._idle_cost:
            design.take(self.blank(self._required))
            self.repair(design)

    def _reassign(self, design: Design, passes: int) -> None:
        design.cost = _reassign(self._form, design.state, design.primary, self._load, passes)
        design.excess = 0.0 if design.cost < math.inf else math.inf
        if self._has_required:
            design.excess += self.site_excess(design)

    def _linear_descent(self, design: Design, swapping: bool) -> Design:
        form, tables, trial = self._form, self._tables, design.copy()
        slope = _take_tangents(form, design.primary, swapping, tables.fixed_cost)
        _linearise(self._by_customer, form.demand, slope, form.skip_cost, tables.cost)
        if not trial.state.any():
            trial.state[self._candidates[0]] = OPEN
        swap_tables.rebuild(tables, trial.state)
        swap_tables.descend(tables, self._table_rules, trial.state, self.deadline)
        trial.primary = np.where(tables.first_cost < form.skip_cost, tables.first, NOWHERE)
        self.assign(trial)
        return trial


@compiled
def _take_tangents(form: RiskPooling, primary: Ints, swapping: bool, fixed_cost: Floats) -> Floats:
    """Fill `fixed_cost` with each site's, at its tangent, and return the tangents' slopes.

    A site without load gets the tangent at the load that it would draw. If `swapping`, it gets
    that of the sites that it would draw from.
    """
    load, slope = np.zeros(len(fixed_cost)), np.zeros(len(fixed_cost))
    own_cost, own_load, whole = np.zeros(len(primary)), np.zeros(len(primary)), 0.0
    count_loads(form, primary, load)
    for customer, site in enumerate(primary):
        whole += form.demand[customer]
        if site != NOWHERE:
            own_cost[customer], own_load[customer] = form.cost[site, customer], load[site]
    for site in range(len(load)):
        if load[site] == 0:
            drawn, from_load = _attracted_demand(form.cost[site], form.demand, own_cost, own_load)
            load[site] = max(drawn, swapping * from_load / drawn) if drawn > 0 else whole / 2
        root = math.sqrt(load[site])
        fixed_cost[site] = form.rules.fixed_cost[site, OPEN] + form.pooling[site] * root / 2
        slope[site] = form.pooling[site] / (2 * root) if root > 0 else 0.0
    return slope


@vectorised
def _attracted_demand(
    cost: Floats, demand: Floats, own_cost: Floats, own_load: Floats
) -> tuple[float, float]:
    """The demand that prefers `cost` to its own, and the sum of that demand × its site's load."""
    drawn = from_load = 0.0
    for customer in range(len(cost)):
        amount = demand[customer] * (cost[customer] < own_cost[customer])
        drawn += amount
        from_load += amount * own_load[customer]
    return drawn, from_load


@compiled
def _linearise(
    cost: Floats, demand: Floats, slope: Floats, skip_cost: float, linear: Floats
) -> None:
    for customer, amount in enumerate(demand):
        for site in range(len(slope)):
            linear[customer, site] = min(cost[customer, site] + slope[site] * amount, skip_cost)


@compiled
def _reassign(form: RiskPooling, state: Ints, primary: Ints, load: Floats, passes: int) -> float:
    """The cost, once those that need a site have one, and all had up to `passes` rounds to move."""
    opened, cost, whole = open_sites(state), 0.0, 0.0
    for site in opened:
        cost += form.rules.fixed_cost[site, OPEN]
    count_loads(form, primary, load)
    for amount in form.demand:
        whole += amount
    # A first customer alone cannot pay for pooling, so an idle site is lent a load for one round.
    for site in opened:
        if passes > 0 and load[site] == 0:
            load[site] = whole / (2 * len(opened))
    for customer, site in enumerate(primary):
        if passes > 0 or (form.skip_cost > 0 if site == NOWHERE else state[site] == CLOSED):
            _move(form, opened, state, primary, load, customer)
    for _ in range(passes):
        count_loads(form, primary, load)
        moved = False
        for customer in range(len(primary)):
            moved |= _move(form, opened, state, primary, load, customer)
        if not moved:
            break
    count_loads(form, primary, load)
    for site in opened:
        cost += form.pooling[site] * math.sqrt(load[site])
    for customer, site in enumerate(primary):
        cost += form.skip_cost if site == NOWHERE else form.cost[site, customer]
    return cost


@inlined
def _charge(form: RiskPooling, load: Floats, customer: int, site: int) -> float:
    more_stock = math.sqrt(load[site] + form.demand[customer]) - math.sqrt(load[site])
    return form.cost[site, customer] + form.pooling[site] * more_stock


@inlined
def _move(
    form: RiskPooling, opened: Ints, state: Ints, primary: Ints, load: Floats, customer: int
) -> bool:
    """Move a customer to its best place. True if that is another one."""
    old, best, least = primary[customer], NOWHERE, form.skip_cost
    if old != NOWHERE and state[old] != CLOSED:
        load[old] = max(load[old] - form.demand[customer], 0.0)
        staying = _charge(form, load, customer, old)
        if staying <= least:
            best, least = old, staying - 1e-12 * abs(staying)
    for site in opened:
        if form.cost[site, customer] < least and site != old:
            charge = _charge(form, load, customer, site)
            if charge < least:
                best, least = site, charge
    primary[customer] = best
    if best != NOWHERE:
        load[best] += form.demand[customer]
    return best != old


LANDSCAPE = RiskPoolingLandscape
