"""The subgradient method of Held, Wolfe and Crowder (1974), on `run.dual()` alone."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Ge, Gt

from algorithms import Run, has_dual, register

# The method ends when the step factor has been halved to below this.
LEAST_FACTOR = 1e-5
# Steps between two repairs.
REPAIR_INTERVAL = 5


@register("subgradient", problems=has_dual, deterministic=True, needs="the model's site subproblem")
def subgradient(
    run: Run, *, factor: Annotated[float, Gt(0)] = 1.0, patience: Annotated[int, Ge(1)] = 50
) -> None:
    """The subgradient method: a proved bound and greedy repairs, with no local search.

    A step is `factor` times Polyak's, which aims at the cost of the best solution. After
    `patience` steps without a better bound, the factor is halved and the method goes back to the
    best multipliers.
    """
    dual = run.dual()
    point = best = dual.evaluate(dual.start)
    dual.repair(point)
    steps = failures = 0
    while factor > LEAST_FACTOR and not run.should_stop():
        multipliers, slope = point.multipliers, point.subgradient
        # A multiplier that is held at a limit would only shorten the step of the others.
        is_held = np.where(slope < 0, multipliers <= dual.lower, multipliers >= dual.upper)
        direction = np.where(is_held, 0.0, dual.scale * slope)
        norm = direction @ slope
        if norm <= 1e-18:
            break
        target = dual.incumbent
        if target == math.inf:
            target = best.value + (0.1 * abs(best.value) or 1.0)
        step = factor * (target - point.value) / norm
        point = dual.evaluate(np.clip(multipliers + step * direction, dual.lower, dual.upper))

        steps, failures = steps + 1, failures + 1
        if steps % REPAIR_INTERVAL == 0:
            dual.repair(point)
        if point.value > best.value + 1e-9 * abs(best.value):
            best, failures = point, 0
        elif failures >= patience:
            point, factor, failures = best, factor / 2, 0
    dual.repair(best)
    dual.repair(point)
