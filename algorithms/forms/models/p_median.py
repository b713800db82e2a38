"""`p-median` is the uncapacitated form with free sites, exactly p of them."""

import numpy as np

from algorithms.forms.sites import site_rules
from algorithms.forms.uncapacitated import Uncapacitated
from problems.models.p_median import PMedian


def form(instance: PMedian) -> Uncapacitated:
    rules = site_rules(np.zeros(instance.sites), fewest=instance.p, most=instance.p)
    return Uncapacitated(rules, instance.cost)
