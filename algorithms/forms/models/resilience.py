"""`resilience` as a capacitated network with budgets for recovery and for penalties."""

from algorithms.forms.single_source import SingleSource, network
from algorithms.forms.sites import Rule, covering, site_rules
from problems.models.resilience import Resilience
from problems.referee import widened


def form(instance: Resilience) -> SingleSource:
    demand, failure = instance.demand[:, None], instance.failure_probability
    recovery = instance.recovery_cost * instance.capacity
    penalty = demand * instance.recovery_time * instance.penalty_cost
    room, total, fewest = covering(widened(instance.capacity), instance.demand.sum())
    rules = [
        Rule(room, 0.0, low=total),
        Rule(recovery, 0.0, high=widened(instance.recovery_budget)),
    ]
    return network(
        site_rules(instance.fixed_cost + failure * recovery, fewest=fewest, rules=rules),
        instance.demand,
        demand * instance.unit_cost + failure * penalty,
        capacity=instance.capacity,
        exposure=penalty,
        exposure_budget=instance.penalty_budget,
    )
