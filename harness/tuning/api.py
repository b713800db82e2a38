"""`depotbench tune` as a function."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from harness.study import load_study
from harness.tuning.execution import default_folder, run_tuning
from harness.tuning.plan import plan_tuning
from harness.tuning.proposals import import_optuna
from harness.tuning.tuning_page import results_frame


def tune(
    study: str | Path | Mapping[str, Any],
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
    trials: int | None = None,
    scheduler: str | None = None,
    data: str | Path | None = None,
    retry_failed: bool = False,
    progress: bool = True,
) -> pd.DataFrame:
    """Tune each algorithm that has a key `tune`, and test the winners on unseen instances.

    It needs the extra `tune`. It writes tuning.html, and tuned.toml, a study with the winners.
    Runs that `out` already holds are not repeated.

    Args:
        study: A TOML file, a built-in name, or a dict of the file's shape.
        out: The folder to write to. By default runs/NAME-tuning.
        jobs: How many runs go at once. By default the usable cores.
        trials: How many sets of parameters each algorithm tries, its defaults included.
            By default 30.
        scheduler: The address of a Dask scheduler whose workers do the runs.
        data: The folder that "{data}" stands for in the study.
        retry_failed: Whether to run the stored failures again.
        progress: Whether to report progress on standard error.

    Returns:
        A row for each tuned algorithm. `params` is a dict of the winning parameters.
        `test_default` and `test_tuned` are mean deviations from the best known values, as
        fractions. `training_default` and `training_tuned` are those from the best values of the
        algorithm's own trials. `wins`, `ties` and `losses` count the test instances, and `p_value`
        tests the difference.

    Raises:
        InputError: If the study is faulty or has no ranges, or if Optuna is missing.

    Examples:
        >>> import depotbench
        >>> study = {
        ...     "evaluations": 300,
        ...     "instances": [{"problem": "uflp", "generate": {"seed": [1, 2, 3, 4]}}],
        ...     "algorithms": [{"name": "ga", "tune": {"population": "20..200"}}],
        ... }
        >>> winners = depotbench.tune(study, trials=3, jobs=1, progress=False)
        >>> winners[["label", "trials", "test_instances"]].to_dict("records")
        [{'label': 'ga', 'trials': 3, 'test_instances': 2}]
    """
    import_optuna()
    loaded = load_study(study, data=None if data is None else Path(data))
    plan = plan_tuning(loaded, trials)
    for warning in plan.split.warnings:
        warnings.warn(warning, stacklevel=2)
    done = run_tuning(
        plan,
        default_folder(loaded) if out is None else Path(out),
        jobs=jobs,
        scheduler=scheduler,
        retry_failed=retry_failed,
        progress=progress,
    )
    return results_frame(done.results)
