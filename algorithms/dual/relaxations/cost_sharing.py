"""First multipliers for the risk-pooling form: a design's cost, shared out among its customers.

At the optimum, a site's customers together pay for it, and none pays so much that another site
would take it. Shares that come near this save two thirds of the dual steps.
"""

import math

import numpy as np

from algorithms.compiled import Floats, Ints, compiled
from algorithms.forms.risk_pooling import RiskPooling, count_loads
from algorithms.forms.sites import OPEN

BISECTIONS = 24
RELIEF = 0.6


@compiled
def share_costs(form: RiskPooling, primary: Ints, least_cost: Floats) -> Floats:
    """Each customer pays its marginal cost, and a toll on its demand for the rest of its site's.

    It pays no more than at its second site. It is let off RELIEF times what its site costs it
    above `least_cost`, since a closed site nearby would otherwise profit from it.
    """
    sites, customers = form.cost.shape
    load, rest = np.zeros(sites), np.zeros(sites)
    shares, slack = np.zeros(customers), np.full(customers, form.skip_cost)
    count_loads(form, primary, load)
    for site in range(sites):
        if load[site] > 0:
            root = math.sqrt(load[site])
            rest[site] = form.rules.fixed_cost[site, OPEN] + form.pooling[site] * root / 2
            for customer, amount in enumerate(form.demand):
                marginal = form.cost[site, customer] + form.pooling[site] * amount / (2 * root)
                if primary[customer] == site:
                    shares[customer] = marginal
                else:
                    slack[customer] = min(slack[customer], marginal)

    members = np.empty(customers, np.int64)
    discount, extra = np.empty(customers), np.empty(customers)
    for site in range(sites):
        count, low, high = 0, 0.0, 0.0
        for customer in range(customers if rest[site] > 0 else 0):
            if primary[customer] == site:
                members[count], count = customer, count + 1
                slack[customer] = max(slack[customer] - shares[customer], 0.0)
                discount[customer] = RELIEF * (form.cost[site, customer] - least_cost[customer])
                high += discount[customer] / load[site]
        high = 8 * (high + rest[site] / load[site]) if count else 0.0
        paid = 0.0
        for _ in range(BISECTIONS if count else 0):
            toll, paid = (low + high) / 2, 0.0
            for customer in members[:count]:
                due = max(toll * form.demand[customer] - discount[customer], 0.0)
                extra[customer] = min(due, slack[customer])
                paid += extra[customer]
            low, high = (low, toll) if paid > rest[site] else (toll, high)
        for customer in members[:count]:
            shares[customer] += extra[customer] * (rest[site] / paid if paid > 0 else 0.0)
    return shares
