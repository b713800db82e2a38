"""The rows of runs.csv."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from harness.records import Record
from harness.report import anytime
from harness.report.best_values import BestValues, find_best_values, instance_key
from harness.report.columns import COLUMNS, LAST_COLUMNS, setting_columns
from harness.report.escaping import spreadsheet_cell
from problems.referee import TOLERANCE


def build_frame(records: Sequence[Record]) -> pd.DataFrame:
    """A row for each record, in their order."""
    bests = find_best_values(records)
    values: dict[str, list[Any]] = {name: [] for name in COLUMNS | LAST_COLUMNS}
    for record in records:
        known = bests[instance_key(record.instance)]
        row = _facts(record, known) | _measures(record, known)
        for name, entries in values.items():
            entries.append(row.get(name))
    columns = {name: _series(values[name], dtype) for name, dtype in COLUMNS.items()}
    for name, column in setting_columns(r.instance.settings for r in records).items():
        columns[column] = _grid_values(r.instance.settings.get(name) for r in records)
    for name in dict.fromkeys(name for record in records for name in record.params):
        column = f"param_{name}" if name in columns or name in LAST_COLUMNS else name
        columns[column] = _grid_values(record.params.get(name) for record in records)
    columns |= {name: _series(values[name], dtype) for name, dtype in LAST_COLUMNS.items()}
    return pd.DataFrame(columns)


def write_runs(frame: pd.DataFrame, path: Path) -> None:
    """Write `frame` as CSV that is safe to open in a spreadsheet."""
    safe = frame.rename(columns=spreadsheet_cell)
    for name in safe.columns:
        if not pd.api.types.is_numeric_dtype(safe[name]):
            cells = [spreadsheet_cell(v) if isinstance(v, str) else v for v in safe[name]]
            safe[name] = pd.Series(cells, dtype=object, index=safe.index)
    safe.to_csv(path, index=False, encoding="utf-8", errors="replace")


def _facts(record: Record, bests: BestValues) -> dict[str, Any]:
    instance = record.instance
    refuted = bests.refutes(record.bound)
    return vars(record) | {
        "problem": instance.problem,
        "instance": instance.name,
        "status": _standing_status(record, bests),
        "best_bound": bests.best_bound,
        "best_known": bests.best_known,
        "published": bests.published.value if bests.published else None,
        "bound_contradicted": refuted,
        "claim_contradicted": bests.refutes(record.claimed_bound),
        "customers": instance.customers,
        "sites": instance.sites,
        "limits": _limits_text(record.limits),
        "note": instance.note,
        "digest": instance.digest,
        "gap": None,
        "budget_used": _budget_used(record),
    }


def _budget_used(record: Record) -> float | None:
    """The share of its time limit or of its evaluations that a run used, whichever is more."""
    used = {"time_limit": record.seconds, "evaluations": record.evaluations}
    shares = [
        amount / limit
        for name, amount in used.items()
        if amount is not None and (limit := record.limits.get(name))
    ]
    return None if record.status == "unsupported" else max(shares, default=None)


def _standing_status(record: Record, bests: BestValues) -> str:
    """The run's status, less any proof that a checked solution contradicts."""
    if record.status == "optimal" and bests.refutes(record.bound):
        return "feasible"
    if record.status == "infeasible" and bests.best is not None:
        return "no-solution"
    return record.status


def _measures(record: Record, bests: BestValues) -> dict[str, float | None]:
    if bests.best_known is None:
        return {}
    gaps = anytime.primal_gaps(record, bests.best_known)
    measures = {
        "seconds_to_target": anytime.seconds_to_target(gaps),
        "primal_integral": anytime.primal_integral(gaps, bests.horizon),
    }
    others = {
        "gap": None if bests.refutes(record.bound) else record.bound,
        "gap_to_best_bound": bests.best_bound,
        "distance_to_best": bests.best_known,
    }
    objective, revenue = record.objective, record.instance.revenue
    for name, other in others.items():
        if objective is not None and other is not None:
            measures[name] = anytime.gap_on_cost(objective, other, None)
            if revenue is not None:
                measures[f"cost_{name}"] = anytime.gap_on_cost(objective, other, revenue)
    if objective is not None:
        measures["deviation"] = anytime.deviation(objective, bests.best_known)
        if revenue is not None:
            measures["cost_deviation"] = anytime.deviation(objective, bests.best_known, revenue)
    return measures


def _limits_text(limits: dict[str, Any]) -> str:
    forms = {
        "time_limit": "{:g} s",
        "evaluations": "{:,} evaluations",
        "gap": "gap {:g}",
        "memory_limit_mb": "{:g} MB",
    }
    given = {name: value for name, value in limits.items() if value is not None}
    if given.get("gap") == TOLERANCE:
        del given["gap"]
    return ", ".join(forms[name].format(given[name]) for name in forms if name in given) or "none"


def _series(values: list[Any], dtype: Any) -> pd.Series:
    try:
        return pd.Series(values, dtype=dtype)
    except (OverflowError, TypeError):  # A seed may be too large for 64 bits.
        return pd.Series(values, dtype=object)


def _grid_values(values: Iterable[Any]) -> pd.Series:
    plain = [json.dumps(v) if isinstance(v, list | tuple | dict) else v for v in values]
    kinds = {type(value) for value in plain if value is not None}
    if kinds == {int}:
        return _series(plain, "Int64")
    return _series(plain, float if kinds <= {int, float} else object)
