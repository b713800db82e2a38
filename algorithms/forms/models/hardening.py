"""`hardening` as a network in which a protected site carries each customer's whole demand."""

import numpy as np

from algorithms.forms.single_source import Backups, SingleSource, network
from algorithms.forms.sites import Rule, covering, site_rules
from problems.models.hardening import Hardening
from problems.referee import widened


def form(instance: Hardening) -> SingleSource:
    failure = instance.failure_probability
    demand = np.broadcast_to(instance.demand[:, None], instance.unit_cost.shape)
    serving = demand * instance.unit_cost
    room, total, fewest = covering(widened(instance.capacity), instance.demand.sum())
    rules = [
        Rule(0.0, 1.0, low=fewest),
        Rule(0.0, room, low=total),
        Rule(0.0, instance.hardening_cost, high=widened(instance.hardening_budget)),
    ]
    return network(
        site_rules(instance.fixed_cost, instance.fixed_cost + instance.hardening_cost, rules=rules),
        instance.demand,
        (1 - failure) * serving,
        serving,
        capacity=instance.capacity,
        backups=Backups(instance.unit_cost, demand, failure, np.ones(instance.sites), True),
        needs_primary=True,
    )
