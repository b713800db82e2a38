"""The uncapacitated form: an open site takes every customer whose multiplier exceeds its cost."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints, vectorised
from algorithms.dual.node import Node
from algorithms.dual.relaxation import (
    RECORD_SITE,
    SOLVE_SITE,
    Relaxation,
    are_whole,
    serving_rows,
)
from algorithms.forms.sites import OPEN
from algorithms.forms.uncapacitated import Uncapacitated
from algorithms.search.landscape import Design


@by_reference
class UncapacitatedKernel(NamedTuple):
    cost: Floats  # [site, customer]


class UncapacitatedRelaxation(Relaxation):
    roles = 0

    def __init__(self, form: Uncapacitated) -> None:
        self.kernel, self.rules = UncapacitatedKernel(np.array(form.cost.T, order="C")), form.rules
        fixed_cost, nearest = form.rules.fixed_cost[:, OPEN], form.cost.min(axis=1)
        unusable = np.isinf(form.cost)
        self.rows = serving_rows(len(form.cost), may_skip=False)
        self.floor = float(nearest.sum() + fixed_cost.min())
        self._dearest = np.full(len(nearest), math.inf)
        if unusable.any():  # Only then can there be no solution.
            self._dearest = form.cost.max(axis=1, where=~unusable, initial=0.0)
            most = self._dearest.sum() + fixed_cost.sum(where=fixed_cost < math.inf)
            self.ceiling = float(1.01 * most) or 1.0
        self.whole = are_whole(form.cost, fixed_cost)

    def first_multipliers(self, design: Design) -> Floats:
        """Each customer's cost, a step toward its second site, and a share of the fixed costs."""
        cost = np.sort(self.kernel.cost[design.state == OPEN], axis=0)[:2]
        cost = np.minimum(cost, self._dearest)
        fixed_cost = self.rules.fixed_cost[design.state == OPEN, OPEN].sum()
        return cost[0] + 0.2 * (cost[-1] - cost[0]) + fixed_cost / cost.shape[1]


@vectorised
def _negative_part(cost: Floats, multipliers: Floats) -> float:
    total = 0.0
    for customer in range(len(cost)):
        reduced_cost = cost[customer] - multipliers[customer]
        total += reduced_cost if reduced_cost < 0 else 0.0
    return total


@SOLVE_SITE.of(UncapacitatedKernel)
def _solve_site(
    kernel: UncapacitatedKernel,
    node: Node,
    multipliers: Floats,
    site: int,
    state: int,
    exact: bool,
    picks: Ints,
) -> tuple[float, int]:
    return _negative_part(kernel.cost[site], multipliers), 0


@RECORD_SITE.of(UncapacitatedKernel)
def _record_site(
    kernel: UncapacitatedKernel,
    multipliers: Floats,
    site: int,
    state: int,
    picks: Ints,
    subgradient: Floats,
) -> None:
    cost = kernel.cost[site]
    for customer in range(len(cost)):
        subgradient[customer] -= cost[customer] < multipliers[customer]


RELAXATION = UncapacitatedRelaxation
