"""The proximal bundle method, with a step control after Kiwiel (1990), on `run.dual()` alone.

Each evaluation gives a cut: a plane that lies above the dual function. A step maximises the least
of the cuts in the bundle, less the squared distance from the center divided by twice `step`.
"""

import math
from typing import Annotated

import numpy as np
from annotated_types import Ge, Gt

from algorithms import Dual, Run, has_dual, register
from problems import Array

# The center moves if a step gains this share of what the cuts promised.
SERIOUS = 0.1
# After so many steps in a row that leave the center where it is, the step size is halved.
PATIENCE = 10
# Steps over which the progress is measured, and between two repairs.
WINDOW, REPAIR_INTERVAL = 200, 3


@register("bundle", problems=has_dual, deterministic=True, needs="the model's site subproblem")
def bundle(
    run: Run, *, size: Annotated[int, Ge(2)] = 40, tolerance: Annotated[float, Gt(0)] = 1e-6
) -> None:
    """The proximal bundle method: a proved bound and greedy repairs, with no local search.

    It keeps at most `size` cuts. It ends when they promise no gain, or when the bound rises by
    less than the share `tolerance`.
    """
    dual = run.dual()
    center = dual.evaluate(dual.start)
    dual.repair(center)
    # A cut is a slope, and its error: how far it lies above the dual function at the center.
    slopes, errors, weights = center.subgradient[None], np.zeros(1), np.ones(1)
    gap = min(dual.incumbent - center.value, abs(center.value) or math.inf)
    norm = float(center.subgradient @ (dual.scale * center.subgradient))
    step = 0.1 * (gap if 0 < gap < math.inf else 1.0) / max(norm, 1.0)
    history, successes, failures = [center.value], 0, 0
    while not run.should_stop():
        weights, move = best_move(dual, center.multipliers, slopes, errors, step, weights)
        promise = float(weights @ (slopes @ move + errors))
        point = dual.evaluate(np.clip(center.multipliers + move, dual.lower, dual.upper))
        if promise <= 1e-12 * abs(center.value):
            dual.repair(point)
            break
        gain = point.value - center.value
        error = max(gain - float(point.subgradient @ move), 0.0)
        slopes, errors, weights = reduced(slopes, errors, weights, size - 1)
        slopes = np.vstack([slopes, point.subgradient])
        errors, weights = np.append(errors, error), np.append(weights, 0.0)

        # The step size at the top of a parabola through the promised slope and the real gain.
        fitted = step / (2 * max(1 - gain / promise, 0.05))
        if gain >= SERIOUS * promise:
            errors = np.maximum(errors + slopes @ move - gain, 0.0)
            if successes and fitted >= step:
                step = fitted
            elif successes > 3:
                step *= 2
            center, successes, failures = point, successes + 1, 0
        else:
            successes, failures = 0, failures + 1
            if failures > 3 and error > 10 * promise:
                step, failures = max(fitted, step / 10), 0
            elif failures >= PATIENCE:
                step, failures = step / 2, 0

        history.append(max(history[-1], point.value))
        if len(history) % REPAIR_INTERVAL == 0:
            dual.repair(point)
        if len(history) > WINDOW and history[-1] - history[-WINDOW] <= tolerance * abs(history[-1]):
            break
    dual.repair(center)


def reduced(slopes: Array, errors: Array, weights: Array, size: int) -> tuple[Array, Array, Array]:
    """At most `size` cuts that give the same step: an unused one goes, or the lightest merge."""
    if len(weights) <= size:
        return slopes, errors, weights
    if weights.min() == 0:
        kept = np.arange(len(weights)) != weights.argmin()
        return slopes[kept], errors[kept], weights[kept]
    light, kept = np.split(np.argsort(weights, kind="stable"), [2])
    shares = weights[light] / weights[light].sum()
    return (
        np.vstack([slopes[kept], shares @ slopes[light]]),
        np.append(errors[kept], shares @ errors[light]),
        np.append(weights[kept], weights[light].sum()),
    )


def best_move(
    dual: Dual, center: Array, slopes: Array, errors: Array, step: float, weights: Array
) -> tuple[Array, Array]:
    """(the weight of each cut, the best move from `center`), starting from the last `weights`.

    The move follows the weighted slopes, except where a multiplier meets a limit. Which ones do is
    guessed from the last weights, and corrected a few times.
    """
    reach, down, up = step * dual.scale, dual.lower - center, dual.upper - center
    wanted = reach * (weights @ slopes)
    move = np.clip(wanted, down, up)
    for _ in range(3):
        is_free = move == wanted
        free = slopes[:, is_free] * np.sqrt(reach[is_free])
        weights = least_on_simplex(free @ free.T, errors + slopes @ np.where(is_free, 0.0, move))
        wanted = reach * (weights @ slopes)
        move = np.clip(wanted, down, up)
        if np.array_equal(move == wanted, is_free):
            break
    return weights, move


def least_on_simplex(quadratic: Array, linear: Array) -> Array:
    """The weights w ≥ 0, with a sum of 1, that minimise  w · quadratic · w / 2 + linear · w."""
    # SciPy takes long to import, and listing the algorithms imports this file.
    from scipy.linalg import solve_triangular
    from scipy.optimize import nnls

    linear = linear - linear.min()
    unit = (quadratic.diagonal() + linear).min() or 1.0
    ridge = np.diag(1e-10 * (quadratic.diagonal() + linear) / unit + 1e-12)
    root = np.linalg.cholesky((quadratic / unit + 1.0) + ridge)
    # With the square completed, the task is to find the shortest mix of these columns. It is the
    # normalised answer to a least-squares problem with non-negative weights.
    columns = root.T + solve_triangular(root, linear / unit, lower=True)[:, None]
    target = np.append(np.zeros(len(linear)), 1.0)
    weights, _ = nnls(np.vstack([columns, np.ones(len(linear))]), target, maxiter=50 * len(linear))
    return weights / weights.sum()
