"""Raises the root's bound in stages, each of which shows that no solution is below a trial cutoff.

A cutoff just above the bound lets reduced costs rule out most states of the sites. The others are
*shaved*: a state is forced, and is ruled out if the bound then reaches the cutoff. Each state that
goes makes the next one easier, until none is left and the cutoff is a bound. There is no tree.
"""

import math
from collections import Counter

import numpy as np

from algorithms.compiled import Floats
from algorithms.dual.node import STATE, Split, propagate
from algorithms.methods.lagrangian import volume_ascent
from algorithms.methods.lagrangian.node_solver import NodeSolver

PARAMS = volume_ascent.VolumeParams(window=50, progress=0.08, factor=0.04, memory=0.25, failures=6)
ROOT_STEPS = 100
# The first stages each take this share of the gap. After a failure the stages are half as long.
STAGE, MOST_FAILED_STAGES = 0.2, 2
# A stage is given up if more states than this are in doubt, or if this many in a row are kept.
MOST_STATES, PATIENCE = 400, 30
# The states that are tried between two ascents at the root.
STATES_A_ROUND = 12
# A state that the relaxed solutions take more often than this is not worth trying.
LARGEST_SHARE = 0.6


def shave(solver: NodeSolver, last_step: int) -> None:
    """Go on from a stalled ascent at the root, until about `last_step` evaluations."""
    multipliers, failures = solver.ascent.center.copy(), 0
    length = STAGE * (solver.upper - solver.root_bound)
    while length < math.inf and failures < MOST_FAILED_STAGES and not _is_over(solver, last_step):
        with solver.lower_cutoff(solver.root_bound + length):
            _stage(solver, multipliers, last_step)
            if not solver.finished:
                failures, length = failures + 1, length / 2


def _is_over(solver: NodeSolver, last_step: int) -> bool:
    return solver.finished or solver.run.evaluations >= last_step


def _stage(solver: NodeSolver, multipliers: Floats, last_step: int) -> None:
    root, kept = solver.root, 0
    tries: Counter[tuple[int, int]] = Counter()
    while kept < PATIENCE and not _is_over(solver, last_step):
        volume_ascent.restart(solver.ascent, multipliers, PARAMS)
        solver.ascend(root, PARAMS, ROOT_STEPS)
        solver.raise_root(solver.bound if solver.fix(root) else math.inf)
        multipliers, (share, _) = solver.ascent.center.copy(), solver.shares()
        is_in_doubt = root.states & (root.states.sum(axis=1) > 1)[:, None] & (share < LARGEST_SHARE)
        states = [(site, state) for site, state in np.argwhere(is_in_doubt).tolist()]
        if not 0 < len(states) <= MOST_STATES:
            return
        # The rarest states are the quickest to rule out.
        for site, state in sorted(states, key=lambda s: (tries[s], share[s]))[:STATES_A_ROUND]:
            if _is_over(solver, last_step):
                return
            tries[site, state], kept = tries[site, state] + 1, kept + 1
            split = Split(STATE, site, state, share[site, state])
            if solver.bound_child(root, split, True, multipliers, PARAMS) is None:
                root.states[site, state], kept = False, 0
                if not propagate(root, solver.landscape.may_skip):
                    solver.raise_root(math.inf)
