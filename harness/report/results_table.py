"""The table that papers print: a row for each instance, and a block for each algorithm."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from harness.report import cells
from harness.report.anytime import TARGET
from harness.report.cells import BLANK, CONTRADICTED, FAILED, PARTIAL, Cell
from harness.report.comparisons import TIME_TOLERANCE, Comparison
from harness.report.published import MatchedResults
from harness.report.result_columns import (
    COUNTS,
    NOT_RUN_HERE,
    ResultColumn,
    algorithm_columns,
    published_columns,
)
from harness.report.settings import RESULT_COLUMNS
from harness.report.tables import Column, Table
from problems.fields import Array
from problems.referee import TOLERANCE

SIZES = ("customers", "sites")
OBJECTIVES = ("objective", "best_objective", "worst_objective")
AMOUNTS = (*OBJECTIVES, "bound", "claimed_bound")
GAPS = ("deviation", "best_deviation", "cost_deviation", "gap", "gap_to_best_bound", "cost_gap")
# A short run is no better for having given up, so these are the only times with a best.
ANYTIME = ("seconds_to_target", "primal_integral")
NOTES = {
    "deviation": "Deviation is the excess over the best known value, divided by that value.",
    "best_objective": "Best is the objective of the best seed.",
    "worst_objective": "Worst is the objective of the worst seed.",
    "best_deviation": "Best deviation is the best seed's excess over the best known value, divided "
    "by that value.",
    "cost_deviation": "Cost is the revenue of all demand less the profit.",
    "gap": "Gap is between the objective and the run's own bound, divided by the objective.",
    "seconds_to_target": f"The target is to come within {TARGET:.1%} of the best known value.",
    "unsolved": "Unsolved counts the runs that ended without a solution.",
    "failed": "Failed counts the runs that were invalid, were killed or crashed.",
}
MARKS = {
    PARTIAL: "Over only those runs or instances that have this value.",
    FAILED: "At least one of these runs failed.",
    CONTRADICTED: "A checked solution or a proved bound contradicts this value.",
}


@dataclass(frozen=True)
class _Rows:
    """Which row each instance is in, and what all the cells need to know of the instances."""

    row_of: np.ndarray
    solvable: Array
    sign: int
    decimals: int
    are_instances: bool

    def total(self, values: Any) -> Array:
        return np.bincount(self.row_of, np.nan_to_num(np.asarray(values, dtype=float))).astype(
            float
        )

    def mean(self, values: Array) -> Array:
        known = self.total(~np.isnan(values))
        return self.total(values) / np.where(known, known, np.nan)


def results_table(
    comparison: Comparison,
    measures: Sequence[str],
    group_by: Sequence[str] = (),
    published: Sequence[MatchedResults] = (),
) -> Table:
    """The results of a comparison, with the best of each row in bold and a last row of means.

    Args:
        comparison: The runs on one model.
        measures: The columns of each block, from the keys of `RESULT_COLUMNS`.
        group_by: Columns of runs.csv that describe instances. The instances that agree in them
            share a row. By default each instance has its own.
        published: Figures that were not run here, each of which gets a block.

    Returns:
        The table, named after the comparison.

    Example:
        For one `comparison` of `split_comparisons`::

            print(to_markdown(results_table(comparison, ["deviation"], ["customers"])))
    """
    runs = comparison.runs
    instances = runs.drop_duplicates("instance").set_index("instance", drop=False)
    about = comparison.records[runs.index[0]].instance
    sign = 1 if about.sense == "min" else -1
    columns = [
        column
        for label in comparison.labels
        for column in algorithm_columns(
            label, runs[runs["label"] == label], instances.index, measures, sign
        )
    ]
    for block in published:
        columns += published_columns(block, about.problem, instances.index, measures)

    row_of, keys = _keys(instances, group_by)
    best_known = instances["best_known"].to_numpy()
    rows = _Rows(row_of, ~np.isnan(best_known), sign, _decimals(runs), not group_by)
    means = replace(rows, row_of=np.zeros_like(row_of), are_instances=False)
    sizes = [name for name in SIZES if name not in group_by]

    def lines(these: _Rows) -> list[tuple[Cell, ...]]:
        facts = [list(map(cells.count, these.total(np.ones(len(row_of)))))] * bool(group_by)
        facts += [list(map(_size, these.mean(instances[name].to_numpy(float)))) for name in sizes]
        facts.append(_best_known_cells(best_known, these))
        return list(zip(*facts, *_block_cells(columns, these), strict=True))

    body = [[*key, *line] for key, line in zip(keys, lines(rows), strict=True)]
    names = [name.capitalize() if name in SIZES else name for name in group_by]
    names = names or ["Instance"]
    footer = [[cells.plain("Mean"), *[Cell(None, "")] * (len(names) - 1), *lines(means)[0]]]
    headings = [*names, *["Instances"] * bool(group_by), *map(str.capitalize, sizes), "Best known"]
    suffix = f" by {cells.listed(list(group_by))}" if group_by else ""
    return Table(
        name=f"{comparison.title} results",
        title=f"{comparison.title}: results{suffix}",
        columns=[
            *map(Column, headings),
            *(Column(RESULT_COLUMNS[column.measure], column.block) for column in columns),
        ],
        rows=body,
        notes=list(_notes(comparison, columns, [*body, *footer])),
        instance_notes=comparison.instance_notes,
        footer=footer,
        key_columns=len(names),
    )


def _keys(instances: pd.DataFrame, group_by: Sequence[str]) -> tuple[np.ndarray, list[list[Cell]]]:
    """The row of each instance, and the cells that name each row."""
    if not group_by:
        names = zip(instances["problem"], instances["instance"], strict=True)
        keys = [[Cell(name, _short_name(problem, name))] for problem, name in names]
        return np.arange(len(instances)), keys
    codes = [
        pd.factorize(values, sort=pd.api.types.is_numeric_dtype(values))[0]
        for values in (instances[name] for name in group_by)
    ]
    _, first, row_of = np.unique(codes, axis=1, return_index=True, return_inverse=True)
    keys = [[cells.plain(instances[name].iloc[at]) for name in group_by] for at in first]
    return row_of.ravel(), keys


def _short_name(problem: str, name: str) -> str:
    """A generator's "uflp customers=30 sites=20 seed=1" becomes "30×20 seed=1"."""
    if not name.startswith(f"{problem} ") or "=" not in name:
        return name
    return re.sub(r"\bcustomers=(\d+) sites=(\d+)", r"\1×\2", name.removeprefix(f"{problem} "))


def _size(mean: float) -> Cell:
    return cells.count(mean) if mean.is_integer() else cells.fixed(mean, 1)


def _decimals(runs: pd.DataFrame) -> int:
    """Enough for six digits of every objective, and none if all are whole numbers."""
    values = runs[["objective", "best_known"]].abs().to_numpy().ravel()
    values = values[values > 0]
    if (values == values.round()).all():
        return 0
    return min(max(5 - math.floor(math.log10(values.min())), 1), 10)


def _amount(value: float, decimals: int) -> Cell:
    """A mean of whole numbers keeps a decimal."""
    return cells.fixed(value, decimals or int(not round(value, 1).is_integer()))


def _best_known_cells(best_known: Array, rows: _Rows) -> list[Cell]:
    lacking = rows.total(np.isnan(best_known))
    return [
        BLANK if np.isnan(mean) else _amount(mean, rows.decimals).marked(PARTIAL * bool(some))
        for mean, some in zip(rows.mean(best_known), lacking, strict=True)
    ]


def _block_cells(columns: Sequence[ResultColumn], rows: _Rows) -> list[list[Cell]]:
    bold = _best_in_each_row(columns, rows)
    return [_cells(column, rows, bold.get(at)) for at, column in enumerate(columns)]


def _cells(column: ResultColumn, rows: _Rows, bold: Array | None) -> list[Cell]:
    if column.measure in COUNTS:
        ran = rows.total(~np.isnan(column.values))
        return list(map(cells.count, np.where(ran, rows.total(column.values), np.nan)))
    marks = {
        PARTIAL: rows.total(column.partial + np.isnan(column.values)),
        FAILED: rows.total(column.failed),
        CONTRADICTED: rows.total(column.contradicted),
    }
    write = _writer(column.measure, rows.decimals)
    written = []
    for at, mean in enumerate(rows.mean(column.values).tolist()):
        if math.isnan(mean):
            reason = column.reasons.get(at) if rows.are_instances else None
            written.append(Cell(None, reason) if reason else BLANK)
            continue
        is_printed = rows.are_instances and at in column.decimals
        cell = cells.fixed(mean, max(column.decimals[at], 0)) if is_printed else write(mean)
        cell = cell.marked("".join(mark for mark, applies in marks.items() if applies[at]))
        written.append(cell._replace(strong=bold is not None and bool(bold[at])))
    return written


def _writer(measure: str, decimals: int) -> Callable[[float], Cell]:
    if measure in AMOUNTS:
        return lambda value: _amount(value, decimals)
    if measure in GAPS:
        return cells.percent
    return {"budget_used": cells.share, "evaluations": _size}.get(measure, cells.number)


def _best_in_each_row(columns: Sequence[ResultColumn], rows: _Rows) -> dict[int, Array]:
    """By column, the rows in which no rival is better by more than the tolerance.

    A value that leaves out a run, or that is contradicted, is never the best.
    """
    rivals = defaultdict(list)
    for at, column in enumerate(columns):
        if column.rivals in (*OBJECTIVES, "bound", *GAPS, *ANYTIME):
            rivals[column.rivals].append(at)
    bold: dict[int, Array] = {}
    for measure, places in rivals.items():
        if len(places) < 2:
            continue
        direction = rows.sign if measure in OBJECTIVES else -rows.sign if measure == "bound" else 1
        values, slack = np.zeros((2, len(places), rows.row_of.max() + 1))
        for rank, column in enumerate(columns[at] for at in places):
            lacks = rows.solvable * (column.partial + np.isnan(column.values))
            is_fair = rows.total(lacks + column.contradicted) == 0
            values[rank] = np.where(is_fair, direction * rows.mean(column.values), np.nan)
            slack[rank] = rows.mean(column.slack)
        best = np.fmin.reduce(values + slack)
        tolerance = TOLERANCE * (np.abs(best) if measure in AMOUNTS else 1)
        is_best = values - slack <= best + (TIME_TOLERANCE if measure in ANYTIME else tolerance)
        bold |= dict(zip(places, is_best, strict=True))
    return bold


def _notes(
    comparison: Comparison, columns: Sequence[ResultColumn], lines: Sequence[Sequence[Cell]]
) -> Iterator[str]:
    shown = [cell for line in lines for cell in line if not isinstance(cell.value, str)]
    measures = dict.fromkeys(column.measure for column in columns)
    yield " ".join(
        [
            "Values are means over the seeds of an instance, and then over instances.",
            *["Counts are totals."] * any(measure in COUNTS for measure in measures),
            *["The best in each row is in bold."] * any(cell.strong for cell in shown),
            *(NOTES[measure] for measure in measures if measure in NOTES),
        ]
    )
    if any(column.block.endswith(NOT_RUN_HERE) for column in columns):
        yield "Published figures were not run or checked here. Their times are of another machine."
    declined = [name for name in comparison.runs["label"].unique() if name not in comparison.labels]
    if declined:
        yield f"Left out, as unsupported on these instances: {cells.listed(declined)}."
    marks = [f"{mark} {note}" for mark, note in MARKS.items() if any(mark in c.text for c in shown)]
    if marks:
        yield " ".join(marks)
