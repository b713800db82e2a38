"""hardening, with one variable for each customer, primary and backup."""

import numpy as np

from algorithms.methods.mip.backups import pairs_of
from algorithms.methods.mip.formulation import Formulation
from algorithms.methods.mip.hardened import Hardened
from problems.models.hardening import Hardening


def formulate(instance: Hardening) -> Formulation:
    pairs = pairs_of(instance.customers, instance.sites)
    demand, failure = instance.demand[:, None], instance.failure_probability[:, None]
    cost = demand * instance.unit_cost
    at_primary, at_backup = cost[:, :, None], cost[:, None, :]
    # A backup holds the whole demand anyway, so an exposed primary must be cheaper than it, unless
    # it is required and so needs a customer.
    useful = (at_primary < at_backup) & (failure < 1)
    useful[:, list(instance.required_sites)] = True
    core = Hardened(
        instance,
        instance.fixed_cost,
        (1 - failure) * at_primary + failure * at_backup,
        pairs & useful,
        np.broadcast_to(demand, cost.shape),
    )
    core.model.add(core.model.rows(lower=demand.sum()), core.protected, core.room)
    return core.formulation()
