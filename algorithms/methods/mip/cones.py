"""Square roots of pooled demand, stated as second-order cones."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from algorithms.milp.milp_model import ABSENT, Floats, Indexes, LinearModel


@dataclass(frozen=True)
class Cone:
    """height² ≥ Σ load × choice², which for 0-1 choices is height ≥ √(the chosen load).

    Each row of `choices` is a customer's, who takes at most one of them. Its `loads` ascend.
    """

    height: int
    choices: Indexes
    loads: Floats

    def facet(self, values: Floats) -> Floats:
        """The coefficients a of the cut height ≥ a · choices that is deepest at `values`.

        The root is submodular, so Edmonds' greedy order gives the convex hull of the cone's 0-1
        points: the extended polymatroid cuts of Atamtürk and Narayanan (2008). A customer's
        loads enter as increments, each taken by the choices of that load or more.
        """
        taken = values[:, ::-1].cumsum(axis=1)[:, ::-1]
        order = np.argsort(-taken, axis=None, kind="stable")
        increments = np.diff(self.loads, axis=1, prepend=0).ravel()
        gains = np.empty(len(order))
        gains[order] = np.diff(np.sqrt(increments[order].cumsum()), prepend=0)
        return gains.reshape(self.loads.shape).cumsum(axis=1)


class ConicModel(LinearModel):
    """A linear model with cones."""

    def __init__(self) -> None:
        super().__init__()
        self.cones: list[Cone] = []

    def charge_roots(self, factors: Floats, pools: Iterable[tuple[Indexes, Floats]]) -> None:
        """Add factor × √(Σ load × choice) to the objective for each pool of (choices, loads).

        Both are [customer][choice] arrays. The heights are added as one block, since each new
        block copies all the variables.
        """
        costs: list[float] = []
        for factor, (choices, loads) in zip(factors, pools, strict=True):
            loads = np.where(choices == ABSENT, 0.0, loads)
            order = np.argsort(loads, axis=1, kind="stable")
            choices = np.take_along_axis(choices, order, 1)
            loads = np.take_along_axis(loads, order, 1)
            counts = loads[:, -1] > 0
            if factor and counts.any():
                # In units of a mean load, the solver's absolute tolerance is a relative one.
                unit, height = loads[counts, -1].mean(), len(self.cost) + len(costs)
                self.cones.append(Cone(height, choices[counts], loads[counts] / unit))
                costs.append(factor * np.sqrt(unit))
        self.variables(costs, upper=np.inf)
