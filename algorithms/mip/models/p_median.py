"""The strong form of p-median. Once the sites are whole, so are the best assignments."""

import numpy as np

from algorithms.linear import LinearModel
from algorithms.mip import parts
from algorithms.mip.formulation import Formulation
from problems.models.p_median import PMedian


def formulate(instance: PMedian) -> Formulation:
    model, cost = LinearModel(), instance.cost
    opened = model.variables(np.zeros(instance.sites), integer=True)
    model.add(model.rows(equal=instance.p), opened)
    # Only m − p sites are closed, so one of a customer's m − p + 1 cheapest is open.
    closed = instance.sites - instance.p
    useful = cost <= np.partition(cost, closed, axis=1)[:, [closed]]
    parts.assignment(model, opened, cost, useful, integer=False)
    return Formulation(
        model, lambda values: parts.nearest_solution(cost, parts.chosen(values, opened))
    )
