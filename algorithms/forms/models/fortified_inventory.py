"""`fortified-inventory` as a pooling network in which a failed share flows to the backup."""

import numpy as np

from algorithms.forms.single_source import Backups, SingleSource, network
from algorithms.forms.sites import Rule, site_rules
from problems.models.fortified_inventory import FortifiedInventory
from problems.referee import widened


def form(instance: FortifiedInventory) -> SingleSource:
    demand, failure = instance.demand[:, None], instance.failure_probability
    order, holding = instance.order_cost, instance.holding_cost
    serving = demand * instance.unit_cost
    fortifying = instance.fortify_fixed_cost + instance.fortify_rate * failure
    free, whole = np.zeros(instance.sites), np.ones(instance.sites)
    budget = Rule(0.0, fortifying, high=widened(instance.budget))
    return network(
        site_rules(free, free, fewest=instance.p, most=instance.p, rules=[budget]),
        instance.demand,
        (1 - failure) * serving,
        serving,
        pooling=instance.inbound_cost * np.sqrt(2 * order / holding) + np.sqrt(2 * order * holding),
        backups=Backups(instance.unit_cost, demand * failure, whole, 1 - failure, False),
    )
