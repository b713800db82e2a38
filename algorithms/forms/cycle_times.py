"""The form in which each site picks a cycle time T that its customers' inventory costs follow.

A site pays `order_cost / T`, and each of its customers `cost[site, customer]` plus g(T), eq. 26
of Diabat, Battaïa and Nazzal (2015). The inventory weight is already in the order and holding
costs, which scales g and leaves T as it is.
"""

import math
from typing import NamedTuple

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints, inlined, leaf
from algorithms.forms.sites import SiteRules


@by_reference
class CycleTimes(NamedTuple):
    """A customer of no demand has no order cost here."""

    rules: SiteRules
    cost: Floats
    demand: Floats
    customer_order_cost: Floats
    customer_holding_cost: Floats
    order_cost: Floats
    holding_cost: Floats


@inlined
def rates(form: CycleTimes, customer: int, site: int) -> tuple[float, float, float]:
    """(k, d h / 2, d ĥ / 2): the cost of an order, and of holding per unit of cycle time."""
    half = form.demand[customer] / 2
    own, upstream = half * form.customer_holding_cost[customer], half * form.holding_cost[site]
    return form.customer_order_cost[customer], own, upstream


@inlined
def inventory_cost(form: CycleTimes, customer: int, site: int, cycle: float) -> float:
    """g(T). The customer orders more slowly than the site, in step with it, or faster."""
    order, own, upstream = rates(form, customer, site)
    if own * cycle * cycle <= order:
        return 2 * math.sqrt(order * own)
    if (own - upstream) * cycle * cycle <= order:
        return order / cycle + own * cycle
    return 2 * math.sqrt(order * (own - upstream)) + upstream * cycle


@inlined
def ordering_cost(form: CycleTimes, site: int, cycle: float) -> float:
    return form.order_cost[site] / cycle if form.order_cost[site] > 0 else 0.0


@leaf
def best_cycle(form: CycleTimes, site: int, members: Ints) -> float:
    """The best T for `members`; infinite if they hold nothing.

    With x = T², the derivative times x is rising and piecewise linear in x, so Newton's method,
    kept within a bracket, finds its root.
    """
    orders, holding = 0.0, 0.0
    for customer in members:
        order, _, upstream = rates(form, customer, site)
        orders, holding = orders + order, holding + upstream
    if holding == 0:
        return math.inf
    low, high = form.order_cost[site] / holding, (form.order_cost[site] + orders) / holding
    square = high
    for _ in range(60):
        per_cycle, per_time = form.order_cost[site], 0.0
        for customer in members:
            order, own, upstream = rates(form, customer, site)
            if (own - upstream) * square > order:
                per_time += upstream
            elif own * square > order:
                per_cycle, per_time = per_cycle + order, per_time + own
        if abs(per_time * square - per_cycle) <= 1e-12 * per_cycle:
            break
        low, high = (low, square) if per_time * square > per_cycle else (square, high)
        square = per_cycle / per_time if per_time > 0 else high
        if not low <= square < high:
            square = (low + high) / 2
    return math.sqrt(square)
