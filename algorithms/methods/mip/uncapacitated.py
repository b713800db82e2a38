"""Sites without capacities: the core of two models."""

from algorithms.methods.mip import parts
from algorithms.methods.mip.formulation import Formulation, tight_form
from algorithms.milp.milp_model import Floats, Indexes, LinearModel
from problems import Instance, Solution


def uncapacitated(
    instance: Instance, fixed_cost: Floats, cost: Floats, worst: Floats, p: int | None
) -> Formulation:
    """The strong form, for customers who pay at most `worst` in an optimal solution.

    Assignments are continuous: once the sites are whole, so are the best assignments.
    """
    model = LinearModel()
    opened = model.variables(fixed_cost, integer=True)
    parts.assignment(model, opened, cost, cost <= worst[:, None], integer=False)
    if p is not None:
        model.add(model.rows(equal=p), opened)

    def nearest(sites: Indexes) -> Solution:
        return Solution(open=sites, primary=sites[cost[:, sites].argmin(axis=1)])

    central = parts.first_sites(instance, fixed_cost + cost.sum(axis=0), p or 1)
    return tight_form(
        model, opened, lambda values: nearest(parts.chosen(values, opened)), nearest(central)
    )
