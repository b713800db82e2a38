"""How well a variant did on its instances."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from harness.records import FAILURES, Record
from harness.report.anytime import deviation, events, primal_gaps, primal_integral
from harness.report.best_values import BestValues, InstanceKey, instance_key
from harness.report.time_budgets import value_at
from problems.referee import TOLERANCE

Bests = dict[InstanceKey, BestValues]
# Means that agree to so many decimals differ only by rounding.
DECIMALS = 9


class Score(NamedTuple):
    """Lower is better, and each field decides only where those before it tie.

    `aim` is the mean deviation of what the block tunes for, and `other` that of the bound or the
    objective. `primal_integral` is 0 unless the budget is one of time alone.
    """

    failures: int
    aim: float
    other: float
    primal_integral: float


def score(runs: Sequence[Record], bests: Bests, tune_for: str) -> Score:
    """The score of one trial's runs, against the best values of all the trials."""
    kinds = ("bound", "incumbent") if tune_for == "bound" else ("incumbent", "bound")
    aims, others = ([run_deviation(run, kind, bests) for run in runs] for kind in kinds)
    failed = [run.status in FAILURES or aim is None for run, aim in zip(runs, aims, strict=True)]
    areas = [_area(run, bests[instance_key(run.instance)]) for run in runs]
    return Score(sum(failed), mean_deviation(aims), mean_deviation(others), fmean(areas))


def run_deviation(run: Record, kind: str, bests: Bests) -> float | None:
    """How far the run's "incumbent" or "bound" is from the best one known. None if it has none."""
    known = bests[instance_key(run.instance)]
    best = known.best_bound if kind == "bound" else known.best_known
    if best is None:  # No trial has one, so this instance cannot tell them apart.
        return 0.0
    if kind == "bound" and known.refutes(run.bound):
        return None
    if (value := _in_time(run, kind)) is None:
        return None
    is_tied = deviation(value, best) <= TOLERANCE
    return 0.0 if is_tied else deviation(value, best, run.instance.revenue)


def mean_deviation(deviations: Sequence[float | None], missing: float = 1.0) -> float:
    """The mean, in which a run without a value counts as `missing`."""
    return round(fmean(missing if value is None else value for value in deviations), DECIMALS)


def _in_time(run: Record, kind: str) -> float | None:
    """The value at the time limit, or else the first. So overrunning the limit gains nothing."""
    if not (steps := events(run, kind)):
        return None
    if (limit := run.limits.get("time_limit")) is None:
        return steps[-1][1]
    value = value_at(run, kind, limit)
    return steps[0][1] if value is None else value


def _area(run: Record, known: BestValues) -> float:
    limit = run.limits.get("time_limit")
    # Under a budget of evaluations the winner must not depend on the clock.
    if limit is None or run.limits.get("evaluations") is not None or known.best_known is None:
        return 0.0
    return primal_integral(primal_gaps(run, known.best_known), limit)
