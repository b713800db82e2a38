"""True optima of `split-capacitated`: every choice of sites, each with SciPy's linear programme."""

import math
from functools import cache

import numpy as np
from scipy.optimize import linprog

from problems import Solution
from problems.referee import widened
from tests.enumeration import subsets


def best_delivery(instance, opened, capacity):
    """(the least cost with the `opened` sites, its solution), or (inf, None) if there is none."""
    opened = list(opened)
    cost, room, demand = instance.cost[:, opened], capacity[opened], instance.demand
    usable = np.isfinite(cost) & ((room > 0) | (demand == 0)[:, None])
    if not usable.any(axis=1).all():
        return math.inf, None
    customer, place = np.nonzero(usable)
    # The solver's tolerances are absolute, so costs and loads are brought near 1.
    unit = np.where(usable, cost, math.inf).min(axis=1).max() or 1.0
    load = demand[customer] / np.where(room > 0, room, 1)[place]
    result = linprog(
        cost[usable] / unit,
        A_ub=(place == np.arange(len(opened))[:, None]) * load,
        b_ub=np.ones(len(opened)),
        A_eq=customer == np.arange(instance.customers)[:, None],
        b_eq=np.ones(instance.customers),
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    assert result.status in (0, 2), result.message
    if result.status == 2:
        return math.inf, None
    share = result.x.clip(0)
    rows = np.column_stack((customer, np.array(opened)[place], share))[share > 0]
    total = instance.fixed_cost[opened].sum() + share @ cost[usable]
    return float(total), Solution(opened, delivery=rows)


def allowed_choices(instance):
    """The choices of sites that keep the side constraints."""
    for opened in map(set, subsets(range(instance.sites))):
        counted = (instance.min_sites or 1) <= len(opened) <= (instance.max_sites or math.inf)
        has_required = opened.issuperset(instance.required_sites)
        if counted and has_required and opened.isdisjoint(instance.excluded_sites):
            yield sorted(opened)


@cache
def best(instance, *, tolerant):
    """(optimum, solution), at the stated capacities or at the most that the referee accepts."""
    capacity = widened(instance.capacity) if tolerant else instance.capacity
    found = [(math.inf, None)]
    for opened in allowed_choices(instance):
        if widened(capacity[opened].sum()) >= instance.demand.sum():
            found.append(best_delivery(instance, opened, capacity))
    return min(found, key=lambda pair: pair[0])
