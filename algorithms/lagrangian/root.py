"""The `lagrangian` algorithm: all the work is on the whole model, with no tree."""

import math

import numpy as np

from algorithms.compiled import Floats
from algorithms.lagrangian import volume
from algorithms.lagrangian.engine import Engine
from algorithms.lagrangian.node import STATE, Split, propagate
from algorithms.run import Run

PACE = volume.Pace(window=100, progress=0.005, factor=0.1, memory=0.1, failures=10)
POLISH_PATIENCE = 40
PROBES_A_ROUND = 5


def solve(run: Run, iterations: int, probes: int) -> None:
    """An evaluation is one dual step, or one descent of the local search."""
    engine = Engine(run)
    engine.begin(PACE)
    engine.work_root(PACE, iterations)
    gap, polished = math.inf, math.nan
    while not engine.finished and run.evaluations < iterations:
        if engine.upper != polished:
            engine.repairer.polish(POLISH_PATIENCE)
            polished = engine.upper
        multipliers = engine.ascent.center.copy()
        splits = _doubtful_states(engine)[: min(probes, PROBES_A_ROUND)]
        probes -= len(splits)
        fixed = sum(_probe(engine, split, multipliers) for split in splits)
        if not fixed and not engine.cutoff - engine.root_bound < 0.9 * gap:
            break
        gap = engine.cutoff - engine.root_bound
        volume.restart(engine.ascent, multipliers, PACE)
        engine.work_root(PACE, iterations - run.evaluations)
    engine.report(engine.root_bound)


def _doubtful_states(engine: Engine) -> list[Split]:
    """For each site that the relaxed solutions disagree on, its most doubtful state."""
    share, _ = engine.shares()
    doubt = np.where(engine.root.states, np.minimum(share, 1 - share), 0.0)
    # Of two states in equal doubt, the higher settles more.
    states = (doubt + 1e-3 * np.arange(3) * (doubt > 0)).argmax(axis=1).tolist()
    sites = np.argsort(-doubt.max(axis=1), kind="stable")[: (doubt.max(axis=1) > 0.05).sum()]
    return [Split(STATE, site, states[site], share[site, states[site]]) for site in sites.tolist()]


def _probe(engine: Engine, split: Split, multipliers: Floats) -> bool:
    """Bound both sides, and keep of the root what either keeps. True if one side is empty."""
    if engine.finished:
        return False
    root, sides, bound = engine.root, [], math.inf
    for required in (True, False):
        if (side := engine.bound_child(root, split, required, multipliers)) is not None:
            sides.append(side)
            bound = min(bound, engine.bound)
    if sides:
        root.states[:] = sides[0].states | sides[-1].states
        root.links[:] = sides[0].links | sides[-1].links
        propagate(root, engine.landscape.may_skip)
    engine.raise_root(bound)
    return len(sides) < 2
