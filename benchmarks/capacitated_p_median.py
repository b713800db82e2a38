"""`capacitated-p-median` on the `pmedcap` and `lorena` files, against their published values."""

from collections.abc import Iterator

from benchmarks import instances as sets
from benchmarks.options import Options
from benchmarks.published_files import (
    SEARCH,
    SEARCH_HEADER,
    name_cells,
    proof_summary,
    run_search,
    search_cells,
    search_summary,
    total,
)
from benchmarks.running import TREE, Trial, faults_of, over, run
from benchmarks.tables import Table, figure
from problems import Instance

PROBLEM = "capacitated-p-median"
PROOF_SECONDS, PROVED_SHARE = 60, 0.9
PMEDCAP_TARGET, LORENA_TARGET = 1e-3, 3e-3
# The lorena files are larger, and get this many times `--seconds`.
LORENA_FACTOR = 6


def measure(options: Options) -> Iterator[Table]:
    if options.wants("pmedcap"):
        yield _pmedcap(options)
    if options.wants("lorena"):
        yield _lorena(options)


def _pmedcap(options: Options) -> Table:
    cap = min(options.cap, PROOF_SECONDS)

    def trial(instance: Instance) -> Trial:
        tree = run(TREE, instance, cap)
        return Trial.of(instance, {TREE: tree, SEARCH: run_search(instance, options.seconds)})

    found = over("pmedcap", sets.files(PROBLEM, "pmedcap", "pmedcap/*.txt"), trial, options)
    method = f"`{TREE}` has {cap:g} s for each file. {proof_summary(found, TREE, PROVED_SHARE)} "
    method += search_summary(found, options.seconds, PMEDCAP_TARGET)
    header = ["file", "published", f"{TREE}: objective", "bound", "seconds", *SEARCH_HEADER]
    rows = [[*name_cells(one), *_tree_cells(one), *search_cells(one)] for one in found]
    return Table("pmedcap", method, header, [*rows], faults_of(found))


def _lorena(options: Options) -> Table:
    seconds = LORENA_FACTOR * options.seconds

    def trial(instance: Instance) -> Trial:
        return Trial.of(instance, {SEARCH: run_search(instance, seconds)})

    found = over("lorena", sets.files(PROBLEM, "lorena", "lorena/*.dat"), trial, options)
    method = search_summary(found, seconds, LORENA_TARGET)
    method += " The published totals are up to 0.03 below an exact costing, which counts as equal."
    rows = [[*name_cells(one), *search_cells(one)] for one in found]
    return Table("lorena", method, ["file", "published", *SEARCH_HEADER], [*rows], faults_of(found))


def _tree_cells(trial: Trial) -> list[str]:
    tree = trial.outcomes[TREE]
    return [total(tree.objective), total(tree.bound), figure(tree.seconds)]
