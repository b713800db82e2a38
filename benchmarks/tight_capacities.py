"""`capacitated` on the Yang, Delmaire and TBED files, beside HiGHS and the literature."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from benchmarks import instances as sets
from benchmarks.options import Options
from benchmarks.published_files import (
    SEARCH,
    SEARCH_HEADER,
    distance_summary,
    name_cells,
    proof_summary,
    run_search,
    search_cells,
    search_summary,
)
from benchmarks.running import TREE, Trial, faults_of, over, run
from benchmarks.tables import MISSING, Table, figure, percent
from problems import Instance

PEER = "mip"
# Seconds to a proof by the cut-and-solve method of Yang, Chu and Chen (2012).
CUT_AND_SOLVE = {
    "30-200-1": 396,
    "30-200-2": 572,
    "30-200-3": 48,
    "60-200-1": 798,
    "60-200-2": 44637,
    "60-200-3": 1524,
    "60-300-1": 2051,
    "60-300-2": 226,
    "60-300-3": 1911,
    "80-400-1": 3998,
    "80-400-2": 1584,
    "80-400-3": 15358,
}
# (seconds, percent above the best value in their study) of the kernel search PaKS, from the
# manuscript of Bakker, Nickel, Guastaroba and Speranza. Its limit was about 3,600 s.
PAKS = {
    "i300_1": (3606, 0.0),
    "i300_2": (3603, 0.021),
    "i300_6": (741, 0.0),
    "i300_7": (865, 0.0),
    "i300_11": (66, 0.0),
    "i300_16": (56, 0.0),
    "i500_1": (3603, 0.246),
}


@dataclass(frozen=True, kw_only=True)
class Family:
    """A set of files with its targets. `memetic` has `search_factor` times `--seconds`."""

    title: str
    files: sets.InstanceSet
    seconds: float
    proved_share: float | None = None
    tree_distance: float | None = None
    search_factor: float = 0
    search_distance: float = 0
    source: str = ""
    literature: Mapping[str, str] = field(default_factory=dict)


FAMILIES = (
    Family(
        title="Yang",
        files=sets.files("capacitated", "holmberg", "yang/*.dat"),
        seconds=60,
        proved_share=0.75,
        search_factor=2,
        search_distance=3e-3,
        source="the time to a proof by the cut-and-solve method of Yang, Chu and Chen (2012)",
        literature={name: f"{seconds:,} s" for name, seconds in CUT_AND_SOLVE.items()},
    ),
    Family(
        title="Delmaire",
        files=sets.files("capacitated", "delmaire", "delmaire/p*"),
        seconds=30,
        proved_share=1.0,
    ),
    Family(
        title="TBED",
        files=sets.files("capacitated", "tbed", "tbed/*.plc"),
        seconds=60,
        tree_distance=4e-3,
        search_factor=6,
        search_distance=7e-3,
        source="the distance and the time of the kernel search PaKS, as the manuscript of Bakker, "
        "Nickel, Guastaroba and Speranza gives them",
        literature={name: f"{gap:g}% in {seconds:,} s" for name, (seconds, gap) in PAKS.items()},
    ),
)


def measure(options: Options) -> Iterator[Table]:
    for family in FAMILIES:
        if options.wants(family.title):
            yield _table(family, options)


def _table(family: Family, options: Options) -> Table:
    cap, seconds = min(options.cap, family.seconds), family.search_factor * options.seconds
    with_peer = {
        load().name for load in family.files(options)[: options.first : options.peer_every]
    }

    def trial(instance: Instance) -> Trial:
        outcomes = {TREE: run(TREE, instance, cap)}
        if instance.name in with_peer:
            outcomes[PEER] = run(PEER, instance, cap)
        if seconds:
            outcomes[SEARCH] = run_search(instance, seconds)
        return Trial.of(instance, outcomes)

    found = over(family.title, family.files, trial, options)
    compared = [one for one in found if PEER in one.outcomes]
    method = [
        f"`{TREE}` has {cap:g} s for each file.",
        proof_summary(found, TREE, family.proved_share),
        distance_summary(found, TREE, family.tree_distance),
        f"HiGHS, through `{PEER}`, has the same time on {len(compared)} of the {len(found)} files.",
        proof_summary(compared, PEER),
        distance_summary(compared, PEER),
    ]
    header = ["file", "published", *_exact_header(TREE), *_exact_header("HiGHS")]
    rows = [[*name_cells(one), *_exact_cells(one, TREE), *_exact_cells(one, PEER)] for one in found]
    if seconds:
        method.append(search_summary(found, seconds, family.search_distance))
        header += SEARCH_HEADER
        rows = [row + search_cells(one) for row, one in zip(rows, found, strict=True)]
    if family.literature:
        method.append(f"The last column is {family.source}. Those runs were on another machine.")
        header.append("literature (another machine)")
        rows = [[*row, family.literature.get(row[0], MISSING)] for row in rows]
    return Table(family.title, " ".join(method), header, [*rows], faults_of(found))


def _exact_header(name: str) -> list[str]:
    return [f"{name}: distance", "proved gap", "seconds"]


def _exact_cells(trial: Trial, algorithm: str) -> list[str]:
    if (outcome := trial.outcomes.get(algorithm)) is None:
        return ["not run", "", ""]
    gap = "optimal" if outcome.status == "optimal" else percent(outcome.gap)
    return [percent(trial.distance(algorithm)), gap, figure(outcome.seconds)]
