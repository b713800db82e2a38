"""`capacitated-p-median` as a network of free sites, exactly p of them."""

import numpy as np

from algorithms.forms.single_source import SingleSource, network
from algorithms.forms.sites import Rule, covering, site_rules
from problems.models.capacitated_p_median import CapacitatedPMedian
from problems.referee import widened


def form(instance: CapacitatedPMedian) -> SingleSource:
    room, demand, _ = covering(widened(instance.capacity), instance.demand.sum())
    # Where any p sites cover the demand, the rule would only slow the choice of sites.
    binds = np.sort(room)[: instance.p].sum() < demand
    rules = site_rules(
        np.zeros(instance.sites),
        fewest=instance.p,
        most=instance.p,
        rules=[Rule(room, 0.0, low=demand)] if binds else [],
    )
    return network(rules, instance.demand, instance.cost, capacity=instance.capacity)
