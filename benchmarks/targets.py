"""The gaps and times that the suite sets itself on the papers' settings and the public files."""

import math
from collections.abc import Callable, Iterator
from statistics import fmean
from typing import NamedTuple

from benchmarks import instances as sets
from benchmarks.options import Options
from benchmarks.running import DUAL, TREE, Trial, faults_of, reached, trials
from benchmarks.tables import Table, figure, percent, verdict
from problems.referee import TOLERANCE

# What is measured, its value, the target, and whether it is met.
Finding = tuple[str, str, str, str]
Check = Callable[[list[Trial], str], Finding]


class Target(NamedTuple):
    """`algorithm` runs to `gap`, within `seconds`."""

    title: str
    instances: sets.InstanceSet
    algorithm: str
    gap: float
    seconds: float
    checks: list[Check]


def _gap(what: str, summary: Callable[[list[float]], float], most: float) -> Check:
    def check(found: list[Trial], algorithm: str) -> Finding:
        runs = [trial.outcomes[algorithm] for trial in found]
        gaps = [run.gap or 0.0 if reached(run, math.inf) else math.inf for run in runs]
        value = summary(gaps)
        return f"{what} proved gap", percent(value), f"≤ {percent(most)}", verdict(value <= most)

    return check


def _seconds(
    what: str, summary: Callable[[list[float]], float], most: float, of: str = ""
) -> Check:
    """Only instances with `of` in their names count."""

    def check(found: list[Trial], algorithm: str) -> Finding:
        times = [trial.outcomes[algorithm].seconds for trial in found if of in trial.name]
        value = summary(times) if times else None
        met = "" if value is None else verdict(value <= most)
        return f"{what} seconds {of}".strip(), figure(value), f"≤ {most:g}", met

    return check


def _proved_optimal(found: list[Trial], algorithm: str) -> Finding:
    count = sum(reached(trial.outcomes[algorithm], TOLERANCE) for trial in found)
    met = verdict(count * 45 >= 40 * len(found))
    return "proved optimal", f"{count} of {len(found)}", "≥ 40 of 45", met


def _published_found(found: list[Trial], algorithm: str) -> Finding:
    count = sum(bool(trial.published) and trial.found_best(algorithm) for trial in found)
    return "published optima found", f"{count} of {len(found)}", "all", verdict(count == len(found))


def _distance(found: list[Trial], algorithm: str) -> Finding:
    distances = [trial.distance(algorithm) for trial in found]
    mean = fmean(math.inf if distance is None else distance for distance in distances)
    return f"mean distance to `{DUAL}`'s profit", percent(mean), "", ""


def _targets() -> Iterator[Target]:
    for scale in ("as-stated", "table-scale"):
        title = f"disruption-profit: Jabbarzadeh, Tables 3 to 5, {scale}"
        checks = [
            _proved_optimal,
            _gap("worst", max, 1e-4),
            _seconds("mean", fmean, 0.3, "network=150"),
        ]
        yield Target(title, sets.jabbarzadeh(scale), DUAL, TOLERANCE, 60, checks)
        title = f"disruption-profit: Jabbarzadeh, 100 × 400 at 150 nodes, {scale}"
        largest = sets.jabbarzadeh(scale, [150], [20])
        yield Target(title, largest, "ga", TOLERANCE, 60, [_seconds("worst", max, 6), _distance])
    yield Target("uflp: OR-Library", sets.ORLIB, DUAL, TOLERANCE, 60, [_published_found])

    checks = [_gap("worst", max, 1e-4), _seconds("mean", fmean, 0.5)]
    title = "joint-inventory: Diabat, 250 × 200, seven pairs of weights"
    yield Target(title, sets.diabat_largest(seeds=5), DUAL, 1e-4, 60, checks)

    for limit in (0.5, 0.05):
        title = f"fortified-inventory: Najafi, Table 2, failures up to {limit}"
        checks = [_gap("mean", fmean, 1e-3), _seconds("mean", fmean, 10, "network=88")]
        yield Target(
            f"{title}, from 15 nodes", sets.najafi(limit, 15), DUAL, TOLERANCE, 120, checks
        )
        yield Target(title, sets.najafi(limit), TREE, 1e-4, 120, _within(1e-4, 120))

    for name in ("hardening", "resilience", "hardening-resilience"):
        title = f"{name}: Esfandiari, sizes of Tables 12 and 13"
        yield Target(title, sets.esfandiari(name), TREE, 1e-4, 60, _within(1e-4, 60))

    for least, most, gap in ((6, 30, 2e-2), (50, 250, 2e-3)):
        title = f"green-network: Mirmajlesi, Table 7, {least} to {most} customers"
        yield Target(title, sets.mirmajlesi(least, most), DUAL, gap, 60, _within(gap, 60))
    yield Target("capacitated: Holmberg", sets.HOLMBERG, TREE, TOLERANCE, 120, [_published_found])


def _within(gap: float, seconds: float) -> list[Check]:
    return [_gap("worst", max, gap), _seconds("worst", max, seconds)]


def measure(options: Options) -> Iterator[Table]:
    table = Table(
        "Targets on the papers' settings and the public files",
        "One thread and seed 1. A run ends by itself, or at the gap or the time under `stops at`.",
        ["work", "algorithm", "instances", "stops at", "measure", "value", "target", "met"],
    )
    for target in _targets():
        if options.wants(target.title):
            # A heuristic proves nothing, so another run gives it a value to be measured against.
            names = (
                [target.algorithm] if target.algorithm in (DUAL, TREE) else [target.algorithm, DUAL]
            )
            seconds = min(target.seconds, options.cap)
            found = trials(
                target.title, target.instances, names, options, seconds=seconds, gap=target.gap
            )
            start = (
                target.title,
                target.algorithm,
                len(found),
                f"{percent(target.gap)}, {seconds:g} s",
            )
            table.rows.extend([*start, *check(found, target.algorithm)] for check in target.checks)
            table.faults.extend(faults_of(found))
    yield table
