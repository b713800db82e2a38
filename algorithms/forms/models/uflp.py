"""`uflp` is the uncapacitated form as it stands."""

from algorithms.forms.sites import site_rules
from algorithms.forms.uncapacitated import Uncapacitated
from problems.models.uflp import Uflp


def form(instance: Uflp) -> Uncapacitated:
    return Uncapacitated(site_rules(instance.fixed_cost), instance.cost)
