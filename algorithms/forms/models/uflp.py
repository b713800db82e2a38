"""`uflp` is the uncapacitated form as it stands."""

from typing import Any

from algorithms.forms.sites import site_rules
from algorithms.forms.uncapacitated_choice import uncapacitated_form
from problems.models.uflp import Uflp


def form(instance: Uflp) -> Any:
    return uncapacitated_form(instance, site_rules(instance.fixed_cost))
