"""`p-median` is the uncapacitated form with free sites, exactly p of them."""

from typing import Any

import numpy as np

from algorithms.forms.sites import site_rules
from algorithms.forms.uncapacitated_choice import uncapacitated_form
from problems.models.p_median import PMedian


def form(instance: PMedian) -> Any:
    rules = site_rules(np.zeros(instance.sites), fewest=instance.p, most=instance.p)
    return uncapacitated_form(instance, rules)
