"""How near the pure dual methods come to the bound of `lagrangian` without probing."""

import math
from collections.abc import Iterator
from functools import partial
from statistics import fmean

import numpy as np
from scipy.optimize import linprog

from algorithms import DualPoint, Run
from algorithms.execution import execute
from algorithms.outcome import Limits
from algorithms.registry import get_algorithm
from benchmarks import instances as sets
from benchmarks.options import Options
from benchmarks.running import DUAL, Trial, faults_of, over, run
from benchmarks.tables import MISSING, Table, figure, verdict
from problems import Instance

WITH_TARGET = ("volume", "bundle")
METHODS = ("subgradient", *WITH_TARGET)
TARGET = 1e-3


def _every(step: int, instances: sets.InstanceSet) -> sets.InstanceSet:
    """Every `step`th instance, counted back from the last and largest."""
    return lambda options: instances(options)[::-step][::-1]


SETS = {
    "uflp: OR-Library": sets.ORLIB,
    "p-median: every second of pmed1 to 20": _every(2, sets.PMED_20),
    "capacitated: every seventh of Holmberg's": _every(7, sets.HOLMBERG),
    "split-capacitated: cap41 to cap64": sets.files(
        "split-capacitated", "orlib", "orlib/cap[456]?.txt"
    ),
    "capacitated-p-median: every fourth of pmedcap": _every(
        4, sets.files("capacitated-p-median", "pmedcap", "pmedcap/pmedcap*.txt")
    ),
    "disruption-profit: Jabbarzadeh, table-scale": sets.jabbarzadeh("table-scale"),
    "joint-inventory: Diabat, 250 × 200": sets.diabat_largest(seeds=1),
    "fortified-inventory: Najafi, every fourth, failures up to 0.5": _every(4, sets.najafi(0.5)),
    "fortified-inventory: Najafi, every sixth, failures up to 0.05": _every(6, sets.najafi(0.05)),
    "hardening: Esfandiari": sets.esfandiari("hardening"),
    "resilience: Esfandiari": sets.esfandiari("resilience"),
    "hardening-resilience: Esfandiari": sets.esfandiari("hardening-resilience"),
    "green-network: Mirmajlesi": sets.mirmajlesi(),
}


def measure(options: Options) -> Iterator[Table]:
    summary = Table(
        "The pure duals against `lagrangian` without probing",
        f"Each method runs until it ends by itself, or for {options.seconds:g} s. Its shortfall is "
        "how much weaker its bound is than that of `lagrangian` with `probes=0`, as a share of "
        "the latter; below 0 it is stronger. The target for `volume` and `bundle` is a shortfall "
        f"of at most {TARGET:.1%} on every instance. The last columns are means: the distance of "
        "the method's own solution to the best known value, and its steps and seconds.",
        [
            *("set", "algorithm", "mean shortfall", "worst", f"within {TARGET:.1%}", "met"),
            *("solution", "steps", "seconds"),
        ],
    )
    misses = Table(
        "Where the target is missed",
        "`lagrangian` fixes variables, which can lift its bound above the maximum of the dual "
        "function. No multipliers can then reach it. That maximum is at most the highest point "
        "under all the cuts of a run of `bundle`, which a linear programme finds. The figures are "
        "shortfalls, as above.",
        ["instance", *WITH_TARGET, "the best multipliers, at least"],
    )
    for title, instances in SETS.items():
        if options.wants(title):
            measured = over(title, instances, partial(_trial, seconds=options.seconds), options)
            found = [trial for trial, _ in measured]
            summary.rows.extend(_row(title, method, found) for method in (DUAL, *METHODS))
            summary.faults.extend(faults_of(found))
            misses.rows.extend(miss for _, miss in measured if miss)
    yield summary
    yield misses


def shortfall(trial: Trial, bound: float | None) -> float:
    """How much weaker `bound` is than `lagrangian`'s, as a share of it."""
    reference = trial.outcomes[DUAL].bound
    if reference is None or bound is None:
        return 0.0 if reference is None else math.inf
    return trial.sign * (reference - bound) / (abs(reference) or 1)


def dual_maximum(instance: Instance, seconds: float) -> float | None:
    """A value that the dual function never passes; None if the cuts of `bundle` give none."""
    bundle = Run(instance, limits=Limits(time_limit=seconds))
    dual, points = bundle.dual(), []
    evaluate = dual.evaluate

    def noted(multipliers: np.ndarray) -> DualPoint:
        points.append(evaluate(multipliers))
        return points[-1]

    dual.evaluate = noted
    get_algorithm("bundle").function(bundle)
    # The variables are the rise above the best point, and the move from it.
    best = max(points, key=lambda point: point.value)
    heights = [p.value + p.subgradient @ (best.multipliers - p.multipliers) for p in points]
    limits = zip(dual.lower - best.multipliers, dual.upper - best.multipliers, strict=True)
    highest = linprog(
        np.append(-1.0, np.zeros(len(dual.lower))),
        A_ub=[np.append(1.0, -point.subgradient) for point in points],
        b_ub=np.array(heights) - best.value,
        bounds=[(None, None), *limits],
        options={"time_limit": seconds},
    )
    return best.value - highest.fun if highest.success else None


def _trial(instance: Instance, seconds: float) -> tuple[Trial, list[str]]:
    """The runs on an instance, and its row among the misses if it has one."""
    limits = Limits(time_limit=seconds)
    outcomes = {DUAL: execute(get_algorithm(DUAL), instance, params={"probes": 0}, limits=limits)}
    trial = Trial.of(instance, outcomes | {name: run(name, instance, seconds) for name in METHODS})
    shortfalls = [shortfall(trial, trial.outcomes[method].bound) for method in WITH_TARGET]
    if max(shortfalls) <= TARGET:
        return trial, []
    highest = dual_maximum(instance, seconds)
    least = MISSING if highest is None else _percent(shortfall(trial, trial.sign * highest))
    return trial, [trial.name, *map(_percent, shortfalls), least]


def _row(title: str, method: str, found: list[Trial]) -> list[object]:
    runs = [trial.outcomes[method] for trial in found]
    shortfalls = [shortfall(trial, trial.outcomes[method].bound) for trial in found]
    within = sum(value <= TARGET for value in shortfalls)
    met = verdict(within == len(found)) if method in WITH_TARGET else ""
    bounds = [_percent(fmean(shortfalls)), _percent(max(shortfalls)), f"{within} of {len(found)}"]
    solvable = [trial for trial in found if any(o.solution for o in trial.outcomes.values())]
    distances = [trial.distance(method) for trial in solvable]
    known = [distance for distance in distances if distance is not None]
    solution = _percent(fmean(known)) if known else MISSING
    if len(known) < len(distances):
        solution += f", none on {len(distances) - len(known)}"
    effort = fmean(r.evaluations for r in runs), fmean(r.seconds for r in runs)
    bounds = [""] * 3 if method == DUAL else bounds
    return [title, method, *bounds, met, solution, *map(figure, effort)]


def _percent(fraction: float) -> str:
    return f"{fraction:z.3%}"
