"""The `lagrangian` algorithm: all the work is on the whole model, with no tree."""

import math

import numpy as np

from algorithms.compiled import Floats
from algorithms.dual.node import BACKUP, STATE, Split, propagate
from algorithms.methods.lagrangian import volume_ascent
from algorithms.methods.lagrangian.node_solver import NodeSolver
from algorithms.methods.lagrangian.shaving import shave
from algorithms.run import Run

ROOT_PARAMS = volume_ascent.VolumeParams(
    window=100, progress=0.005, factor=0.1, memory=0.1, failures=10
)
POLISH_PATIENCE = 40
PROBES_A_ROUND = 5
# Networks with backups are shaved from this size, at which probing no longer closes their gaps.
FEWEST_BACKUP_LINKS = 15_000


def solve(run: Run, iterations: int, probes: int) -> None:
    """An evaluation is one dual step, or one descent of the local search."""
    solver = NodeSolver(run)
    may_shave = probes > 0 and solver.root.links[BACKUP:].size >= FEWEST_BACKUP_LINKS
    solver.begin(ROOT_PARAMS)
    solver.work_root(ROOT_PARAMS, iterations)
    gap, polished = math.inf, math.nan
    while not solver.finished and run.evaluations < iterations:
        if solver.upper != polished:
            solver.heuristic.polish(POLISH_PATIENCE)
            polished = solver.upper
        multipliers = solver.ascent.center.copy()
        splits = _doubtful_states(solver)[: min(probes, PROBES_A_ROUND)]
        probes -= len(splits)
        fixed = sum(_probe(solver, split, multipliers) for split in splits)
        if not fixed and not solver.cutoff - solver.root_bound < 0.9 * gap:
            break
        gap = solver.cutoff - solver.root_bound
        volume_ascent.restart(solver.ascent, multipliers, ROOT_PARAMS)
        solver.work_root(ROOT_PARAMS, iterations - run.evaluations)
    if may_shave:
        shave(solver, iterations)
    solver.report(solver.root_bound)


def _doubtful_states(solver: NodeSolver) -> list[Split]:
    """For each site that the relaxed solutions disagree on, its most doubtful state."""
    share, _ = solver.shares()
    doubt = np.where(solver.root.states, np.minimum(share, 1 - share), 0.0)
    # Of two states in equal doubt, the higher settles more.
    states = (doubt + 1e-3 * np.arange(3) * (doubt > 0)).argmax(axis=1).tolist()
    sites = np.argsort(-doubt.max(axis=1), kind="stable")[: (doubt.max(axis=1) > 0.05).sum()]
    return [Split(STATE, site, states[site], share[site, states[site]]) for site in sites.tolist()]


def _probe(solver: NodeSolver, split: Split, multipliers: Floats) -> bool:
    """Bound both sides, and keep of the root what either keeps. True if one side is empty."""
    if solver.finished:
        return False
    root, sides, bound = solver.root, [], math.inf
    for required in (True, False):
        if (side := solver.bound_child(root, split, required, multipliers)) is not None:
            sides.append(side)
            bound = min(bound, solver.bound)
    if sides:
        root.states[:] = sides[0].states | sides[-1].states
        root.links[:] = sides[0].links | sides[-1].links
        propagate(root, solver.landscape.may_skip)
    solver.raise_root(bound)
    return len(sides) < 2
