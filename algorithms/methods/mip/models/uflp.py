"""The strong form of uflp."""

import math

from algorithms.methods.mip.formulation import Formulation
from algorithms.methods.mip.uncapacitated import uncapacitated
from problems.models.uflp import Uflp
from problems.side_constraints import usable_sites


def formulate(instance: Uflp) -> Formulation:
    # No customer pays more than it would to have a site opened for it alone, if one may open.
    can_open = usable_sites(instance) & (instance.max_sites is None)
    worst = (instance.cost + instance.fixed_cost).min(axis=1, where=can_open, initial=math.inf)
    return uncapacitated(instance, instance.fixed_cost, instance.cost, worst, None)
