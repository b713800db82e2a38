"""How near `local-search` and `memetic` come to the best known values in a fixed time."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean

from algorithms import Run
from algorithms.execution import execute, warm_up
from algorithms.outcome import Limits, Outcome
from algorithms.registry import get_algorithm
from benchmarks import instances as sets
from benchmarks.options import Options
from benchmarks.running import DUAL, TREE, Trial, faults_of, over, run
from benchmarks.tables import Table, percent, verdict
from problems import Instance, problem_of
from problems.referee import TOLERANCE

METHODS = ("local-search", "memetic")
MEAN_TARGET, WORST_TARGET = 5e-4, 3e-3
NO_TARGET = "uflp: Kochetov's Gap"

SETS = {
    "uflp: M*": sets.M_STAR,
    "uflp: Körkel-Ghosh": sets.KOERKEL_GHOSH,
    NO_TARGET: sets.GAP,
    "p-median: pmed": sets.PMED,
    "capacitated: Holmberg": sets.HOLMBERG,
    "disruption-profit: 150 nodes": sets.jabbarzadeh("table-scale", [150], [20]),
    "joint-inventory: 250 × 200": sets.diabat_largest(seeds=1),
    "fortified-inventory: 88 nodes": sets.joined(sets.najafi(0.5, 88), sets.najafi(0.05, 88)),
    "hardening: 40 × 23": sets.esfandiari("hardening", 40),
    "resilience: 50 × 30": sets.esfandiari("resilience", 50),
    "hardening-resilience: 50 × 30": sets.esfandiari("hardening-resilience", 50),
    "green-network: 250 customers": sets.mirmajlesi(250),
}


def measure(options: Options) -> Iterator[Table]:
    yield quality(
        "Quality of the metaheuristics", METHODS, SETS, options, MEAN_TARGET, WORST_TARGET
    )


def quality(
    heading: str,
    methods: Sequence[str],
    instance_sets: Mapping[str, sets.InstanceSet],
    options: Options,
    mean_target: float,
    worst_target: float = math.inf,
) -> Table:
    """A row for each set and method, with its distances to the best known values."""
    targets = mean_target, worst_target
    worst = f", and a worst case of {percent(worst_target)}" if worst_target < math.inf else ""
    table = Table(
        heading,
        f"Distance to the best known value after {options.seconds:g} s, with seed 1. That value is "
        "the published one, or else the best of these runs and of `branch-and-bound` (`lagrangian` "
        f"on green-network) in {options.cap:g} s. A run ends early at a proved or published "
        f"optimum. The target is a mean of {percent(mean_target)}{worst}.",
        ["set", "algorithm", "instances", "best known found", "mean", "worst", "worst on", "met"],
    )
    for title, instances in instance_sets.items():
        if options.wants(title):
            found = over(
                title, instances, partial(_trial, methods=methods, options=options), options
            )
            table.rows.extend(_row(title, method, found, *targets) for method in methods)
            table.faults.extend(faults_of(found))
    return table


def _trial(instance: Instance, methods: Sequence[str], options: Options) -> Trial:
    outcomes: dict[str, Outcome] = {}
    published = Trial.of(instance, {}).published
    if published:
        bound = published.value if published.status == "optimal" else None
    else:
        exact = TREE if get_algorithm(TREE).supports(problem_of(instance)) else DUAL
        outcomes[exact] = run(exact, instance, options.cap)
        bound = outcomes[exact].bound
    for method in methods:
        outcomes[method] = run_until(bound, method, instance, options.seconds)
    return Trial.of(instance, outcomes)


def run_until(
    bound: float | None, method: str, instance: Instance, seconds: float, gap: float = TOLERANCE
) -> Outcome:
    """A run that stops within `gap` of `bound`, which it sees only through `should_stop`."""
    algorithm = get_algorithm(method)
    search: Callable[[Run], None] = algorithm.function
    warm_up(algorithm, problem_of(instance))

    def informed(run: Run) -> None:
        if bound is not None:
            run.prove(bound)
        search(run)

    limits = Limits(time_limit=seconds, gap=gap)
    outcome = execute(replace(algorithm, function=informed), instance, seed=1, limits=limits)
    return replace(outcome, bound=None, gap=None)


def _row(
    title: str, method: str, found: list[Trial], mean_target: float, worst_target: float
) -> list[object]:
    start = [title, method, len(found), sum(trial.found_best(method) for trial in found)]
    distances = [trial.distance(method) for trial in found]
    known = [distance for distance in distances if distance is not None]
    if len(known) < len(found):
        return [*start, "", "no solution", found[distances.index(None)].name, verdict(False)]
    mean, worst = fmean(known), max(known)
    met = verdict(mean <= mean_target and worst <= worst_target)
    where = found[known.index(worst)]
    culprit = "" if where.found_best(method) else where.name
    return [
        *start,
        percent(mean),
        percent(worst),
        culprit,
        "no target" if title == NO_TARGET else met,
    ]
