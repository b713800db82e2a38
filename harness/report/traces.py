"""Every incumbent and bound of some runs, as one frame."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from harness.records import Record
from harness.report.anytime import deviation, events
from harness.report.best_values import BestValues, find_best_values, instance_key
from problems.gaps import relative_gap

# The kinds of a record's trace, as the frame names them.
KINDS = {"incumbent": "incumbent", "bound": "bound", "claim": "claimed_bound"}
COLUMNS: dict[str, Any] = {
    **dict.fromkeys(("problem", "instance", "algorithm", "label"), object),
    "seed": "Int64",
    "seconds": float,
    "kind": object,
    **dict.fromkeys(("value", "objective", "bound", "gap", "deviation"), float),
}


def traces_frame(records: Sequence[Record]) -> pd.DataFrame:
    """A row for each improvement in each run, in the order of the runs and then of time."""
    bests = find_best_values(records)
    rows = [row for run in records for row in _rows(run, bests[instance_key(run.instance)])]
    return pd.DataFrame(rows, columns=list(COLUMNS), dtype=object).astype(COLUMNS)


def _rows(run: Record, bests: BestValues) -> Iterator[tuple[Any, ...]]:
    about = run.instance.problem, run.instance.name, run.algorithm, run.label, run.seed
    points = [(seconds, kind, value) for kind in KINDS for seconds, value in events(run, kind)]
    latest: dict[str, float] = {}
    for seconds, kind, value in sorted(points, key=lambda point: point[0]):
        latest[kind] = value
        objective, bound = latest.get("incumbent"), latest.get("bound")
        gap = excess = None
        if objective is not None and bound is not None and not bests.refutes(run.bound):
            gap = relative_gap(objective, bound)
        if objective is not None and bests.best_known is not None:
            excess = deviation(objective, bests.best_known)
        yield (*about, seconds, KINDS[kind], value, objective, bound, gap, excess)
