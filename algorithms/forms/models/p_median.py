"""`p-median` is the linear form with free sites, exactly p of them."""

import numpy as np

from algorithms.forms.linear import Linear
from algorithms.forms.sites import site_rules
from problems.models.p_median import PMedian


def form(instance: PMedian) -> Linear:
    rules = site_rules(np.zeros(instance.sites), fewest=instance.p, most=instance.p)
    return Linear(rules, instance.cost)
