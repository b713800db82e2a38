"""`uflp` is the linear form as it stands."""

from algorithms.forms.linear import Linear
from algorithms.forms.sites import site_rules
from problems.models.uflp import Uflp


def form(instance: Uflp) -> Linear:
    return Linear(site_rules(instance.fixed_cost), instance.cost)
