"""The strong form of p-median."""

import numpy as np

from algorithms.methods.mip.formulation import Formulation
from algorithms.methods.mip.uncapacitated import uncapacitated
from problems.models.p_median import PMedian


def formulate(instance: PMedian) -> Formulation:
    # Only m − p sites are closed, so one of a customer's m − p + 1 cheapest is open.
    closed = instance.sites - instance.p
    worst = np.partition(instance.cost, closed, axis=1)[:, closed]
    return uncapacitated(instance, np.zeros(instance.sites), instance.cost, worst, instance.p)
