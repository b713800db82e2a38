"""A user's model, through the site subproblem that came with it. It runs as Python."""

import math
from dataclasses import dataclass

import numpy as np

from algorithms.compiled import Floats, Ints
from algorithms.dual.node import Node
from algorithms.dual.relaxation import (
    SOLVE_SITE,
    Relaxation,
    serving_rows,
)
from algorithms.dual.user_subproblems import SUBPROBLEMS, Subproblem
from algorithms.forms.black_box import BlackBox
from algorithms.search.landscape import Design
from problems import Instance


@dataclass(frozen=True)
class BlackBoxKernel:
    instance: Instance
    subproblem: Subproblem


class BlackBoxRelaxation(Relaxation):
    def __init__(self, form: BlackBox) -> None:
        self.kernel = BlackBoxKernel(form.instance, SUBPROBLEMS[form.problem.name])
        self.rules = form.rules
        self.rows = serving_rows(
            form.instance.customers, bool(form.problem.may_skip(form.instance))
        )

    def first_multipliers(self, design: Design) -> Floats:
        customers = len(design.primary)
        return np.full(customers, design.cost / customers if design.cost < math.inf else 0.0)


@SOLVE_SITE.of(BlackBoxKernel)
def _solve_site(
    kernel: BlackBoxKernel,
    node: Node,
    multipliers: Floats,
    site: int,
    state: int,
    exact: bool,
    picks: Ints,
) -> tuple[float, int]:
    value, customers = kernel.subproblem(kernel.instance, site, multipliers.copy())
    taken = np.array(list(customers))
    if len(taken) and (
        taken.dtype.kind not in "iu"
        or len(np.unique(taken)) < len(taken)
        or not 0 <= taken.min() <= taken.max() < len(multipliers)
    ):
        raise ValueError(f"the subproblem of site {site} must return distinct customer indexes")
    if not value > -math.inf:
        raise ValueError(f"the subproblem of site {site} returned the value {value}")
    picks[: len(taken)] = taken
    return float(value), len(taken)


RELAXATION = BlackBoxRelaxation
