"""Costs so large that they stand for "impossible", and that a solution pays all the same.

One such cost can make a relative tolerance wider than all other costs together, so that every
solution looks optimal. Solvers therefore measure their target gap on the other costs.
"""

from typing import NamedTuple

import numpy as np

from problems.assignments import site_costs, transport_costs
from problems.instance import Instance
from problems.solution import Solution

# Prohibitive costs are each this many times any other, and together this many times the rest.
RATIO = 100


class ProhibitiveCosts(NamedTuple):
    """Who pays them, as a sentence names them, and the share of the cost that is not theirs."""

    payers: list[str]
    other_share: float


def prohibitive_costs(instance: Instance, solution: Solution) -> ProhibitiveCosts | None:
    """Those of the feasible `solution`, among its transport and fixed costs; None if it has none.

    At least a quarter of the costs above 0 must be ordinary ones. Otherwise the few small ones,
    such as distances that are 0 but for rounding, are the exception.
    """
    costs = np.concatenate((transport_costs(instance, solution), site_costs(instance, solution)))
    paid = np.sort(costs[costs > 0])
    below = paid.cumsum()[:-1]
    is_step = (paid[1:] >= RATIO * paid[:-1]) & (paid.sum() >= RATIO * below)
    is_step &= 4 * np.arange(1, len(paid)) >= len(paid)
    if not is_step.any():
        return None
    last, customers = int(is_step.argmax()), instance.customers
    payers = [
        instance.customer(at) if at < customers else instance.site(at - customers)
        for at in np.flatnonzero(costs > paid[last]).tolist()
    ]
    return ProhibitiveCosts(payers, float(below[last] / paid.sum()))
