"""The form with cycle times: a sweep over T solves a site exactly.

At a fixed T a customer joins if its reduced cost plus g(T) is negative. g never falls as T grows,
so it leaves at one threshold, and before that g changes its formula at most twice. Between those
breakpoints the site's value is a / T + b T + c.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints, inlined, leaf
from algorithms.dual.node import PRIMARY, Node
from algorithms.dual.relaxation import (
    SOLVE_SITE,
    Relaxation,
    serving_rows,
)
from algorithms.dual.variable_fixing import drop_costly_links
from algorithms.forms.cycle_times import CycleTimes, inventory_cost, ordering_cost, rates
from algorithms.forms.sites import OPEN
from algorithms.search.landscape import Design
from algorithms.subproblems.sorting import sort_together

# How a customer orders, from long site cycles to short ones. A breakpoint enters the next phase.
ABSENT, FASTER, IN_STEP, SLOWER = range(4)


@by_reference
class CycleTimesKernel(NamedTuple):
    form: CycleTimes
    least_stock: Floats  # [customer]: g(0), which is the same at every site.
    candidates: Ints
    phase: Ints  # [customer]
    breakpoint: Floats
    event: Ints  # 4 × customer + the phase that it enters.


class CycleTimesRelaxation(Relaxation):
    def __init__(self, form: CycleTimes) -> None:
        customers = len(form.demand)
        least_stock = np.sqrt(
            2 * form.customer_order_cost * form.demand * form.customer_holding_cost
        )
        self.rules = form.rules
        self.kernel = CycleTimesKernel(
            form=form,
            least_stock=least_stock,
            candidates=np.zeros(customers, np.int64),
            phase=np.zeros(customers, np.int64),
            breakpoint=np.zeros(3 * customers),
            event=np.zeros(3 * customers, np.int64),
        )
        self.rows = serving_rows(customers, may_skip=False)
        self.floor = float(form.cost.min(axis=0).sum() + form.rules.fixed_cost[:, OPEN].min())

    def first_multipliers(self, design: Design) -> Floats:
        """Each customer's own costs, and a share of the rest by demand."""
        form = self.kernel.form
        own = form.cost[design.primary, np.arange(len(form.demand))] + self.kernel.least_stock
        weight = form.demand + 0.2 * form.demand.mean() if form.demand.any() else np.ones(len(own))
        return own + (design.cost - own.sum()) * weight / weight.sum()

    def fix_links(self, node: Node, multipliers: Floats, value: Floats, allowance: Floats) -> None:
        # Wherever a customer goes, it pays at least g(0) as well.
        offers = multipliers - self.kernel.least_stock
        drop_costly_links(self.kernel.form.cost, node, offers, allowance)


@SOLVE_SITE.of(CycleTimesKernel)
def _solve_site(
    kernel: CycleTimesKernel,
    node: Node,
    multipliers: Floats,
    site: int,
    state: int,
    exact: bool,
    picks: Ints,
) -> tuple[float, int]:
    form, count, picked, total = kernel.form, 0, 0, 0.0
    cost, links = form.cost[site], node.links[PRIMARY, site]
    rough, required = 0.0, False
    for customer in range(len(multipliers)):
        least = cost[customer] - multipliers[customer] + kernel.least_stock[customer]
        if node.assigned[customer] == site or (least < 0 and links[customer]):
            if form.demand[customer] > 0:
                kernel.candidates[count] = customer
                count, rough = count + 1, rough + least
                required |= node.assigned[customer] == site
            else:
                picks[picked] = customer
                picked, total = picked + 1, total + least
    # A site that cannot pay for itself even so needs no sweep.
    if not exact and form.rules.fixed_cost[site, OPEN] + total + rough > 0:
        return total + rough, 0
    swept, cycle = _sweep(kernel, node, multipliers, site, count)
    if cycle == math.inf:
        return total, picked
    value, idle = ordering_cost(form, site, cycle), picked
    for customer in kernel.candidates[:count]:
        own = cost[customer] - multipliers[customer] + inventory_cost(form, customer, site, cycle)
        if own < 0 or node.assigned[customer] == site:
            picks[picked] = customer
            picked, value = picked + 1, value + own
    # The sweep's running sums are rounded, so the safer of the two values counts.
    value = min(value, swept)
    return (total + value, picked) if required or value < 0 else (total, idle)


@inlined
def _terms(
    form: CycleTimes, customer: int, site: int, phase: int, reduced_cost: float
) -> tuple[float, float, float]:
    """(a, b, c) of what a customer adds in a phase."""
    order, own, upstream = rates(form, customer, site)
    if phase == FASTER:
        return 0.0, upstream, reduced_cost + 2 * math.sqrt(order * (own - upstream))
    if phase == IN_STEP:
        return order, own, reduced_cost
    if phase == SLOWER:
        return 0.0, 0.0, reduced_cost + 2 * math.sqrt(order * own)
    return 0.0, 0.0, 0.0


@leaf
def _list_breakpoints(
    kernel: CycleTimesKernel, node: Node, multipliers: Floats, site: int, count: int
) -> int:
    """Sort the candidates' breakpoints upward, and return how many there are."""
    form, events = kernel.form, 0
    for customer in kernel.candidates[:count]:
        order, own, upstream = rates(form, customer, site)
        kernel.phase[customer] = ABSENT
        budget = multipliers[customer] - form.cost[site, customer]
        if node.assigned[customer] == site:
            budget = math.inf
        if own == 0:  # No inventory weight: it joins at any T.
            leaves = faster = slower = math.inf
        else:
            slower = math.sqrt(order / own)
            faster = math.sqrt(order / (own - upstream)) if own > upstream else math.inf
            leaves = (budget - 2 * math.sqrt(order * (own - upstream))) / upstream
            if leaves < faster:
                leaves = (budget + math.sqrt(max(budget * budget - 4 * order * own, 0.0))) / (
                    2 * own
                )
        for phase, time in ((FASTER, leaves), (IN_STEP, min(faster, leaves)), (SLOWER, slower)):
            if phase != FASTER or leaves > faster:
                kernel.breakpoint[events], kernel.event[events] = time, 4 * customer + phase
                events += 1
    sort_together(kernel.breakpoint, kernel.event, events)
    return events


@leaf
def _sweep(
    kernel: CycleTimesKernel, node: Node, multipliers: Floats, site: int, count: int
) -> tuple[float, float]:
    """(the least value, its T) over the candidates; T is infinite if there are none."""
    form, events = kernel.form, _list_breakpoints(kernel, node, multipliers, site, count)
    orders, holding, constant = 0.0, 0.0, 0.0
    best, best_cycle, active = math.inf, math.inf, 0
    for position in range(events - 1, -1, -1):
        customer, phase = divmod(kernel.event[position], 4)
        if phase > kernel.phase[customer]:  # Breakpoints that tie may come in any order.
            reduced_cost = form.cost[site, customer] - multipliers[customer]
            old = _terms(form, customer, site, kernel.phase[customer], reduced_cost)
            new = _terms(form, customer, site, phase, reduced_cost)
            active += int(new[1] > 0) - int(old[1] > 0)
            orders, holding = orders + new[0] - old[0], holding + new[1] - old[1]
            constant += new[2] - old[2]
            kernel.phase[customer] = phase
        if active == 0:
            orders = holding = 0.0
        longest = kernel.breakpoint[position]
        shortest = kernel.breakpoint[position - 1] if position > 0 else 0.0
        if shortest == longest and position > 0:
            continue
        per_cycle = form.order_cost[site] + max(orders, 0.0)
        cycle = math.sqrt(per_cycle / holding) if holding > 0 else math.inf
        cycle = min(max(cycle, shortest), longest, 1e150)
        value = (per_cycle / cycle if per_cycle > 0 else 0.0) + holding * cycle + constant
        if value < best:
            best, best_cycle = value, cycle
    return best, best_cycle


RELAXATION = CycleTimesRelaxation
