"""Bounds a sparse node: propagate, ascend and fix, and again while the node shrinks.

The ascent is the volume algorithm with one addition. Raising every multiplier in proportion to its
customer's demand changes the bound by the spare room of the open sites alone. Under tight
capacities that slope is too slight to show beside the others, so steps along it are lengthened.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.compiled import Floats, Ints, compiled, leaf, now
from algorithms.dual.capacities.sparse_fixing import fix_links, fix_sites
from algorithms.dual.capacities.sparse_node import Residual, SparseNode, lay_out, propagate
from algorithms.dual.capacities.sparse_relaxation import QUICK, THOROUGH, evaluate
from algorithms.forms.sites import NOWHERE

# The step's factor at first and at most, and how a good step and a run of failures change it.
FIRST_FACTOR, MOST_FACTOR, GROWTH, DECAY = 0.1, 2.0, 1.3, 0.66
# The most by which a step along the demands is lengthened.
MOST_STRETCH = 300.0
# An ascent whose target is below the cutoff ends once it has come this share of the way.
NEAR_TARGET = 0.8


class AscentParams(NamedTuple):
    """An ascent has stalled when `window` steps close less than `progress` of its gap."""

    window: int
    progress: float
    memory: float  # The largest weight of a new subgradient in the average.
    failures: int  # Steps in a row without gain that shorten the step.
    again: float  # Another ascent follows if fixing leaves less than this share of the links.


class Goals(NamedTuple):
    cutoff: float  # The bound that suffices.
    target: float  # The bound that steps aim at.
    steps: int
    deadline: float


@compiled
def bound_node(
    residual: Residual, node: SparseNode, params: AscentParams, goals: Goals, found: Ints
) -> tuple[float, int, int]:
    """Shrink `node` to what may cost less than the cutoff, and set its multipliers and shares.

    Returns (a bound on what remains, how many links remain, the steps taken). If a relaxed
    solution serves everyone once, it stops, and `found` becomes each customer's site.
    """
    vectors = np.empty((4, len(node.primary)))
    links, bound, steps, before = len(node.link_site), -math.inf, 0, math.inf
    found[0] = NOWHERE
    while True:
        links = propagate(residual, node, links)
        if links < 0:
            return math.inf, 0, steps
        is_over = steps >= goals.steps or found[0] != NOWHERE or now() > goals.deadline
        if steps > 0 and (is_over or links >= params.again * before):
            return bound, links, steps
        lay_out(residual, node, links)
        best, taken = _ascend(residual, node, vectors, params, goals, goals.steps - steps, found)
        bound, steps, before = max(bound, best), steps + taken, links
        if bound < goals.cutoff:
            _fix(residual, node, vectors[0], goals.cutoff)
        else:
            return bound, 0, steps


@leaf
def _fix(residual: Residual, node: SparseNode, multipliers: Floats, cutoff: float) -> None:
    bound, choice = evaluate(residual, multipliers, THOROUGH)
    if choice < math.inf:
        fix_sites(residual, node, choice, choice + (cutoff - bound))
        fix_links(residual, node, multipliers, choice + (cutoff - bound))


@leaf
def _ascend(
    residual: Residual,
    node: SparseNode,
    vectors: Floats,
    params: AscentParams,
    goals: Goals,
    steps: int,
    found: Ints,
) -> tuple[float, int]:
    """(the best bound, the steps taken). `vectors[0]` ends as its multipliers, by row."""
    center, trial, direction, scale = vectors[0], vectors[1], vectors[2], vectors[3]
    rows, subgradient, total_scale = int(residual.totals["rows"]), residual.subgradient, 0.0
    for row in range(rows):
        center[row] = trial[row] = node.multipliers[residual.customer[row]]
        direction[row], scale[row] = 0.0, residual.net.step_scale[residual.customer[row]]
        total_scale += scale[row]
    _scale_shares(residual, node, 0.0)
    best = first = checked = -math.inf
    factor, failures, taken, total_weight = FIRST_FACTOR, 0, 0, 0.0
    mean_square = mean_square_slope = mean_slope = 0.0
    while True:
        bound, _ = evaluate(residual, trial, QUICK)
        taken += 1
        if bound == math.inf:
            return bound, taken
        old_old = old_new = new_new = slope = 0.0
        for row in range(rows):
            old, new = direction[row], subgradient[row]
            old_old += scale[row] * old * old
            old_new += scale[row] * old * new
            new_new += scale[row] * new * new
            slope += scale[row] * new
        _add_shares(residual, node, float(taken * taken))
        total_weight += taken * taken
        if taken == 1:
            first = checked = bound
        if bound > best:
            best, failures = bound, 0
            for row in range(rows):
                center[row] = trial[row]
            if old_new >= 0 and taken > 1:
                factor = min(factor * GROWTH, MOST_FACTOR)
        else:
            failures += 1
            if failures >= params.failures:
                factor, failures = factor * DECAY, 0
        if new_new == 0:
            _read_solution(residual, node, found)
        if best >= goals.cutoff or new_new == 0 or taken >= steps:
            break
        if goals.target < goals.cutoff and best - first >= NEAR_TARGET * (goals.target - first):
            break
        if taken % params.window == 0:
            gap = min(goals.cutoff, goals.target) - checked
            if best - checked < params.progress * gap or now() > goals.deadline:
                break
            checked = best

        # The new subgradient gets the weight that makes the average shortest, within limits.
        spread = old_old - 2 * old_new + new_new
        share = (old_old - old_new) / spread if spread > 0 else 1.0
        share = min(max(share, params.memory / 10), params.memory) if taken > 1 else 1.0
        square = old_old + 2 * share * (old_new - old_old) + share * share * spread
        # The stretch is the ratio of the subgradients' size in a typical direction to that one's.
        mean_square += max(0.1, 1 / taken) * (new_new / rows - mean_square)
        mean_square_slope += max(0.1, 1 / taken) * (slope**2 / total_scale - mean_square_slope)
        mean_slope += share * (slope - mean_slope)
        lift = (
            min(mean_square / (mean_square_slope + 1e-300), MOST_STRETCH) * mean_slope / total_scale
        )
        length = factor * (goals.target - best) / max(square + lift * mean_slope, 1e-9)
        for row in range(rows):
            direction[row] += share * (subgradient[row] - direction[row])
            trial[row] = center[row] + length * scale[row] * (direction[row] + lift)
    for row in range(rows):
        node.multipliers[residual.customer[row]] = center[row]
    _scale_shares(residual, node, 1 / total_weight)
    return best, taken


@leaf
def _scale_shares(residual: Residual, node: SparseNode, factor: float) -> None:
    for site in range(len(node.state)):
        node.site_share[site] *= factor
    for link in range(residual.start[-1]):
        node.link_share[link] *= factor


@leaf
def _add_shares(residual: Residual, node: SparseNode, weight: float) -> None:
    picks, start = residual.picks, residual.start
    for site in range(len(node.state)):
        if residual.chosen[site]:
            node.site_share[site] += weight
            for pick in range(start[site], start[site] + residual.pick_count[site]):
                node.link_share[picks[pick]] += weight


@leaf
def _read_solution(residual: Residual, node: SparseNode, found: Ints) -> None:
    for customer in range(len(found)):
        found[customer] = node.primary[customer]
    for site in range(len(node.state)):
        residual.found_open[site] = residual.chosen[site]
        for pick in range(residual.pick_count[site] if residual.chosen[site] else 0):
            found[node.link_customer[residual.picks[residual.start[site] + pick]]] = site
