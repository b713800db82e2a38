"""`capacitated` as a network whose open capacity must cover all demand."""

from algorithms.forms.single_source import SingleSource, network
from algorithms.forms.sites import Rule, covering, site_rules
from problems.models.capacitated import Capacitated
from problems.referee import widened


def form(instance: Capacitated) -> SingleSource:
    room, demand, fewest = covering(widened(instance.capacity), instance.demand.sum())
    rules = site_rules(instance.fixed_cost, fewest=fewest, rules=[Rule(room, 0.0, low=demand)])
    return network(rules, instance.demand, instance.cost, capacity=instance.capacity)
