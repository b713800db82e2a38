"""The volume algorithm of Barahona and Anbil (2000), on `run.dual()` alone."""

import math
from collections import deque
from typing import Annotated

import numpy as np
from annotated_types import Ge, Gt, Le

from algorithms import Run, has_dual, register

# The step factor grows after a good step, up to a limit, and shrinks after a row of failures.
GROWTH, LARGEST_FACTOR, SHRINKAGE = 1.3, 2.0, 0.66
# It shrinks at once if a step loses this share of the gap, as happens when the target is poor.
OVERSHOOT = 0.3
# Steps between two looks at the progress, and between two repairs.
WINDOW, REPAIR_INTERVAL = 100, 10
# How many of the last repaired points are also repaired as an average.
SAMPLE = 20


@register("volume", problems=has_dual, deterministic=True, needs="the model's site subproblem")
def volume(
    run: Run,
    *,
    factor: Annotated[float, Gt(0)] = 0.5,
    weight: Annotated[float, Gt(0), Le(1)] = 0.3,
    patience: Annotated[int, Ge(1)] = 10,
    tolerance: Annotated[float, Gt(0)] = 1e-6,
) -> None:
    """The volume algorithm: a proved bound and greedy repairs, with no local search.

    Each step leaves from the best multipliers, along an average of the subgradients in which the
    newest has at most `weight`. It is `factor` times Polyak's step. One very bad step shortens
    it, and so do `patience` failures in a row. The method ends when the bound rises by less than
    the share `tolerance`.
    """
    dual = run.dual()
    center = dual.evaluate(dual.start)
    dual.repair(center)
    average, history = center.subgradient, [center.value]
    recent = deque([center], maxlen=SAMPLE)
    steps = failures = 0
    while not run.should_stop():
        multipliers = center.multipliers
        # A multiplier that is held at a limit would only shorten the step of the others.
        is_held = np.where(average < 0, multipliers <= dual.lower, multipliers >= dual.upper)
        scale = np.where(is_held, 0.0, dual.scale)
        direction = scale * average
        norm = direction @ average
        if norm <= 1e-18:
            if average is center.subgradient:
                break
            # Opposite subgradients have cancelled, which says nothing about the center.
            average = center.subgradient
            continue
        target = dual.incumbent
        if target == math.inf:
            target = center.value + (0.1 * abs(center.value) or 1.0)
        step = factor * (target - center.value) / norm
        point = dual.evaluate(np.clip(multipliers + step * direction, dual.lower, dual.upper))

        if point.value > center.value:
            center, failures = point, 0
            if direction @ point.subgradient >= 0:
                factor = min(GROWTH * factor, LARGEST_FACTOR)
        else:
            failures += 1
            overshot = center.value - point.value > OVERSHOOT * (target - center.value)
            if overshot or failures >= patience:
                factor, failures = SHRINKAGE * factor, 0

        # The new subgradient gets the share that makes the average shortest, within limits.
        change = point.subgradient - average
        spread = change @ (scale * change)
        share = -(direction @ change) / spread if spread > 0 else weight
        average = average + min(max(share, weight / 10), weight) * change

        steps += 1
        if steps % REPAIR_INTERVAL == 0:
            recent.append(point)
            dual.repair(point)
        if steps % WINDOW == 0:
            dual.repair(*recent)
            # Once the bound rises slowly, the average needs a longer memory.
            if center.value - history[-1] < 0.01 * abs(center.value):
                weight = max(weight / 2, min(weight, 0.01))
            history.append(center.value)
            if len(history) > 3 and center.value - history[-4] <= tolerance * abs(center.value):
                break
    dual.repair(center)
