"""Our exact methods against HiGHS and SCIP, to the same proved gap; and all 40 pmed files."""

from collections.abc import Iterator
from statistics import geometric_mean
from typing import NamedTuple

from algorithms.outcome import Outcome
from benchmarks import instances as sets
from benchmarks.options import Options
from benchmarks.running import DUAL, FAILURES, TREE, Trial, faults_of, reached, trials
from benchmarks.tables import MISSING, Table, figure, percent, verdict

PEER = "mip"
ALL_PMED = "p-median: all pmed files"


class Contest(NamedTuple):
    title: str
    instances: sets.InstanceSet
    ours: str
    solver: str
    gap: float
    target: float


_PROFIT = sets.joined(*(sets.jabbarzadeh(s, scenarios=[20]) for s in ("as-stated", "table-scale")))

CONTESTS = [
    Contest(
        "uflp: capa to capc, MO1 to MO5",
        sets.joined(sets.CAP_ABC, sets.MO),
        TREE,
        "HiGHS",
        1e-6,
        20,
    ),
    Contest("p-median: pmed1 to pmed20", sets.PMED_20, TREE, "HiGHS", 1e-6, 20),
    Contest("capacitated: Holmberg", sets.HOLMBERG, TREE, "HiGHS", 1e-6, 3),
    *(
        Contest(f"{name}: Esfandiari, Table {table}", sets.esfandiari(name), TREE, "HiGHS", 1e-4, 3)
        for name, table in (("hardening", 12), ("hardening-resilience", 13))
    ),
    Contest("disruption-profit: 49 to 150 nodes, 20 scenarios", _PROFIT, TREE, "SCIP", 1e-6, 100),
    Contest("green-network: 50 to 250 customers", sets.mirmajlesi(50), DUAL, "HiGHS", 2e-3, 20),
]


def measure(options: Options) -> Iterator[Table]:
    summary = Table(
        "Speed against general solvers",
        "The peer is `mip`. Both run on one thread, back to back in one process, to the same "
        f"proved gap. A run that has not proved it counts as {options.cap:g} s, the cap. Seconds "
        "and ratios are geometric means.",
        [
            "work",
            "gap",
            "ours",
            "peer",
            "instances",
            "unproved: ours, peer",
            "ours, s",
            "peer, s",
            "times faster",
            "target",
            "met",
        ],
    )
    for contest in CONTESTS:
        if options.wants(contest.title):
            names, limits = [contest.ours, PEER], {"seconds": options.cap, "gap": contest.gap}
            found = trials(contest.title, contest.instances, names, options, **limits)
            summary.rows.append(_summary(contest, found, options.cap))
            yield _details(contest, found, options.cap)
    yield summary
    if options.wants(ALL_PMED):
        yield _all_pmed(options)


def counted_seconds(outcome: Outcome, gap: float, cap: float) -> float | None:
    """The time that a run counts as, or None if it failed or could not run."""
    if outcome.status in (*FAILURES, "unsupported"):
        return None
    return min(outcome.seconds, cap) if reached(outcome, gap) else cap


def _times(contest: Contest, trial: Trial, cap: float) -> tuple[float, float] | None:
    ours, peer = (counted_seconds(run, contest.gap, cap) for run in trial.outcomes.values())
    return (ours, peer) if ours and peer else None


def _summary(contest: Contest, found: list[Trial], cap: float) -> list[object]:
    unproved = [
        sum(not reached(trial.outcomes[name], contest.gap) for trial in found)
        for name in (contest.ours, PEER)
    ]
    start = [contest.title, percent(contest.gap), contest.ours, contest.solver, len(found)]
    start.append(", ".join(map(str, unproved)))
    times = [pair for trial in found if (pair := _times(contest, trial, cap))]
    if len(times) < len(found):
        return [*start, MISSING, MISSING, MISSING, contest.target, verdict(False)]
    ours, peer = map(geometric_mean, zip(*times, strict=True))
    figures = map(figure, (ours, peer, peer / ours))
    return [*start, *figures, contest.target, verdict(peer / ours >= contest.target)]


def _details(contest: Contest, found: list[Trial], cap: float) -> Table:
    table = Table(
        contest.title,
        f"`{contest.ours}` against {contest.solver}, to {percent(contest.gap)}.",
        ["instance", "ours, s", "our gap", "peer, s", "peer's gap", "times faster"],
        faults=faults_of(found),
    )
    for trial in found:
        row = [trial.name]
        for run in trial.outcomes.values():
            row += [figure(run.seconds), run.status if run.gap is None else percent(run.gap)]
        times = _times(contest, trial, cap)
        table.rows.append([*row, figure(times[1] / times[0] if times else None)])
    return table


def _all_pmed(options: Options) -> Table:
    found = trials(ALL_PMED, sets.PMED, [TREE], options, seconds=options.cap)
    hits = sum(bool(trial.published) and trial.found_best(TREE) for trial in found)
    proofs = sum(trial.outcomes[TREE].status == "optimal" for trial in found)
    table = Table(
        ALL_PMED,
        f"Within {options.cap:g} s a file, `{TREE}` found the published optimum of {hits} of "
        f"{len(found)}, and proved {proofs}.",
        ["instance", "published", "objective", "gap", "seconds"],
        faults=faults_of(found),
    )
    for trial in found:
        run, published = trial.outcomes[TREE], trial.published.value if trial.published else None
        values = figure(published), figure(run.objective), percent(run.gap), figure(run.seconds)
        table.rows.append([trial.name, *values])
    return table
