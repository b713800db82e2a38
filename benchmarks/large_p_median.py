"""The p-median on TSPLIB's points, up to 24,978 of them, beside specialised codes."""

import math
import resource
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from statistics import mean
from typing import NamedTuple

from algorithms import Run
from algorithms.outcome import Limits, Outcome
from algorithms.registry import get_algorithm
from benchmarks.options import Options
from benchmarks.p_median_peers import fasterpam, installed, pbp_pmedian
from benchmarks.running import DUAL, TREE, Trial, faults_of, over, reached, run
from benchmarks.tables import MISSING, Table, figure, percent, verdict
from problems import Instance, read_instance
from problems.references import published_value

SECONDS, PROOF_SECONDS = 20, 30
MEMETIC_DISTANCE, TREE_DISTANCE, TREE_GAP = 8e-4, 5e-4, 1.5e-3
LARGEST_GAP, LARGEST_SECONDS, MEGABYTES = 1e-3, 120, 2048
PAM, PBP = "FasterPAM", "pbp-pmedian"
# The aim is to prove an optimum this many times sooner than pbp-pmedian.
SOONER = 20

BENDERS = (
    "Benders is the time to a proof in Duran-Mateluna, Ales and Elloumi (2023), **from another "
    "machine**: a Xeon W-2145 with CPLEX 20.1 on one thread and a limit of 36,000 s."
)


class Setting(NamedTuple):
    """`benders` is None where the paper's run reached its limit."""

    file: str
    p: int
    benders: float | None

    @property
    def name(self) -> str:
        return f"{self.file.partition('.')[0]}, p = {self.p}"

    def load(self, options: Options) -> Instance:
        instance = read_instance(options.folder() / "tsplib" / self.file, settings={"p": self.p})
        return replace(instance, name=self.name)


# Of each file, a smaller and a larger p. A small p on the largest file is our hardest case.
MEDIUM = [
    Setting("rl1304.tsp", 10, 15.4),
    Setting("rl1304.tsp", 200, 0.5),
    Setting("fl1400.tsp", 100, 2.1),
    Setting("fl1400.tsp", 500, None),
    Setting("u1432.tsp", 50, 1610),
    Setting("u1432.tsp", 500, 0.3),
    Setting("d2103.tsp", 100, 10363),
    Setting("d2103.tsp", 400, 4),
    Setting("pcb3038.tsp", 50, 85),
    Setting("pcb3038.tsp", 400, 6),
    Setting("rl5934.tsp", 10, 1864),
    Setting("rl5934.tsp", 400, 303),
    Setting("rl5934.tsp", 1200, 11),
]
LARGEST = [
    Setting("usa13509.tsp", 400, 2556),
    Setting("usa13509.tsp", 1000, 1382),
    Setting("usa13509.tsp", 5000, 61),
    Setting("sw24978.xy", 1000, 3814),
    Setting("sw24978.xy", 5000, 127),
    Setting("sw24978.xy", 10000, 60),
]
PROOFS = [
    Setting("rl1304.tsp", 50, 1.5),
    Setting("rl1304.tsp", 400, 0.2),
    Setting("fl1400.tsp", 20, 0.4),
    Setting("fl1400.tsp", 300, 385),
    Setting("u1432.tsp", 200, 2.0),
]


def measure(options: Options) -> Iterator[Table]:
    parts = {
        "Up to 5,934 points": (_medium, MEDIUM),
        "13,509 and 24,978 points": (_largest, LARGEST),
        "Time to a proof": (_proofs, PROOFS),
    }
    losses = Table(
        "Where we lose",
        "Every case above in which a peer did better, or in which the published Benders code, on "
        "its own machine, proved the optimum before our run ended.",
        ["instance", "to", "how"],
    )
    for title, (part, settings) in parts.items():
        wanted = [each for each in settings if options.wants(f"{title}: {each.name}")]
        if wanted:
            yield part(title, wanted[: options.first], options, losses)
    yield losses


def _medium(title: str, settings: list[Setting], options: Options, losses: Table) -> Table:
    seconds, peer = min(SECONDS, options.cap), installed("kmedoids")

    def trial(instance: Instance) -> Trial:
        known = published_value("p-median", instance.digest())
        enough = known.value if known and known.status == "optimal" else 0.0
        runs = {TREE: run(TREE, instance, seconds), "memetic": _memetic(instance, seconds, enough)}
        if peer:
            runs[PAM] = fasterpam(instance, runs["memetic"].seconds, enough)
        return Trial.of(instance, runs)

    found = over(title, lambda _: [partial(s.load, options) for s in settings], trial, options)
    table = Table(
        title,
        f"One run each of {seconds:g} s. A distance is to the best known value. The tree ends at a "
        "proof, and `memetic` is ended when it reaches a published optimum. FasterPAM, of "
        f"{peer or 'a package that is not installed'}, restarts for as long as `memetic` ran, on "
        f"a matrix that is made off the clock. {BENDERS}",
        ["instance", "tree", "its gap", "s", "memetic", "s", PAM, "restarts", "Benders, s"],
        faults=faults_of(found),
    )
    for each, setting in zip(found, settings, strict=True):
        tree, memetic = each.outcomes[TREE], each.outcomes["memetic"]
        row = [each.name, percent(each.distance(TREE)), percent(tree.gap), figure(tree.seconds)]
        row += [percent(each.distance("memetic")), figure(memetic.seconds)]
        row += (
            [percent(each.distance(PAM)), each.outcomes[PAM].evaluations] if peer else [MISSING] * 2
        )
        table.rows.append([*row, _benders(setting)])
        _note_benders(losses, setting, tree)
        if peer and not table.faults and each.distance(PAM) < each.distance("memetic"):
            how = f"It is at {row[-2]}, and `memetic` at {row[-4]}."
            losses.rows.append([each.name, PAM, how])
    if not table.faults:
        tree, memetic = (mean(each.distance(name) for each in found) for name in (TREE, "memetic"))
        gap = mean(each.outcomes[TREE].gap for each in found)
        pam = mean(each.distance(PAM) for each in found) if peer else None
        goals = (tree, TREE_DISTANCE), (gap, TREE_GAP), (memetic, MEMETIC_DISTANCE)
        for name, (a, b, c), last in (
            ("**mean**", [percent(value) for value, _ in goals], percent(pam)),
            ("target", [percent(goal) for _, goal in goals], ""),
            ("met", [verdict(value <= goal) for value, goal in goals], ""),
        ):
            table.rows.append([name, a, b, "", c, "", last, "", ""])
    return table


def _memetic(instance: Instance, seconds: float, enough: float) -> Outcome:
    """The run is given `enough` as its bound, which `memetic` uses only to stop."""
    search = Run(instance, seed=1, limits=Limits(time_limit=seconds, gap=0.0))
    search.prove(enough)
    get_algorithm("memetic").function(search)
    return Outcome(status="feasible", objective=search.objective, seconds=search.seconds)


def _largest(title: str, settings: list[Setting], options: Options, losses: Table) -> Table:
    seconds = min(LARGEST_SECONDS, options.cap)
    # The compiler's memory is no part of a run's, so fill its cache first.
    run(DUAL, MEDIUM[1].load(options), 0.5)
    # A process forked from this one would start with this one's peak.
    with ProcessPoolExecutor(
        options.jobs, get_context("forkserver"), max_tasks_per_child=1
    ) as pool:
        results = list(pool.map(partial(_alone, options, seconds), settings))
    table = Table(
        title,
        f"`lagrangian` to a proved gap of {percent(LARGEST_GAP)}, within {seconds:g} s. Memory is "
        f"the peak of a whole fresh process. The target is that gap in {LARGEST_SECONDS} s and "
        f"{MEGABYTES:,} MB. {BENDERS} A proof of optimality is a much harder task than ours.",
        ["instance", "distance", "proved gap", "seconds", "peak MB", "met", "Benders, s"],
        faults=faults_of([trial for trial, _ in results]),
    )
    for (trial, megabytes), setting in zip(results, settings, strict=True):
        outcome = trial.outcomes[DUAL]
        row = [trial.name, percent(trial.distance(DUAL)), percent(outcome.gap)]
        met = verdict(reached(outcome, LARGEST_GAP) and megabytes <= MEGABYTES)
        table.rows.append(
            [*row, figure(outcome.seconds), figure(megabytes), met, _benders(setting)]
        )
        _note_benders(losses, setting, outcome)
    return table


def _alone(options: Options, seconds: float, setting: Setting) -> tuple[Trial, float]:
    instance = setting.load(options)
    outcome = run(DUAL, instance, seconds, LARGEST_GAP)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Trial.of(instance, {DUAL: outcome}), peak / 2 ** (20 if sys.platform == "darwin" else 10)


def _proofs(title: str, settings: list[Setting], options: Options, losses: Table) -> Table:
    seconds, peer = min(PROOF_SECONDS, options.cap), installed(PBP)
    found = []
    for setting in settings:
        instance = setting.load(options)
        runs = {TREE: run(TREE, instance, seconds, gap=0.0)}
        found.append(
            Trial.of(instance, runs | ({PBP: pbp_pmedian(instance, seconds)} if peer else {}))
        )
    table = Table(
        title,
        f"The tree and {peer or PBP + ', which is not installed,'} each have {seconds:g} s to "
        "prove an optimum, one instance at a time. The peer runs on HiGHS, without the optional C "
        "kernel that its package lacks, and is given the matrix off the clock. "
        f"The aim is {SOONER} times faster. " + BENDERS,
        ["instance", "tree, s", f"{PBP}, s", "times faster", "Benders, s"],
        faults=faults_of(found),
    )
    for trial, setting in zip(found, settings, strict=True):
        ours, theirs = (
            run.seconds if run and reached(run, 0.0) else None
            for run in (trial.outcomes[TREE], trial.outcomes.get(PBP))
        )
        ratio = MISSING
        if peer and (ours or theirs):
            limit = "" if ours and theirs else "over " if ours else "under "
            ratio = limit + figure((theirs or seconds) / (ours or seconds))
        times = [figure(time) if time else "no proof" for time in (ours, theirs)]
        table.rows.append(
            [trial.name, times[0], times[1] if peer else MISSING, ratio, _benders(setting)]
        )
        _note_benders(losses, setting, trial.outcomes[TREE])
        if theirs and theirs < (ours or math.inf):
            losses.rows.append([trial.name, PBP, _proofs_compared(theirs, trial.outcomes[TREE])])
    return table


def _note_benders(losses: Table, setting: Setting, ours: Outcome) -> None:
    if setting.benders is not None and setting.benders < ours.seconds:
        how = _proofs_compared(setting.benders, ours)
        losses.rows.append([setting.name, "Benders, on another machine", how])


def _proofs_compared(their_seconds: float, ours: Outcome) -> str:
    result = "a proof" if ours.status == "optimal" else f"a gap of {percent(ours.gap)}"
    return f"It takes {figure(their_seconds)} s. We have {result} after {figure(ours.seconds)} s."


def _benders(setting: Setting) -> str:
    return "no proof" if setting.benders is None else figure(setting.benders)
