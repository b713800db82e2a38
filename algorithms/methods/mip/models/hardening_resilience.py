"""hardening-resilience, with one variable for each customer, primary and backup."""

from algorithms.methods.mip import parts
from algorithms.methods.mip.backups import pairs_of
from algorithms.methods.mip.formulation import Formulation
from algorithms.methods.mip.hardened import Hardened
from problems.models.hardening_resilience import HardeningResilience


def formulate(instance: HardeningResilience) -> Formulation:
    pairs = pairs_of(instance.customers, instance.sites)
    failure, diverted = instance.failure_probability, instance.diverted_demand
    recovery = instance.recovery_cost * instance.capacity
    penalty = diverted * instance.penalty_cost
    moving = failure * diverted
    at_primary = (instance.demand[:, None] - moving) * instance.unit_cost + failure * penalty
    at_backup = moving[:, :, None] * instance.unit_cost[:, None, :]
    core = Hardened(
        instance,
        instance.fixed_cost + failure * recovery,
        at_primary[:, :, None] + at_backup,
        pairs,
        diverted,
    )
    model = core.model
    parts.budget(model, core.exposed, recovery, instance.recovery_budget)
    parts.budget(model, core.pair, penalty[:, :, None], instance.penalty_budget)
    model.add(model.rows(lower=instance.demand.sum()), [core.exposed, core.protected], core.room)
    return core.formulation()
