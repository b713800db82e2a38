"""A user's model, through the site subproblem that came with it. The engine runs it as Python."""

import math
from dataclasses import dataclass

import numpy as np

from algorithms.compiled import Floats, Ints
from algorithms.forms.opaque import Opaque
from algorithms.lagrangian.node import Node
from algorithms.lagrangian.relaxation import (
    PRICE_SITE,
    Relaxation,
    serving_rows,
)
from algorithms.lagrangian.subproblems import SUBPROBLEMS, Subproblem
from algorithms.local_search.landscape import Design
from problems import Instance


@dataclass(frozen=True)
class OpaqueKernel:
    instance: Instance
    subproblem: Subproblem


class OpaqueRelaxation(Relaxation):
    def __init__(self, form: Opaque) -> None:
        self.kernel = OpaqueKernel(form.instance, SUBPROBLEMS[form.problem.name])
        self.rules = form.rules
        self.rows = serving_rows(
            form.instance.customers, bool(form.problem.may_skip(form.instance))
        )

    def first_multipliers(self, design: Design) -> Floats:
        customers = len(design.primary)
        return np.full(customers, design.cost / customers if design.cost < math.inf else 0.0)


@PRICE_SITE.of(OpaqueKernel)
def _price_site(
    kernel: OpaqueKernel,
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


RELAXATION = OpaqueRelaxation
