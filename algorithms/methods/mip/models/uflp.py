"""The strong form of uflp."""

from algorithms.methods.mip.formulation import Formulation
from algorithms.methods.mip.uncapacitated import uncapacitated
from problems.models.uflp import Uflp


def formulate(instance: Uflp) -> Formulation:
    # No customer pays more than it would to have a site opened for it alone.
    worst = (instance.cost + instance.fixed_cost).min(axis=1)
    return uncapacitated(instance.fixed_cost, instance.cost, worst, None)
