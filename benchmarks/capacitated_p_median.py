"""`capacitated-p-median` on the `pmedcap` and `lorena` files, against their published values."""

from collections.abc import Iterator
from functools import partial
from statistics import fmean

from algorithms.outcome import Outcome
from benchmarks import instances as sets
from benchmarks.metaheuristics import run_until
from benchmarks.options import Options
from benchmarks.running import TREE, Trial, faults_of, over, run
from benchmarks.tables import MISSING, Table, figure, percent, verdict
from problems import Instance

PROBLEM, METHOD = "capacitated-p-median", "memetic"
PROOF_SECONDS, PROVED_SHARE = 60, 0.9
PMEDCAP_TARGET, LORENA_TARGET = 1e-3, 3e-3
# The lorena files are larger, and get this many times `--seconds`.
LORENA_FACTOR = 6
EARLY_END = (
    "A run of it ends early once it reaches an optimum that the literature has proved, because it "
    "cannot improve. It sees that value only through `should_stop`."
)
SEARCH_HEADER = (f"{METHOD}: objective", "distance", "seconds")


def measure(options: Options) -> Iterator[Table]:
    if options.wants("pmedcap"):
        yield _pmedcap(options)
    if options.wants("lorena"):
        yield _lorena(options)


def _pmedcap(options: Options) -> Table:
    cap = min(options.cap, PROOF_SECONDS)

    def trial(instance: Instance) -> Trial:
        tree = run(TREE, instance, cap)
        return Trial.of(instance, {TREE: tree, METHOD: _search(instance, options.seconds)})

    found = over("pmedcap", sets.files(PROBLEM, "pmedcap", "pmedcap/*.txt"), trial, options)
    proved = sum(trial.outcomes[TREE].status == "optimal" for trial in found)
    method = (
        f"`{TREE}` has {cap:g} s for each file. It proves {proved} of {len(found)}, and the target "
        f"is {percent(PROVED_SHARE)} of them; met: {verdict(proved >= PROVED_SHARE * len(found))}. "
        + _search_summary(found, options.seconds, PMEDCAP_TARGET)
    )
    header = ["file", "published", f"{TREE}: objective", "bound", "seconds", *SEARCH_HEADER]
    rows = [[*_name_cells(one), *_tree_cells(one), *_search_cells(one)] for one in found]
    return Table("pmedcap", method, header, [*rows], faults_of(found))


def _lorena(options: Options) -> Table:
    seconds = LORENA_FACTOR * options.seconds

    def trial(seconds: float, instance: Instance) -> Trial:
        return Trial.of(instance, {METHOD: _search(instance, seconds)})

    files = sets.files(PROBLEM, "lorena", "lorena/*.dat")
    found = over("lorena", files, partial(trial, seconds), options)
    method = _search_summary(found, seconds, LORENA_TARGET)
    method += " The published totals are up to 0.03 below an exact costing, which counts as equal."
    rows = [[*_name_cells(one), *_search_cells(one)] for one in found]
    return Table("lorena", method, ["file", "published", *SEARCH_HEADER], [*rows], faults_of(found))


def _search(instance: Instance, seconds: float) -> Outcome:
    published = Trial.of(instance, {}).published
    if published is None or published.status != "optimal":
        return run_until(None, METHOD, instance, seconds)
    least = published.value - published.slack
    return run_until(least, METHOD, instance, seconds, gap=2 * published.slack / published.value)


def _search_summary(found: list[Trial], seconds: float, target: float) -> str:
    distances = [trial.distance(METHOD) for trial in found]
    mean = fmean(float("inf") if distance is None else distance for distance in distances)
    return (
        f"`{METHOD}` has {seconds:g} s, with seed 1. Its mean distance to the best known value is "
        f"{percent(mean)}, and the target is {percent(target)}; met: {verdict(mean <= target)}. "
        + EARLY_END
    )


def _total(value: float | None) -> str:
    return MISSING if value is None else f"{value:,.2f}".removesuffix(".00")


def _name_cells(trial: Trial) -> list[str]:
    if trial.published is None:
        return [trial.name, MISSING]
    return [trial.name, f"{_total(trial.published.value)} ({trial.published.status})"]


def _tree_cells(trial: Trial) -> list[str]:
    tree = trial.outcomes[TREE]
    return [_total(tree.objective), _total(tree.bound), figure(tree.seconds)]


def _search_cells(trial: Trial) -> list[str]:
    search = trial.outcomes[METHOD]
    return [_total(search.objective), percent(trial.distance(METHOD)), figure(search.seconds)]
