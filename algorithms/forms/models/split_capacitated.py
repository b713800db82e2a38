"""`split-capacitated`, whose open capacity must cover all demand."""

import math

import numpy as np

from algorithms.forms.sites import Rule, covering, site_rules
from algorithms.forms.split_demand import SplitDemand
from problems.models.split_capacitated import SplitCapacitated
from problems.referee import widened


def form(instance: SplitCapacitated) -> SplitDemand:
    demand, capacity = instance.demand.copy(), instance.capacity.copy()
    useful, needed, fewest = covering(widened(capacity), demand.sum())
    rules = site_rules(instance.fixed_cost, fewest=fewest, rules=[Rule(useful, 0.0, low=needed)])
    cost = np.array(instance.cost.T, order="C")
    cost[np.ix_(capacity == 0, demand > 0)] = math.inf
    return SplitDemand(rules, cost, demand, capacity, widened(capacity))
