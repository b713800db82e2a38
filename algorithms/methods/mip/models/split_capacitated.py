"""The strong form of capacitated location with split demand."""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from algorithms.forms import form_of
from algorithms.methods.mip import parts
from algorithms.methods.mip.formulation import Formulation, tight_form
from algorithms.milp.milp_model import Floats, LinearModel, Result
from algorithms.subproblems.best_shares import PREMIUM, best_shares, solution_of
from problems import Solution
from problems.models.split_capacitated import SplitCapacitated


def formulate(instance: SplitCapacitated) -> Formulation:
    """The model has the capacities that the referee accepts, so that its bound holds."""
    form, model, total = form_of(instance), LinearModel(), instance.demand.sum()
    room, cost = np.minimum(form.room, total), form.cost.T
    opened = model.variables(instance.fixed_cost, integer=True)
    shares = parts.assignment(model, opened, cost, cost < inf, integer=False)
    model.add(parts.capacities(model, opened, room), shares, instance.demand[:, None])
    model.add(model.rows(lower=total), opened, room)

    def decode(values: Floats) -> Solution:
        """The solver's own shares may overload a site by its tolerance, on top of the referee's."""
        state = values[opened].astype(np.int64)
        return solution_of(state, best_shares(form, state, np.zeros(len(state)), inf, inf))

    formulation = tight_form(model, opened, decode)

    def solve(model: LinearModel, *, gap: float, **limits: Any) -> Result:
        """Decoding may add PREMIUM to the cost, which the solver's gap must leave room for."""
        return formulation.solve(model, gap=max(gap - PREMIUM, 0.1 * gap), **limits)

    return replace(formulation, solve=solve)
