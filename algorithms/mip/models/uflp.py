"""The strong form of uflp. Once the sites are whole, so are the best assignments."""

from algorithms.linear import LinearModel
from algorithms.mip import parts
from algorithms.mip.formulation import Formulation
from problems.models.uflp import Uflp


def formulate(instance: Uflp) -> Formulation:
    model, cost = LinearModel(), instance.cost
    opened = model.variables(instance.fixed_cost, integer=True)
    # No customer pays more than it would to have a site opened for it alone.
    useful = cost <= (cost + instance.fixed_cost).min(axis=1, keepdims=True)
    parts.assignment(model, opened, cost, useful, integer=False)
    return Formulation(
        model, lambda values: parts.nearest_solution(cost, parts.chosen(values, opened))
    )
