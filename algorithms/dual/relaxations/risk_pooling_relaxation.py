"""The risk-pooling form: a site takes a prefix of the customers, by reduced cost per unit.

The rule is that of Shen, Coullard and Daskin (2003).
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Flags, Floats, Ints, leaf, vectorised
from algorithms.dual.node import PRIMARY, Node
from algorithms.dual.relaxation import PREPARE, SOLVE_SITE, Relaxation, serving_rows
from algorithms.dual.relaxations.cost_sharing import share_costs
from algorithms.dual.variable_fixing import drop_costly_links
from algorithms.forms.risk_pooling import RiskPooling
from algorithms.forms.sites import NOWHERE, OPEN
from algorithms.search.landscape import Design
from algorithms.subproblems.sorting import sort_together


@by_reference
class RiskPoolingKernel(NamedTuple):
    form: RiskPooling
    offer: Floats  # [customer]: its multiplier, or minus infinity once it is assigned.
    assigned_value: Floats  # [site]: the reduced cost of the customers assigned to it,
    assigned_load: Floats  # and their demand.
    ratio: Floats
    candidates: Ints


class RiskPoolingRelaxation(Relaxation):
    least_memory = 0.4

    def __init__(self, form: RiskPooling) -> None:
        sites, customers = form.cost.shape
        self.rules = form.rules
        self.kernel = RiskPoolingKernel(
            form=form,
            offer=np.zeros(customers),
            assigned_value=np.zeros(sites),
            assigned_load=np.zeros(sites),
            ratio=np.zeros(customers),
            candidates=np.zeros(customers, np.int64),
        )
        size = np.maximum(form.demand / (form.demand.mean() or 1.0), 0.05)
        self.rows = serving_rows(customers, form.skip_cost == 0, size)
        self._least_cost = form.cost.min(axis=0)
        self.floor = float(np.minimum(self._least_cost, form.skip_cost).sum())

    def first_multipliers(self, design: Design) -> Floats:
        return share_costs(self.kernel.form, design.primary, self._least_cost)

    def fix_links(self, node: Node, multipliers: Floats, value: Floats, allowance: Floats) -> None:
        drop_costly_links(self.kernel.form.cost, node, multipliers, allowance)


@PREPARE.of(RiskPoolingKernel)
def _prepare(kernel: RiskPoolingKernel, node: Node, multipliers: Floats) -> None:
    for site in range(len(node.states)):
        kernel.assigned_value[site] = kernel.assigned_load[site] = 0.0
    for customer, site in enumerate(node.assigned):
        kernel.offer[customer] = multipliers[customer] if site == NOWHERE else -math.inf
        if site != NOWHERE:
            kernel.assigned_value[site] += kernel.form.cost[site, customer] - multipliers[customer]
            kernel.assigned_load[site] += kernel.form.demand[customer]


@vectorised
def _gain(cost: Floats, offer: Floats, demand: Floats, slope: float) -> float:
    """The value of the customers that pay when a unit of demand costs `slope` more."""
    total = 0.0
    for customer in range(len(cost)):
        value = cost[customer] - offer[customer] + slope * demand[customer]
        total += value if value < 0 else 0.0
    return total


@vectorised
def _willing_demand(cost: Floats, offer: Floats, demand: Floats) -> float:
    total = 0.0
    for customer in range(len(cost)):
        total += demand[customer] * (cost[customer] < offer[customer])
    return total


@SOLVE_SITE.of(RiskPoolingKernel)
def _solve_site(
    kernel: RiskPoolingKernel,
    node: Node,
    multipliers: Floats,
    site: int,
    state: int,
    exact: bool,
    picks: Ints,
) -> tuple[float, int]:
    form, offer = kernel.form, kernel.offer
    cost, rate, load = form.cost[site], form.pooling[site], kernel.assigned_load[site]
    least = kernel.assigned_value[site] + rate * math.sqrt(load)
    if not exact:
        rough = least + _gain(cost, offer, form.demand, 0.0)
        if form.rules.fixed_cost[site, OPEN] + rough > 0:
            return rough, 0
    most = load + _willing_demand(cost, offer, form.demand)
    if not exact:
        # The root's chord lies below the root.
        chord = rate / (math.sqrt(most) + math.sqrt(load)) if most > 0 else 0.0
        return least + _gain(cost, offer, form.demand, chord), 0
    # No load passes `most`, so a customer must at least pay the root's slope there.
    slope = rate / (2 * math.sqrt(most)) if most > 0 else 0.0
    count = _list_candidates(kernel, node.links[PRIMARY, site], site, slope)
    total, picked = kernel.assigned_value[site], 0
    for place in range(count):
        customer = picks[place] = kernel.candidates[place]
        total += cost[customer] - multipliers[customer]
        load += form.demand[customer]
        if total + rate * math.sqrt(load) < least:
            least, picked = total + rate * math.sqrt(load), place + 1
    for customer in range(len(cost)):
        if node.assigned[customer] == site:
            picks[picked] = customer
            picked += 1
    return least, picked


@leaf
def _list_candidates(kernel: RiskPoolingKernel, links: Flags, site: int, slope: float) -> int:
    """Sort those that pay `slope` by reduced cost per unit, and return how many there are."""
    cost, count = kernel.form.cost[site], 0
    for customer, amount in enumerate(kernel.form.demand):
        reduced_cost = cost[customer] - kernel.offer[customer]
        if reduced_cost + slope * amount < 0 and links[customer]:
            kernel.ratio[count] = reduced_cost / amount if amount > 0 else -math.inf
            kernel.candidates[count] = customer
            count += 1
    sort_together(kernel.ratio, kernel.candidates, count)
    return count


RELAXATION = RiskPoolingRelaxation
