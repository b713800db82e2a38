"""Sites with capacities, and one site for each customer: the core of two models."""

import numpy as np

from algorithms.methods.mip import parts
from algorithms.methods.mip.formulation import Formulation, tight_form
from algorithms.milp.milp_model import Floats, LinearModel
from problems import Solution


class SingleSource:
    """The strong form, with a knapsack for each site and a row that covers total demand."""

    def __init__(self, fixed_cost: Floats, cost: Floats, demand: Floats, capacity: Floats) -> None:
        self.model = model = LinearModel()
        room = np.minimum(parts.room(capacity, demand), demand.sum())
        self.opened = model.variables(fixed_cost, integer=True)
        fits = demand[:, None] <= room
        self.serves = parts.assignment(model, self.opened, cost, fits, integer=True)
        model.add(parts.capacities(model, self.opened, room), self.serves, demand[:, None])
        model.add(model.rows(lower=demand.sum()), self.opened, room)

    def formulation(self) -> Formulation:
        return tight_form(self.model, self.opened, self._decode)

    def _decode(self, values: Floats) -> Solution:
        primary = values[self.serves].argmax(axis=1)
        return Solution(open=np.unique(primary), primary=primary)
