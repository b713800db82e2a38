"""A first choice of sites, spread over the customers and with room to spare.

The fewest sites that cover the demand are so full that goods must travel across the whole network,
and finding their shares takes a hundred times longer than it does for a good design.
"""

import math

import numpy as np

from algorithms.compiled import Floats, Ints, compiled, leaf
from algorithms.forms.sites import OPEN
from algorithms.forms.split_demand import SplitDemand
from algorithms.subproblems.continuous_knapsack import Items, fill_knapsack

# The share of its room that a site is given to fill.
FILL = 0.9


@compiled
def greedy_sites(form: SplitDemand) -> Ints:
    """Open, one by one, the site that serves the nearest unserved demand at least cost a unit."""
    sites, customers = form.cost.shape
    items = Items(np.empty(customers, np.int64), np.empty(customers), np.empty(customers))
    state, unserved = np.zeros(sites, np.int64), form.demand.copy()
    # A site's unit cost seldom falls as others take demand, so only the least is worked out again.
    unit_cost, last = np.zeros(sites), -1
    while unserved.max() > 0:
        site = int(unit_cost.argmin())
        if unit_cost[site] == math.inf:
            break
        takes = site == last
        unit_cost[site], last = _serve(form, site, unserved, items, takes), site
        if takes:
            state[site], unit_cost[site] = OPEN, math.inf
    return state


@leaf
def _serve(form: SplitDemand, site: int, unserved: Floats, items: Items, takes: bool) -> float:
    """The site's cost for each unit of the nearest `unserved` demand, which it `takes` or not."""
    cost, count = form.cost[site], 0
    for customer, amount in enumerate(unserved):
        if amount > 0 and cost[customer] < math.inf:
            # The knapsack prefers a high gain for each unit, so that is the inverse of its cost.
            items.gain[customer] = amount * form.demand[customer] / (cost[customer] + 1e-100)
            items.customer[count], count = customer, count + 1
    _, _, whole, share = fill_knapsack(items, count, unserved, FILL * form.room[site])
    total, load = form.rules.fixed_cost[site, OPEN], 0.0
    for place, customer in enumerate(items.customer[: whole + (share > 0)]):
        amount = unserved[customer] * (1.0 if place < whole else share)
        total, load = total + cost[customer] * amount / form.demand[customer], load + amount
        unserved[customer] -= amount * takes
    return total / load if load > 0 else math.inf
