"""Sections 3.1.1 to 3.1.4 of Jabbarzadeh et al. (2012). Its bound is proved.

It minimises eq. 3.6. `cost[site, customer]` is u_ij, and v_ij is `pooling[site]`² × demand.
"""

import math

import numpy as np

from algorithms.compiled import Flags, Floats, Ints, compiled, inlined, now
from algorithms.forms.models.disruption_profit import form
from algorithms.forms.risk_pooling import RiskPooling
from algorithms.forms.sites import NOWHERE, OPEN
from algorithms.methods.lagrangian_paper.subgradient_method import (
    Relaxed,
    Settings,
    ascend,
    deadline,
    offer,
    upper_bound,
)
from algorithms.run import Run
from algorithms.subproblems.sorting import sort_together
from problems import Solution

# Table 1. It does not say what a stall is, so the least progress is ours.
PUBLISHED = Settings(
    iterations=400, step_factor=2, least_step_factor=1e-12, stalls=12, least_progress=0.01
)

# The share of a sum's terms that rounding may add to it, with room to spare.
_ROUNDING = 1e-12


def solve(run: Run, settings: Settings) -> None:
    relaxation = _Relaxation(run, settings)
    if settings.greedy_start:
        relaxation.start()
    # Eq. 3.2 is an inequality, unless every customer must be served.
    within = (-math.inf, math.inf if run.instance.serve_all else 0.0)
    ascend(run, settings, relaxation, settings.start(run.instance.customers), run.prove, within)


class _Relaxation:
    def __init__(self, run: Run, settings: Settings) -> None:
        self.run, self.fixes_sites = run, settings.fix_sites
        self.costs = form(run.instance)
        self.serves = np.zeros(self.costs.cost.shape, dtype=bool)
        self.opened = np.zeros(run.instance.sites, dtype=bool)
        self.fixed = np.zeros(run.instance.sites, dtype=bool)

    def start(self) -> None:
        """Give each customer in turn the site that adds least, its fixed cost included."""
        primary = np.full(self.run.instance.customers, NOWHERE)
        reassign(self.costs, primary, np.ones_like(self.opened))
        self._offer(primary)

    def solve(self, multipliers: Floats) -> Relaxed:
        """Section 3.1.1."""
        site_value = self.run.instance.fixed_cost.copy()
        if not solve_sites(self.costs, multipliers, site_value, self.serves, deadline(self.run)):
            return Relaxed()
        self.opened = np.where(self.fixed, self.opened, site_value < 0)
        self.serves[~self.opened] = False
        times_served = self.serves.sum(axis=0)
        value = site_value[self.opened].sum() + multipliers.sum()
        size = np.abs(multipliers) @ (1 + times_served) + np.abs(site_value[self.opened]).sum()
        value -= _ROUNDING * size
        if self.fixes_sites:
            # Both rules of section 3.1.4: the other choice would pass the best solution.
            upper = upper_bound(self.run)
            self.fixed |= value + np.abs(site_value) > upper + 1e-9 * (abs(upper) + size)
        return Relaxed(value, 1.0 - times_served)

    def repair(self) -> None:
        """Sections 3.1.2 and 3.1.3."""
        if self.opened.any():
            primary = serve_once(self.costs, self.serves)
            located = np.isin(np.arange(len(self.opened)), primary)
            reassign(self.costs, primary, located if located.any() else self.opened)
            self._offer(primary)

    def _offer(self, primary: Ints) -> None:
        links = [None if site == NOWHERE else site for site in primary.tolist()]
        offer(self.run, Solution(np.unique(primary[primary != NOWHERE]), links))


@compiled
def solve_sites(
    costs: RiskPooling, multipliers: Floats, value: Floats, serves: Flags, until: float
) -> bool:
    """Add each site's optimum of eq. 3.12 to `value`, and mark its customers in `serves`.

    Returns False if time ran out first.
    """
    ratio, order = np.empty(len(multipliers)), np.empty(len(multipliers), np.int64)
    for site in range(len(value)):
        if now() > until:
            return False
        count = 0
        for customer, multiplier in enumerate(multipliers):
            serves[site, customer] = False
            reduced_cost = costs.cost[site, customer] - multiplier
            if reduced_cost < 0:
                # Customers of no demand have a ratio of minus infinity, so they come first.
                ratio[count], order[count] = reduced_cost / costs.demand[customer], customer
                count += 1
        sort_together(ratio, order, count)
        total, load, best, taken = 0.0, 0.0, 0.0, 0
        for position, customer in enumerate(order[:count]):
            total += costs.cost[site, customer] - multipliers[customer]
            load += costs.demand[customer]
            prefix = total + costs.pooling[site] * math.sqrt(load)
            if prefix < best:
                best, taken = prefix, position + 1
        value[site] += best
        for customer in order[:taken]:
            serves[site, customer] = True
    return True


@inlined
def _increase(costs: RiskPooling, customer: int, site: int, load: float) -> float:
    """What `customer` adds to eq. 3.6 at a site that has `load` without it."""
    more_stock = math.sqrt(load + costs.demand[customer]) - math.sqrt(load)
    return costs.cost[site, customer] + costs.pooling[site] * more_stock


@compiled
def serve_once(costs: RiskPooling, serves: Flags) -> Ints:
    """Section 3.1.2: a customer of several sites keeps the one that adds least, if that pays."""
    sites, customers = serves.shape
    primary, load = np.full(customers, NOWHERE), np.zeros(sites)
    times_served = np.zeros(customers, np.int64)
    for site in range(sites):
        for customer in range(customers):
            times_served[customer] += serves[site, customer]
    for several in (False, True):
        for customer in range(customers):
            if (times_served[customer] > 1) != several:
                continue
            least = costs.skip_cost if several else math.inf
            for site in range(sites):
                if serves[site, customer]:
                    increase = _increase(costs, customer, site, load[site])
                    if increase < least:
                        least, primary[customer] = increase, site
            if primary[customer] != NOWHERE:
                load[primary[customer]] += costs.demand[customer]
    return primary


@compiled
def reassign(costs: RiskPooling, primary: Ints, located: Flags) -> None:
    """Section 3.1.3: move each customer in turn to its best `located` site, or to none.

    A site without customers is closed, so its first customer bears its fixed cost.
    """
    load, members = np.zeros(len(located)), np.zeros(len(located), np.int64)
    for customer, site in enumerate(primary):
        if site != NOWHERE:
            load[site] += costs.demand[customer]
            members[site] += 1
    for customer, site in enumerate(primary):
        if site != NOWHERE:
            load[site] = max(load[site] - costs.demand[customer], 0.0)
            members[site] -= 1
        least, best = costs.skip_cost, NOWHERE
        for other in range(len(located)):
            if located[other]:
                increase = _increase(costs, customer, other, load[other])
                increase += 0.0 if members[other] else costs.rules.fixed_cost[other, OPEN]
                if increase < least:
                    least, best = increase, other
        primary[customer] = best
        if best != NOWHERE:
            load[best] += costs.demand[customer]
            members[best] += 1
