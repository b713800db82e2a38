"""The commands as functions, for scripts and notebooks. Bad input raises InputError."""

import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harness.merging import merge
from harness.plugins.loading import load_plugins
from harness.report import runs_frame, write_report
from harness.runner import run_study
from harness.study import load_study
from harness.verification import findings
from problems import Instance, Solution, Verdict, get_problem, problem_of
from problems.files import read_instance, read_solution

if TYPE_CHECKING:
    from pandas import DataFrame


def run(
    study: str | Path | Mapping[str, Any],
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    data: str | Path | None = None,
    retry_failed: bool = False,
    rerun: str | Collection[str] = (),
    progress: bool = True,
) -> "DataFrame":
    """Run a study, write its report to `out` (runs/NAME by default), and return a row a run.

    `study` is a TOML file, a built-in name, or a dict of the file's shape. `rerun` names
    algorithms, or their labels, whose stored runs are dropped and done again.
    """
    loaded = load_study(study, data=None if data is None else Path(data))
    folder = loaded.default_folder if out is None else Path(out)
    records = run_study(
        loaded,
        out=folder,
        jobs=jobs,
        scheduler=scheduler,
        retry_failed=retry_failed,
        rerun=rerun,
        progress=progress,
    )
    write_report(records, folder, title=loaded.title, by=loaded.by)
    return runs_frame(records)


def rebuild_report(*folders: str | Path, out: str | Path | None = None) -> "DataFrame":
    """Write the report of one folder's runs again, or of several merged, and return a row a run."""
    merged = merge([Path(folder) for folder in folders])
    for warning in merged.warnings:
        warnings.warn(warning, stacklevel=2)
    folder = merged.default_folder if out is None else Path(out)
    write_report(merged.records, folder, title=merged.title, by=merged.by)
    return runs_frame(merged.records)


def generate(problem: str, /, **settings: Any) -> Instance:
    """An instance of the model `problem`, from its generator."""
    load_plugins()
    return get_problem(problem).generate(**settings)


def check(instance: Instance | str | Path, solution: Solution | str | Path) -> Verdict:
    """The referee's word on a solution. Either argument may be a file."""
    load_plugins()
    if not isinstance(instance, Instance):
        instance = read_instance(instance)
    if not isinstance(solution, Solution):
        solution = read_solution(solution)
    return problem_of(instance).check(instance, solution)


def verify(
    file: str | Path | None = None,
    *,
    algorithms: Collection[str] = (),
    problems: Collection[str] = (),
    jobs: int | None = None,
) -> "DataFrame":
    """Test a plug-in file, or else all that this script has registered. Returns a row a check."""
    from pandas import DataFrame

    path = None if file is None else Path(file)
    return DataFrame(findings(path, algorithms=algorithms, problems=problems, jobs=jobs))
