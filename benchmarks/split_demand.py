"""`split-capacitated` on OR-Library's 49 published optima, and on generated instances."""

import csv
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from statistics import fmean

from benchmarks import instances as sets
from benchmarks.metaheuristics import run_until
from benchmarks.options import Options
from benchmarks.running import TREE, Trial, faults_of, over, run
from benchmarks.tables import Table, figure, percent, verdict
from harness.commands.options import parse_settings
from problems import Instance, read_instance
from problems.references import TABLE

PROBLEM, METHOD = "split-capacitated", "memetic"
PROOF_SECONDS, MEAN_TARGET = 60, 1e-3


def _published(*, large: bool) -> sets.InstanceSet:
    """The files that have a published optimum. The large ones need a capacity."""

    def load(options: Options, row: dict[str, str]) -> Instance:
        settings = parse_settings(row["settings"].split())
        instance = read_instance(options.folder() / row["file"], problem=PROBLEM, settings=settings)
        return replace(instance, name=f"{instance.name} {row['settings']}".strip())

    rows = csv.DictReader(TABLE.read_text(encoding="utf-8").splitlines())
    kept = [row for row in rows if row["problem"] == PROBLEM and bool(row["settings"]) == large]
    return lambda options: [partial(load, options, row) for row in kept]


SETS = {
    "OR-Library: cap41 to cap134": _published(large=False),
    "OR-Library: capa to capc": _published(large=True),
    "generated: 100 × 30 to 500 × 100": sets.generated(PROBLEM, [(100, 30), (200, 60), (500, 100)]),
}


def measure(options: Options) -> Iterator[Table]:
    cap = min(options.cap, PROOF_SECONDS)
    table = Table(
        "Split demand",
        f"`{TREE}` has {cap:g} s for each instance, and its target is to prove every optimum. "
        f"`{METHOD}` has {options.seconds:g} s, with seed 1, and its target is a mean distance of "
        f"{percent(MEAN_TARGET)} to the optimum. Its run ends early once it reaches the tree's "
        "proved bound, which it sees only through `should_stop`.",
        [
            *("set", "instances", "proved", "mean seconds", "longest", "longest on"),
            *(f"{METHOD}: optima found", "mean distance", "worst", "longest run", "met"),
        ],
    )

    def trial(instance: Instance) -> Trial:
        tree = run(TREE, instance, cap)
        search = run_until(tree.bound, METHOD, instance, options.seconds)
        return Trial.of(instance, {TREE: tree, METHOD: search})

    for title, instances in SETS.items():
        if options.wants(title):
            found = over(title, instances, trial, options)
            table.rows.append([title, len(found), *_figures(found)])
            table.faults.extend(faults_of(found))
    yield table


def _figures(found: list[Trial]) -> list[object]:
    proved = sum(trial.outcomes[TREE].status == "optimal" for trial in found)
    seconds = {trial.name: trial.outcomes[TREE].seconds for trial in found}
    slowest = max(seconds, key=seconds.__getitem__)
    distances = [trial.distance(METHOD) for trial in found]
    known = [float("inf") if distance is None else distance for distance in distances]
    return [
        *(proved, figure(fmean(seconds.values())), figure(seconds[slowest]), slowest),
        sum(trial.found_best(METHOD) for trial in found),
        *(percent(round(fmean(known), 9)), percent(round(max(known), 9))),
        figure(max(trial.outcomes[METHOD].seconds for trial in found)),
        verdict(proved == len(found) and fmean(known) <= MEAN_TARGET),
    ]
