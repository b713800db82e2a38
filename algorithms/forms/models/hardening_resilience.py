"""`hardening-resilience` as a network in which only diverted demand loads a backup."""

import numpy as np

from algorithms.forms.single_source import Backups, SingleSource, network
from algorithms.forms.sites import Rule, covering, site_rules
from problems.models.hardening_resilience import HardeningResilience
from problems.referee import widened


def form(instance: HardeningResilience) -> SingleSource:
    failure, diverted = instance.failure_probability, instance.diverted_demand
    serving = instance.demand[:, None] * instance.unit_cost
    recovery = instance.recovery_cost * instance.capacity
    room, total, fewest = covering(widened(instance.capacity), instance.demand.sum())
    rules = site_rules(
        instance.fixed_cost + failure * recovery,
        instance.fixed_cost + instance.hardening_cost,
        fewest=fewest,
        rules=[
            Rule(0.0, 1.0, low=1),
            Rule(room, room, low=total),
            Rule(recovery, 0.0, high=widened(instance.recovery_budget)),
            Rule(0.0, instance.hardening_cost, high=widened(instance.hardening_budget)),
        ],
    )
    return network(
        rules,
        instance.demand,
        serving + failure * diverted * (instance.penalty_cost - instance.unit_cost),
        serving,
        capacity=instance.capacity,
        backups=Backups(instance.unit_cost, diverted, failure, np.ones(instance.sites), True),
        exposure=diverted * instance.penalty_cost,
        exposure_budget=instance.penalty_budget,
        needs_primary=True,
    )
