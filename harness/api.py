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
    publish: str | Path | None = None,
) -> "DataFrame":
    """Run a study and write its report. Runs that are already stored are not repeated.

    Args:
        study: A TOML file, the name of a built-in study, or a dict of the file's shape.
        out: The folder for the store and the report. The default is runs/NAME.
        jobs: How many runs go on at once. The default is one for each core.
        scheduler: The address of a Dask scheduler, whose workers then do the runs.
        data: The folder that "{data}" stands for in the study.
        retry_failed: Whether to run the stored failures again.
        rerun: The names or labels of algorithms whose stored runs are dropped and done again.
        progress: Whether to report progress on standard error, and to warn there of a study that
            is too small for any difference to be significant.
        publish: A folder that also gets Markdown, CSV and PNG files to keep, as with --publish.

    Returns:
        A row for each run, as in runs.csv.

    Raises:
        InputError: If the study is at fault. Nothing has been run then.

    Examples:
        >>> import harness
        >>> study = {
        ...     "instances": [{"problem": "uflp", "generate": {"customers": 20, "sites": 8}}],
        ...     "algorithms": ["mip"],
        ... }
        >>> runs = harness.run(study, out="runs/first", jobs=1, progress=False)
        >>> runs[["algorithm", "status", "deviation"]]
          algorithm   status  deviation
        0       mip  optimal        0.0
    """
    loaded = load_study(study, data=None if data is None else Path(data))
    folder = loaded.default_folder if out is None else Path(out)
    if publish is not None:
        from harness.papers.study_publishing import check_study_folder, publish_study, run_command

        check_study_folder(loaded, Path(publish))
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
    if publish is not None:
        command = run_command(loaded, data=data is not None, jobs=jobs)
        publish_study(loaded, records, command, Path(publish))
    return runs_frame(records)


def rebuild_report(*folders: str | Path, out: str | Path | None = None) -> "DataFrame":
    """Write a report again from stored runs. Nothing is solved.

    Args:
        *folders: One or more folders that `run` has written. Several are merged.
        out: The folder for the report. The default is the one folder, or else runs/merged.

    Returns:
        A row for each run, as in runs.csv.

    Raises:
        InputError: If a folder holds no runs.
    """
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

    Examples:
        >>> import harness
        >>> study = {
        ...     "instances": [harness.generate("uflp", customers=20, sites=8, seed=1)],
        ...     "algorithms": ["mip"],
        ... }
        >>> runs = harness.run(study, out="runs/traced", jobs=1, progress=False)
        >>> sorted(set(harness.traces("runs/traced")["kind"]))
        ['bound', 'incumbent']
    """
    from harness.report.traces import traces_frame

    return traces_frame(merge([Path(folder) for folder in folders]).records)


def generate(problem: str, /, **settings: Any) -> Instance:
    """Make an instance with a model's generator.

    Args:
        problem: The name of the model.
        **settings: The generator's settings, such as `customers`, `sites` and `seed`.

    Returns:
        The instance. The same settings always give the same one.

    Examples:
        >>> import harness
        >>> harness.generate("uflp", customers=20, sites=8, seed=1).cost.shape
        (20, 8)
    """
    load_plugins()
    return get_problem(problem).generate(**settings)


def check(instance: Instance | str | Path, solution: Solution | str | Path) -> Verdict:
    """Have the referee check a solution.

    Args:
        instance: An instance, or its file.
        solution: A solution, or its file.

    Returns:
        Whether it is `feasible`, its `objective`, and a sentence for each of its `violations`.

    Examples:
        >>> import harness
        >>> from problems import Solution
        >>> instance = harness.generate("uflp", customers=3, sites=2, seed=1)
        >>> harness.check(instance, Solution(open=[0], primary=[0, 0, 1])).feasible
        False
    """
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
    """Test your own algorithms and models, as `depotbench verify` does.

    Args:
        file: A plug-in file. By default, everything that this script has registered is tested.
        algorithms: The names of algorithms to test instead.
        problems: The names of the only models to test on.
        jobs: How many runs go on at once. The default is one for each core.

    Returns:
        A row for each check.
    """
    from pandas import DataFrame

    path = None if file is None else Path(file)
    return DataFrame(findings(path, algorithms=algorithms, problems=problems, jobs=jobs))
