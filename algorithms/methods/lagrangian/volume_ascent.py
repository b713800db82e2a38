"""Dual ascent by the volume algorithm (Barahona and Anbil, 2000).

Steps leave from the best multipliers so far, along an average of recent subgradients. The same
average of the relaxed solutions tells which sites and links are fractional.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from algorithms.compiled import Floats, compiled, leaf, now, specialised, vectorised
from algorithms.dual.node import Node
from algorithms.dual.relaxation import Rows
from algorithms.dual.relaxed_problem import RelaxedProblem, evaluate
from algorithms.forms.sites import CLOSED

# The entries of `Ascent.numbers`.
BOUND, FACTOR, MEMORY, WEIGHT, FAILURES, CHECKED, AGE = range(7)
# A step that loses this many times the gap is shortened at once.
OVERSHOOT = 2.0


class VolumeParams(NamedTuple):
    """An ascent has stalled when `window` steps close less than `progress` of its gap."""

    window: int
    progress: float
    factor: float  # Of the first step.
    memory: float  # The largest weight of a new subgradient in the average, at first.
    failures: int  # Steps in a row without gain that shorten the step.


class Ascent(NamedTuple):
    center: Floats
    trial: Floats
    direction: Floats
    site_share: Floats  # [site, state], in units of numbers[WEIGHT], as is `link_share`.
    link_share: Floats  # [role, site, customer]
    numbers: Floats


def new_ascent(node: Node, rows: int) -> Ascent:
    center, trial, direction = np.zeros((3, rows))
    return Ascent(
        center,
        trial,
        direction,
        np.zeros(node.states.shape),
        np.zeros(node.links.shape),
        np.zeros(7),
    )


def restart(ascent: Ascent, multipliers: Floats, params: VolumeParams) -> None:
    ascent.center[:] = multipliers
    ascent.site_share.fill(0)
    ascent.link_share.fill(0)
    ascent.numbers[:] = -math.inf, params.factor, params.memory, 0, 0, -math.inf, 0


@specialised
def ascend(
    kernel: Any,
    node: Node,
    dual: RelaxedProblem,
    ascent: Ascent,
    params: VolumeParams,
    steps: int,
    goals: tuple[float, float],
    deadline: float,
) -> tuple[int, bool]:
    """Take up to `steps` steps, and return (steps taken, whether the ascent has stalled).

    `goals` are the bound that suffices and the cost that steps aim at, which may be infinite.
    Unless the first was reached, `dual` ends on a thorough evaluation of the best multipliers.
    """
    numbers, (cutoff, upper) = ascent.numbers, goals
    taken, stalled, last = 0, False, False
    while True:
        target = upper if upper < math.inf else numbers[BOUND] + 0.1 * abs(numbers[BOUND]) + 1e-9
        stepping = numbers[WEIGHT] > 0 and not last
        if stepping and not _step(dual.rows, ascent, target):
            stalled, last, stepping = True, True, False
        multipliers = ascent.trial if stepping else ascent.center
        bound = evaluate(kernel, node, dual, multipliers, last)
        taken += 1
        if last or bound >= cutoff:
            if bound >= cutoff and stepping:
                _recenter(ascent)
            numbers[BOUND] = max(numbers[BOUND], bound)
            return taken, stalled
        stalled = _learn(dual, ascent, params, bound, min(cutoff, target))
        last = stalled or taken >= steps or now() > deadline


@leaf
def _recenter(ascent: Ascent) -> None:
    for row in range(len(ascent.center)):
        ascent.center[row] = ascent.trial[row]


@vectorised
def _step(rows: Rows, ascent: Ascent, target: float) -> bool:
    """Set the trial multipliers. False if the direction is null, so the center is optimal."""
    center, direction, norm = ascent.center, ascent.direction, 0.0
    for row in range(len(center)):
        norm += _free(rows, row, center[row], direction[row]) * direction[row] ** 2
    if not norm > 1e-18:
        return False
    length = ascent.numbers[FACTOR] * (target - ascent.numbers[BOUND]) / norm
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


@compiled
def _learn(
    dual: RelaxedProblem, ascent: Ascent, params: VolumeParams, bound: float, goal: float
) -> bool:
    """Take in the evaluation of the trial multipliers. True if the ascent has stalled."""
    numbers = ascent.numbers
    if numbers[WEIGHT] == 0:
        numbers[BOUND] = numbers[CHECKED] = bound
        _average(dual, ascent, 1.0)
        return False
    old_old, old_new, new_new = _products(dual.rows, ascent, dual.subgradient)
    spread = old_old - 2 * old_new + new_new
    shortest = (old_old - old_new) / spread if spread > 0 else 1.0
    _average(dual, ascent, min(max(shortest, numbers[MEMORY] / 10), numbers[MEMORY]))
    if bound > numbers[BOUND]:
        _recenter(ascent)
        numbers[BOUND], numbers[FAILURES] = bound, 0
        if old_new >= 0:
            numbers[FACTOR] = min(numbers[FACTOR] * 1.3, 2.0)
    else:
        numbers[FAILURES] += 1
        overshot = numbers[BOUND] - bound > OVERSHOOT * (goal - numbers[BOUND])
        if overshot or numbers[FAILURES] >= params.failures:
            numbers[FACTOR], numbers[FAILURES] = numbers[FACTOR] * 0.66, 0
    numbers[AGE] += 1
    if numbers[AGE] % params.window > 0:
        return False
    gain, gap = numbers[BOUND] - numbers[CHECKED], goal - numbers[CHECKED]
    numbers[CHECKED] = numbers[BOUND]
    if gain < 0.1 * gap:
        numbers[MEMORY] = max(numbers[MEMORY] / 2, 0.01)
    return gain < params.progress * gap


@leaf
def _average(dual: RelaxedProblem, ascent: Ascent, share: float) -> None:
    """Give the relaxed solution that share of the averages."""
    for row in range(len(ascent.direction)):
        ascent.direction[row] += share * (dual.subgradient[row] - ascent.direction[row])
    # The unit grows instead of the old shares shrinking, so only the picks are touched.
    total = ascent.numbers[WEIGHT]
    if total > 1e200:
        for shares in (ascent.site_share.reshape(-1), ascent.link_share.reshape(-1)):
            for entry in range(len(shares)):
                shares[entry] /= total
        total = 1.0
    weight = total * share / (1 - share) if total > 0 else 1.0
    ascent.numbers[WEIGHT] = total + weight
    customers = ascent.link_share.shape[2]
    for site, state in enumerate(dual.choice):
        ascent.site_share[site, state] += weight
        if state != CLOSED:
            for pick in dual.picks[site, state - 1, : dual.pick_count[site, state - 1]]:
                if pick < customers:
                    ascent.link_share[0, site, pick] += weight
                else:
                    ascent.link_share[1, site, pick % customers] += weight
