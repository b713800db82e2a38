"""Runs the trials and then the test, through the runner and the store."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from harness.records import Record
from harness.report import runs_frame, write_report
from harness.report.columns import instance_columns
from harness.report.escaping import one_line
from harness.report.runs_csv import write_runs
from harness.runner import run_study
from harness.study import RunSpec, Study
from harness.study.variants import Variant
from harness.tuning.instance_split import TEST
from harness.tuning.plan import TuningPlan
from harness.tuning.trials import Trial, Tuner
from harness.tuning.tuned_study import STUDY_FILE, check_writable, write_tuned_study
from harness.tuning.tuning_page import TuningResult, compare_on_test, write_tuning_page

TRAINING_FOLDER = "training"


@dataclass(frozen=True)
class Tuning:
    """A finished tuning. `records` has the runs of the trials, and then those of the test."""

    results: list[TuningResult]
    records: list[Record]
    page: Path
    study: Path


def default_folder(study: Study) -> Path:
    return study.default_folder.with_name(f"{study.name}-tuning")


def run_tuning(
    plan: TuningPlan,
    out: Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    plugins: Iterable[Path] = (),
    progress: bool = True,
) -> Tuning:
    """Do what `out` does not hold yet. `plugins` are files that the study itself does not name."""
    check_writable(plan, out / STUDY_FILE)
    run = partial(run_study, jobs=jobs, scheduler=scheduler)
    title = plan.study.title

    while new := [trial for tuner in plan.tuners for trial in tuner.next_round(plan.trials)]:
        if progress:
            numbers = [trial.number for trial in new]
            _say(f"Trials {min(numbers)} to {max(numbers)} of {plan.trials}.")
        study = _study(f"{title}: trials", _runs_of(new))
        done = run(study, out=out / TRAINING_FOLDER, retry_failed=retry_failed, progress=progress)
        by_key = {record.key: record for record in done}
        for trial in new:
            trial.records = [by_key[spec.key] for spec in trial.runs]
    # This runs nothing. It makes all the trials the folder's study, for `depotbench report`.
    trials = [trial for tuner in plan.tuners for trial in tuner.trials]
    study = _study(f"{title}: trials", _runs_of(trials))
    training = run(study, out=out / TRAINING_FOLDER, progress=False)
    write_runs(runs_frame(training), out / TRAINING_FOLDER / "runs.csv")

    winners = {tuner.default: tuner.winner() for tuner in plan.tuners}
    path = write_tuned_study(plan, winners, out / STUDY_FILE, plugins)
    if progress:
        _say("The test.")
    study = _study(f"{title}: test instances", _test_runs(plan, winners))
    columns = instance_columns(spec.source.settings for spec in study.runs)
    study = replace(study, by=tuple(name for name in plan.study.by if name in columns))
    test = run(study, out=out, retry_failed=retry_failed, progress=progress)
    write_report(test, out, title=study.title, by=study.by)
    results = compare_on_test(plan.tuners, test)
    page = write_tuning_page(plan, results, [*training, *test], out)
    return Tuning(results, [*training, *test], page, path)


def _say(text: str) -> None:
    print(one_line(text), file=sys.stderr)


def _runs_of(trials: Iterable[Trial]) -> list[RunSpec]:
    return [spec for trial in trials for spec in trial.runs]


def _test_runs(plan: TuningPlan, winners: dict[Variant, Trial]) -> list[RunSpec]:
    """The defaults and the winners, then the algorithms that were not tuned."""
    runs = [spec for tuner in plan.tuners for spec in _both(tuner, winners[tuner.default])]
    for variant, sources in plan.instances.items():
        if not variant.ranges:
            named = replace(variant, label=plan.names[variant])
            runs += [
                RunSpec(s, named, n) for s in plan.split.of(TEST, sources) for n in named.seeds
            ]
    return runs


def _both(tuner: Tuner, winner: Trial) -> list[RunSpec]:
    default = replace(tuner.default, label=f"{tuner.name} default")
    tuned = replace(winner.variant, label=f"{tuner.name} tuned")
    return [RunSpec(s, v, seed) for s in tuner.test for v in (default, tuned) for seed in v.seeds]


def _study(title: str, runs: list[RunSpec]) -> Study:
    """Each run once, those of one instance adjacent, and each variant under its first label."""
    variants: dict[str, Variant] = {}
    by_source: dict[str, dict[str, RunSpec]] = {}
    for spec in runs:
        spec = replace(spec, variant=variants.setdefault(spec.variant.key, spec.variant))
        by_source.setdefault(spec.source.key, {}).setdefault(spec.key, spec)
    return Study("tuning", title, tuple(s for own in by_source.values() for s in own.values()))
