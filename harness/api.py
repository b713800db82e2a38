"""The commands as functions, for scripts and notebooks. Bad input raises InputError."""

import sys
import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harness.merging import merge
from harness.plugins.loading import load_plugins
from harness.report import runs_frame, write_report
from harness.runner import run_study
from harness.study import load_study
from harness.study.size_warnings import size_warnings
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
    for warning in size_warnings(loaded) if progress else ():
        print(f"warning: {warning}", file=sys.stderr)
    records = run_study(
        loaded,
        out=folder,
        jobs=jobs,
        scheduler=scheduler,
        retry_failed=retry_failed,
        rerun=rerun,
        progress=progress,
    )
    write_report(records, folder, title=loaded.title, by=loaded.by, settings=loaded.report)
    return runs_frame(records)


def rebuild_report(*folders: str | Path, out: str | Path | None = None) -> "DataFrame":
    """Write the report of one folder's runs again, or of several merged, and return a row a run."""
    merged = merge([Path(folder) for folder in folders])
    for warning in merged.warnings:
        warnings.warn(warning, stacklevel=2)
    folder = merged.default_folder if out is None else Path(out)
    write_report(merged.records, folder, title=merged.title, by=merged.by, settings=merged.report)
    return runs_frame(merged.records)


def traces(*folders: str | Path) -> "DataFrame":
    """Every incumbent and bound that the stored runs found, with the time at which they found it.

    Of a run with more than 200 improvements, the store keeps the first of each kind and the last
    in each of 100 steps of logarithmic time.

    Args:
        *folders: One or more folders that `run` has written. Several are merged as in a report.

    Returns:
        A row for each improvement. `problem`, `instance`, `algorithm`, `label` and `seed` name
        the run, as in runs.csv. At `seconds`, it found a `value` of the `kind` "incumbent",
        "bound" or "claimed_bound". `objective`, `bound`, `gap` and `deviation` are where the run
        stood from then on, and are NaN while unknown.

    Raises:
        InputError: If a folder holds no runs.

    Example:
        >>> import harness
        >>> study = {
        ...     "instances": [harness.generate("uflp", customers=20, sites=8, seed=1)],
        ...     "algorithms": ["lagrangian"],
        ... }
        >>> runs = harness.run(study, out="runs/traced", jobs=1, progress=False)
        >>> sorted(set(harness.traces("runs/traced")["kind"]))
        ['bound', 'incumbent']
    """
    from harness.report.traces import traces_frame

    return traces_frame(merge([Path(folder) for folder in folders]).records)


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
