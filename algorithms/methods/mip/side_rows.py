"""An instance's side constraints on sites, added in the same way to every formulation."""

from dataclasses import replace

import numpy as np

from algorithms.methods.mip.formulation import Formulation
from algorithms.milp.milp_model import Floats
from problems import Solution
from problems.side_constraints import SideConstraints


def constrained(formulation: Formulation, side: SideConstraints) -> Formulation:
    """`formulation`, whose model gains the constraints and whose solutions keep them."""
    model, opened = formulation.model, np.atleast_2d(formulation.opened)
    required = list(side.required_sites)
    model.set_bounds(opened[:, list(side.excluded_sites)], 0, 0)
    if len(opened) == 1:  # A bound, unlike a row, shows in the model's floor.
        model.lower[opened[0, required]] = 1
    else:
        model.add(model.rows(len(required), lower=1), opened[:, required])
    if side.min_sites or side.max_sites:
        model.add(model.rows(lower=side.min_sites or 0, upper=side.max_sites or np.inf), opened)

    def decode(values: Floats) -> Solution:
        """Decoding may close idle sites, but these constraints can be what keeps them open."""
        solution = formulation.decode(values)
        sites = {*solution.open, *required}
        if len(sites) < (side.min_sites or 0):
            sites.update(np.flatnonzero(values[opened].sum(axis=0) > 0.5).tolist())
        return replace(solution, open=tuple(sorted(sites)))

    return replace(formulation, decode=decode)
