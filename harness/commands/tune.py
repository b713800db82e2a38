"""`depotbench tune`."""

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
from harness.commands.run import INTERRUPTED, duration, exit_on_failures, warn_of_crowding
from harness.commands.terminal import console, say

if TYPE_CHECKING:
    from harness.tuning.plan import TuningPlan


def tune(
    study: StudyName,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="DIR", help="Default: runs/STUDY-tuning.")
    ] = None,
    jobs: Jobs = None,
    trials: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Sets of parameters that each algorithm tries. Default: 30."
        ),
    ] = None,
    scheduler: Scheduler = None,
    data: Data = None,
    plugin: Plugins = None,
    retry_failed: RetryFailed = False,
    dry_run: DryRun = False,
) -> None:
    """Tune each algorithm's stated ranges, and test the winners on unseen instances."""
    from harness.report.terminal import print_table
    from harness.study import load_study
    from harness.study.grids import words
    from harness.tuning.execution import default_folder, run_tuning
    from harness.tuning.plan import plan_tuning
    from harness.tuning.proposals import import_optuna
    from harness.tuning.tuning_page import results_table
    from problems.errors import located

    import_optuna()
    use_plugins(plugin)
    loaded = load_study(study, data=data)
    with located(study):
        plan = plan_tuning(loaded, trials)
    warn_of_crowding(jobs, scheduler)
    _forecast(plan)
    if dry_run:
        return
    try:
        done = run_tuning(
            plan,
            out or default_folder(loaded),
            jobs=jobs,
            scheduler=scheduler,
            retry_failed=retry_failed,
            plugins=plugin or (),
        )
    except KeyboardInterrupt:
        say("\nInterrupted. The same command goes on from the runs that are stored.", error=True)
        raise typer.Exit(INTERRUPTED) from None
    print_table(results_table(done.results), console())
    for result in done.results:
        say(f"{result.tuner.name}: {words(result.winner.values)}\n  {result.headline}")
    say(f"Report: {done.page}")
    say(f"Study with the winners: {done.study}")
    exit_on_failures(done.records, "training/runs.csv or runs.csv")


def _forecast(plan: "TuningPlan") -> None:
    for tuner in plan.tuners:
        runs, limit = plan.training_runs(tuner), tuner.default.limits.time_limit
        cost = f", or {duration(runs * limit)} of one core at the time limit" if limit else ""
        sets = f"{len(tuner.training):,} training and {len(tuner.test):,} test instances"
        say(f"{tuner.name} has {sets}. Its trials take up to {runs:,} runs{cost}.")
    for warning in plan.warnings:
        say(f"warning: {warning}", error=True)
