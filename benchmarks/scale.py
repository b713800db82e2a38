"""Every model at ten times its usual size: time, gap, memory, and whether runs stop on time."""

import math
import resource
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

from algorithms.execution import warm_up
from algorithms.outcome import Outcome
from algorithms.registry import all_algorithms, get_algorithm
from benchmarks.options import Options
from benchmarks.running import DUAL, FAILURES, Trial, faults_of, run
from benchmarks.tables import Table, figure, percent, verdict
from harness.runner import run_study
from harness.study import load_study
from problems import get_problem

GAP, SECONDS, MEGABYTES = 1e-3, 60, 1024
WITH_TARGET = ("disruption-profit", "joint-inventory")
# For these the target is the gap that is proved when the time is up.
WIDER_GAPS = {"fortified-inventory": 1e-2, "hardening-resilience": 5e-3}

# The largest size in each paper, and for the classics a common one of the public files.
USUAL = {
    "uflp": {"customers": 100, "sites": 100},
    "p-median": {"customers": 100, "sites": 100},
    "capacitated": {"customers": 200, "sites": 30},
    "disruption-profit": {"customers": 150, "sites": 150},
    "joint-inventory": {"customers": 250, "sites": 200},
    "fortified-inventory": {"customers": 88, "sites": 88, "p": 12, "budget": 240},
    "hardening": {"customers": 40, "sites": 23},
    "resilience": {"customers": 50, "sites": 30},
    "hardening-resilience": {"customers": 50, "sites": 30},
    "green-network": {"customers": 250, "sites": 40, "plants": 35, "levels": 5},
}


def measure(options: Options) -> Iterator[Table]:
    yield _growth([name for name in USUAL if options.wants(f"{name}: growth")], options)
    yield _stopping([name for name in USUAL if options.wants(f"{name}: stopping")], options)


def _settings(problem: str, factor: int) -> dict[str, int]:
    usual = USUAL[problem].items()
    return {name: size * (1 if name == "levels" else factor) for name, size in usual} | {"seed": 1}


def _growth(problems: list[str], options: Options) -> Table:
    seconds = min(SECONDS, options.cap)
    table = Table(
        "Growth of time and memory",
        f"`lagrangian` to a gap of {percent(GAP)}, within {seconds:g} s. Memory is the peak of a "
        "whole fresh process, the interpreter and the making of the instance included. Where "
        f"there is a target, it is that gap within {SECONDS} s and {MEGABYTES} MB. It is only "
        + " and ".join(f"{percent(gap)} for `{name}`" for name, gap in WIDER_GAPS.items())
        + ".",
        ["model", "customers × sites", "seconds", "gap", "peak MB", "met"],
    )
    # The compiler's memory is no part of a run's, so fill its cache first.
    for problem in problems:
        warm_up(get_algorithm(DUAL), get_problem(problem))
    work = [(problem, factor) for problem in problems for factor in (1, 10)]
    # A process forked from this one would start with this one's peak.
    context = get_context("forkserver")
    with ProcessPoolExecutor(options.jobs, context, max_tasks_per_child=1) as pool:
        futures = [pool.submit(_alone, problem, factor, seconds) for problem, factor in work]
    for (problem, factor), future in zip(work, futures, strict=True):
        trial, megabytes = future.result()
        outcome, size = trial.outcomes[DUAL], _settings(problem, factor)
        met = _gap_in_time(outcome) <= WIDER_GAPS.get(problem, GAP) and megabytes <= MEGABYTES
        table.faults.extend(faults_of([trial]))
        table.rows.append(
            [
                problem,
                f"{size['customers']:,} × {size['sites']:,}",
                figure(outcome.seconds),
                outcome.status if outcome.gap is None else percent(outcome.gap),
                figure(megabytes),
                verdict(met) if factor > 1 and problem in (*WITH_TARGET, *WIDER_GAPS) else "",
            ]
        )
    return table


def _gap_in_time(outcome: Outcome) -> float:
    """The gap that was proved within SECONDS. A run that reaches its limit ends a little later."""
    last = {event.kind: event.value for event in outcome.trace if event.seconds <= SECONDS}
    if not {"incumbent", "bound"} <= last.keys():
        return math.inf
    return abs(last["incumbent"] - last["bound"]) / (abs(last["incumbent"]) or 1.0)


def _alone(problem: str, factor: int, seconds: float) -> tuple[Trial, float]:
    instance = get_problem(problem).generate(**_settings(problem, factor))
    outcome = run(DUAL, instance, seconds, GAP)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return Trial.of(instance, {DUAL: outcome}), megabytes


def _stopping(problems: list[str], options: Options) -> Table:
    late = 1.1 * options.seconds + 1
    table = Table(
        "Stopping on time at ten times the usual size",
        f"Every algorithm with a limit of {options.seconds:g} s, under the runner, which kills a "
        f"run that overstays. On time is within {late:g} s. Memory is what the run adds.",
        ["model", "algorithm", "status", "seconds", "gap", "added MB", "on time"],
    )
    for problem in problems:
        methods = [a.name for a in all_algorithms().values() if a.supports(get_problem(problem))]
        study = {
            "time_limit": options.seconds,
            "instances": [{"problem": problem, "generate": _settings(problem, 10)}],
            "algorithms": [{"name": name} for name in methods],
        }
        with TemporaryDirectory() as folder:
            records = run_study(load_study(study), out=Path(folder), jobs=options.jobs)
        for record in records:
            figures = figure(record.seconds), percent(record.gap), figure(record.peak_memory_mb)
            on_time = verdict(record.seconds <= late)
            table.rows.append([problem, record.algorithm, record.status, *figures, on_time])
            if record.status in FAILURES:
                table.faults.append(f"{problem}: {record.algorithm} ended as {record.status}.")
    return table
