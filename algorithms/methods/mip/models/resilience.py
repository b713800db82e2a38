"""resilience: single-source capacitated location with two budgets."""

from algorithms.methods.mip import parts
from algorithms.methods.mip.formulation import Formulation
from algorithms.methods.mip.single_source import SingleSource
from problems.models.resilience import Resilience


def formulate(instance: Resilience) -> Formulation:
    demand, failure = instance.demand[:, None], instance.failure_probability
    recovery = instance.recovery_cost * instance.capacity
    penalty = demand * instance.recovery_time * instance.penalty_cost
    core = SingleSource(
        instance.fixed_cost + failure * recovery,
        demand * instance.unit_cost + failure * penalty,
        instance.demand,
        instance.capacity,
    )
    parts.budget(core.model, core.opened, recovery, instance.recovery_budget)
    parts.budget(core.model, core.serves, penalty, instance.penalty_budget)
    return core.formulation()
