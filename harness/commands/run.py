"""`depotbench run`."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from harness.commands.options import (
    Data,
    DryRun,
    Jobs,
    Plugins,
    RetryFailed,
    Scheduler,
    StudyName,
    use_plugins,
)
from harness.commands.report import publish
from harness.commands.terminal import say
from harness.records import FAILURES, Record

if TYPE_CHECKING:
    from harness.runner import Plan

INTERRUPTED = 130
FAILURES_SHOWN = 5
# A larger report would keep an interrupted user waiting.
MOST_REPORTED_ON_STOP = 1000


def run(
    study: StudyName,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="DIR", help="Default: runs/STUDY.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    data: Data = None,
    plugin: Plugins = None,
    retry_failed: RetryFailed = False,
    rerun: Annotated[
        list[str] | None,
        typer.Option(metavar="ALGORITHM", help="Drop its stored runs, and do them again."),
    ] = None,
    keep: Annotated[
        Path | None,
        typer.Option(
            "--publish", metavar="DIR", help="Also write Markdown, CSV and PNG files to keep here."
        ),
    ] = None,
    dry_run: DryRun = False,
) -> None:
    """Run a study and write its report. Runs already stored are not repeated."""
    from harness.runner import make_plan, run_study
    from harness.runner.pools import job_count
    from harness.store import check_run_folder
    from harness.study import load_study
    from harness.study.size_warnings import size_warnings

    use_plugins(plugin)
    loaded = load_study(study, data=data)
    out = out or loaded.default_folder
    # A bad option gets its one message before any advice on the study.
    job_count(jobs)
    check_run_folder(out)
    if any(variant.ranges for block in loaded.blocks for variant in block.variants):
        advice = f"To tune first, run: depotbench tune {study}"
        say(f"note: `run` leaves the key 'tune' aside, and uses the defaults. {advice}", error=True)
    for warning in size_warnings(loaded):
        say(f"warning: {warning}", error=True)
    if keep is not None:
        from harness.papers.study_publishing import check_study_folder, publish_study, run_command

        check_study_folder(loaded, keep)
    if dry_run:
        plan = make_plan(loaded, out, retry_failed=retry_failed, rerun=rerun or ())
        _forecast(plan, job_count(jobs))
        return
    warn_of_crowding(jobs, scheduler)
    try:
        records = run_study(
            loaded,
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            retry_failed=retry_failed,
            rerun=rerun or (),
        )
    except KeyboardInterrupt:
        _stopped(out, {spec.key for spec in loaded.runs}, bool(rerun))
        raise typer.Exit(INTERRUPTED) from None
    publish(records, out, loaded.title, loaded.by, loaded.report)
    if keep is not None:
        command = run_command(loaded, data=data is not None, jobs=jobs, plugins=plugin or ())
        say(f"Published: {publish_study(loaded, records, command, keep)}")
    exit_on_failures(records)


def warn_of_crowding(jobs: int | None, scheduler: str | None) -> None:
    """Warn if there are more jobs than cores."""
    from harness.runner.pools import job_count, usable_cores

    if scheduler is None and job_count(jobs) > usable_cores():
        say(f"warning: {jobs} jobs on {usable_cores()} cores distort the times.", error=True)


def exit_on_failures(records: Sequence[Record], listing: str = "runs.csv") -> None:
    """Name the runs that failed, if any did, and exit with 1."""
    failed = [record for record in records if record.status in FAILURES]
    if not failed:
        return
    kinds = Counter((record.label, record.status, _cause(record)) for record in failed)
    say(f"{len(failed):,} of {len(records):,} runs failed:", error=True)
    for (label, status, cause), count in kinds.most_common(FAILURES_SHOWN):
        say(f"  {count:,} x {label}, {status}: {cause}", error=True)
    say(f"{listing} has each one's message, and --retry-failed runs them again.", error=True)
    raise typer.Exit(1)


def _cause(record: Record) -> str:
    lines = record.message.partition("\nLast output:")[0].strip().splitlines() or [""]
    return (lines[-1] if lines[0].startswith("Traceback") else lines[0])[:200]


def _forecast(plan: "Plan", jobs: int) -> None:
    total, waiting = len(plan.study.runs), len(plan.waiting)
    say(f"{total} runs: {total - waiting} stored, {waiting} to do.")
    if math.isinf(seconds := plan.worst_seconds(jobs)):
        say("Worst-case time: unknown, since some runs have no time_limit.")
    else:
        at_limit = duration(plan.worst_seconds(jobs, killed=False))
        say(f"Worst-case time with --jobs {jobs}: {at_limit} if every run uses its time limit,")
        say(f"and {duration(seconds)} if every run ignores it and is killed.")


def duration(seconds: float) -> str:
    minutes, rest = divmod(math.ceil(seconds), 60)
    parts = [(minutes // 60, "h"), (minutes % 60, "min"), (rest, "s")]
    return " ".join(f"{amount:,} {unit}" for amount, unit in parts if amount) or "0 s"


def _stopped(out: Path, keys: set[str], rerun: bool) -> None:
    from harness.store import read_results, stored

    done = len(keys.intersection(stored(out)[0]))
    say(f"\nInterrupted: {done:,} of {len(keys):,} runs are done and stored.", error=True)
    say(f"The same command{', without --rerun,' * rerun} goes on from there.", error=True)
    if done > MOST_REPORTED_ON_STOP:
        say(f"For a report of them, run: depotbench report {out}", error=True)
    elif done:
        results = read_results(out)
        publish(results.records, out, f"{results.title} (unfinished)", (), results.report)
