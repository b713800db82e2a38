"""Dual ascent by the volume algorithm (Barahona and Anbil, 2000).

Steps leave from the best multipliers so far, along an average of recent subgradients. The same
average of the relaxed solutions tells which sites and links are fractional.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import (
    Floats,
    Scalars,
    leaf,
    now,
    scalars,
    specialised,
    vectorised,
)
from algorithms.dual.node import Node
from algorithms.dual.relaxation import Rows
from algorithms.dual.relaxed_problem import RelaxedProblem, evaluate
from algorithms.forms.sites import CLOSED

# A step that loses this many times the gap is shortened at once.
OVERSHOOT = 2.0


class VolumeParams(NamedTuple):
    """An ascent has stalled when `window` steps close less than `progress` of its gap."""

    window: int
    progress: float
    factor: float  # Of the first step.
    memory: float  # The largest weight of a new subgradient in the average, at first.
    failures: int  # Steps in a row without gain that shorten the step.


@by_reference
class Ascent(NamedTuple):
    center: Floats  # The best multipliers so far.
    trial: Floats  # The multipliers after the next step.
    direction: Floats  # The average of the subgradients.
    site_share: Floats  # [site, state], in units of the total weight, as is `link_share`.
    link_share: Floats  # [role, site, customer]
    status: Scalars  # See `_first_status`.


def _first_status(step_factor: float, largest_share: float) -> Scalars:
    return scalars(
        bound=-math.inf,  # At the center.
        step_factor=step_factor,
        largest_share=largest_share,  # That a new subgradient may get in the average.
        total_weight=0.0,  # Of the relaxed solutions in the averages.
        failures=0,  # Steps in a row that have not raised the bound.
        earlier_bound=-math.inf,  # At the start of the window.
        steps=0,
    )


def new_ascent(node: Node, rows: int) -> Ascent:
    center, trial, direction = np.zeros((3, rows))
    return Ascent(
        center,
        trial,
        direction,
        np.zeros(node.states.shape),
        np.zeros(node.links.shape),
        _first_status(0.0, 0.0),
    )


def restart(ascent: Ascent, multipliers: Floats, params: VolumeParams) -> None:
    ascent.center[:] = multipliers
    ascent.site_share.fill(0)
    ascent.link_share.fill(0)
    first = _first_status(params.factor, params.memory)
    for name in first.dtype.names:
        ascent.status[name] = first[name]


@specialised
def ascend(
    kernel: Any,
    node: Node,
    relaxed: RelaxedProblem,
    ascent: Ascent,
    params: VolumeParams,
    steps: int,
    cutoff: float,
    upper: float,
    deadline: float,
) -> tuple[int, bool]:
    """Take up to `steps` steps, and return (steps taken, whether the ascent has stalled).

    `cutoff` is the bound that suffices, and `upper` the cost that steps aim at, perhaps infinite.
    Unless the cutoff was reached, `relaxed` ends on a thorough evaluation of the best multipliers.
    """
    status = ascent.status
    taken, stalled, last = 0, False, False
    while True:
        target = upper
        if upper == math.inf and status["bound"] > -math.inf:
            target = status["bound"] + 0.1 * abs(status["bound"]) + 1e-9
        stepping = status["total_weight"] > 0 and not last
        if stepping and not _step(relaxed.rows, ascent, target):
            stalled, last, stepping = True, True, False
        multipliers = ascent.trial if stepping else ascent.center
        bound = evaluate(kernel, node, relaxed, multipliers, last)
        taken += 1
        if last or bound >= cutoff:
            if bound >= cutoff and stepping:
                _recenter(ascent)
            status["bound"] = max(status["bound"], bound)
            return taken, stalled
        stalled = _update(relaxed, ascent, params, bound, min(cutoff, target))
        last = stalled or taken >= steps or now() > deadline


@leaf
def _recenter(ascent: Ascent) -> None:
    for row in range(len(ascent.center)):
        ascent.center[row] = ascent.trial[row]


@vectorised
def _step(rows: Rows, ascent: Ascent, target: float) -> bool:
    """Set trial = center + step factor × (target − bound) / ‖direction‖² × direction.

    Returns False if the direction is null, so that the center is optimal.
    """
    center, direction, norm = ascent.center, ascent.direction, 0.0
    for row in range(len(center)):
        norm += _free(rows, row, center[row], direction[row]) * direction[row] ** 2
    if not norm > 1e-18:
        return False
    length = ascent.status["step_factor"] * (target - ascent.status["bound"]) / norm
    for row in range(len(center)):
        moved = center[row] + length * rows.scale[row] * direction[row]
        ascent.trial[row] = min(max(moved, rows.lower[row]), rows.upper[row])
    return True


@leaf
def _free(rows: Rows, row: int, multiplier: float, heading: float) -> float:
    """The row's scale, or 0 if its multiplier is at a limit and heading out."""
    held = ((heading < 0) & (multiplier <= rows.lower[row])) | (
        (heading > 0) & (multiplier >= rows.upper[row])
    )
    return 0.0 if held else rows.scale[row]


@vectorised
def _products(rows: Rows, ascent: Ascent, subgradient: Floats) -> tuple[float, float, float]:
    """The inner products of the old direction and the new subgradient, on the free rows."""
    old_old = old_new = new_new = 0.0
    for row in range(len(subgradient)):
        old, new, multiplier = ascent.direction[row], subgradient[row], ascent.center[row]
        scale = _free(rows, row, multiplier, old + 0.1 * new)
        old_old += scale * old * old
        old_new += scale * old * new
        new_new += scale * new * new
    return old_old, old_new, new_new


@leaf
def _update(
    relaxed: RelaxedProblem, ascent: Ascent, params: VolumeParams, bound: float, goal: float
) -> bool:
    """Update the averages, the center and the step factor. True if the ascent has stalled.

    The new subgradient gets the share that makes the average shortest, within limits. The factor
    grows after a gain that agrees with the direction, and shrinks after a run of failures.
    """
    status = ascent.status
    if status["total_weight"] == 0:
        status["bound"] = status["earlier_bound"] = bound
        _average(relaxed, ascent, 1.0)
        return False
    old_old, old_new, new_new = _products(relaxed.rows, ascent, relaxed.subgradient)
    spread = old_old - 2 * old_new + new_new
    shortest = (old_old - old_new) / spread if spread > 0 else 1.0
    _average(
        relaxed, ascent, min(max(shortest, status["largest_share"] / 10), status["largest_share"])
    )
    if bound > status["bound"]:
        _recenter(ascent)
        status["bound"], status["failures"] = bound, 0
        if old_new >= 0:
            status["step_factor"] = min(status["step_factor"] * 1.3, 2.0)
    else:
        status["failures"] += 1
        overshot = status["bound"] - bound > OVERSHOOT * (goal - status["bound"])
        if overshot or status["failures"] >= params.failures:
            status["step_factor"], status["failures"] = status["step_factor"] * 0.66, 0
    status["steps"] += 1
    if status["steps"] % params.window > 0:
        return False
    gain, gap = status["bound"] - status["earlier_bound"], goal - status["earlier_bound"]
    status["earlier_bound"] = status["bound"]
    if gain < 0.1 * gap:
        status["largest_share"] = max(status["largest_share"] / 2, 0.01)
    return gain < params.progress * gap


@leaf
def _average(relaxed: RelaxedProblem, ascent: Ascent, share: float) -> None:
    """Give the relaxed solution that share of the averages."""
    for row in range(len(ascent.direction)):
        ascent.direction[row] += share * (relaxed.subgradient[row] - ascent.direction[row])
    # The unit grows instead of the old shares shrinking, so only the picks are touched.
    total = ascent.status["total_weight"]
    if total > 1e200:
        _divide(ascent.site_share, total)
        for role in range(len(ascent.link_share)):
            _divide(ascent.link_share[role], total)
        total = 1.0
    weight = total * share / (1 - share) if total > 0 else 1.0
    ascent.status["total_weight"] = total + weight
    customers = ascent.link_share.shape[2]
    for site, state in enumerate(relaxed.state):
        ascent.site_share[site, state] += weight
        if state != CLOSED:
            for pick in relaxed.picks[site, state - 1, : relaxed.pick_count[site, state - 1]]:
                if pick < customers:
                    ascent.link_share[0, site, pick] += weight
                else:
                    ascent.link_share[1, site, pick % customers] += weight


@leaf
def _divide(shares: Floats, total: float) -> None:
    for site in range(shares.shape[0]):
        for column in range(shares.shape[1]):
            shares[site, column] /= total
