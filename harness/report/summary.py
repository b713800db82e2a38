"""Tables of gaps, times and counts for each algorithm."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from harness.records import FAILURES
from harness.report import cells
from harness.report.anytime import TARGET
from harness.report.cells import PARTIAL, Cell
from harness.report.comparisons import Comparison
from harness.report.tables import Column, Table

GAPS = {"gap": "Own", "gap_to_best_bound": "To bound", "deviation": "Deviation"}
PARTIAL_NOTE = f"{PARTIAL} Over only those runs that have this value: see the counts."
UNEVEN_NOTE = "The algorithms ran on different instances, so their means do not compare directly."
GAPS_NOTE = (
    "Own: to the run's own proved bound. To bound: to the best bound that any run proved. "
    "Deviation: the excess over the best known value, divided by that value."
)


class Measure(NamedTuple):
    """A column of a summary: `how` the runs' values of `source` are combined."""

    column: Column
    source: str
    how: str
    cell: Callable[[Any], Cell]


def summary_table(comparison: Comparison, by: Sequence[str] = (), *, brief: bool = False) -> Table:
    """A row for each algorithm and each value of the columns `by`. `brief` fits a terminal."""
    keys = [*by, "label"]
    measures = _measures(comparison, brief)
    runs = _with_tallies(comparison, keys)
    # Keys go in by value, since a setting may share its name with a tally.
    grouped = runs.groupby([_key(comparison, name) for name in keys], sort=False, dropna=False)
    first = grouped["position"].min().to_numpy()
    columns = [[cells.plain(v) for v in comparison.runs[name].iloc[first]] for name in keys]
    columns += [_column(grouped, measure) for measure in measures]
    order = sorted(range(len(first)), key=list(grouped.size().index).__getitem__)
    rows = [[column[at] for column in columns] for at in order]
    partial = any(cell.text.endswith(PARTIAL) for row in rows for cell in row[len(keys) :])
    suffix = f" by {cells.listed(list(by))}" if by else ""
    return Table(
        name=f"{comparison.title}{suffix or ' summary'}",
        title=f"{comparison.title}: gaps and times{suffix}",
        columns=[*map(Column, by), Column("Algorithm"), *(m.column for m in measures)],
        rows=rows,
        notes=_notes(comparison, brief)
        + [UNEVEN_NOTE] * _uneven(comparison)
        + [PARTIAL_NOTE] * partial,
        instance_notes=comparison.instance_notes,
    )


def _key(comparison: Comparison, name: str) -> pd.Series:
    """The order of the values of a column: by size for numbers, or else as they first appear."""
    values = comparison.runs[name]
    by_size = pd.api.types.is_numeric_dtype(values)
    return pd.Series(pd.factorize(values, sort=by_size)[0], index=values.index)


def _with_tallies(comparison: Comparison, keys: list[str]) -> pd.DataFrame:
    runs = comparison.runs
    deviation = runs[comparison.measure("deviation")]
    same_but_seed = [runs["digest"], *(_key(comparison, name) for name in keys)]
    return runs.assign(
        position=range(len(runs)),
        solved=runs["objective"].notna(),
        proved=runs["status"].isin(("optimal", "infeasible")),
        failed=runs["status"].isin(FAILURES),
        spread=deviation.groupby(same_but_seed).transform("std"),
    )


def _measures(comparison: Comparison, brief: bool) -> list[Measure]:
    counts = [
        Measure(Column("All", "Runs"), "status", "size", cells.count),
        Measure(Column("Solved", "Runs"), "solved", "sum", cells.count),
        Measure(Column("Proved", "Runs"), "proved", "sum", cells.count),
        Measure(Column("Failed", "Runs"), "failed", "sum", cells.count),
    ]
    gaps = [Measure(Column(GAPS[gap], "Mean gap"), gap, "mean", cells.percent) for gap in GAPS]
    if comparison.on_cost:
        gaps += [
            Measure(Column(GAPS[gap], "Mean gap on cost"), f"cost_{gap}", "mean", cells.percent)
            for gap in (["deviation"] if brief else GAPS)
        ]
    time = Measure(Column("Mean", "Seconds"), "seconds", "mean", cells.number)
    if brief:
        return [*counts, *gaps, time]
    deviation, target = comparison.measure("deviation"), f"Within {TARGET:.1%}"
    return [
        *counts,
        *gaps,
        Measure(Column("Worst", "Spread"), deviation, "max", cells.percent),
        Measure(Column("Seed SD", "Spread"), "spread", "mean", cells.percent),
        time,
        Measure(Column("Max", "Seconds"), "seconds", "max", cells.number),
        Measure(Column("Used", "Budget"), "budget_used", "mean", cells.share),
        Measure(Column("Runs", target), "seconds_to_target", "count", cells.count),
        Measure(Column("Seconds", target), "seconds_to_target", "mean", cells.number),
    ]


def _column(grouped: Any, measure: Measure) -> list[Cell]:
    source = grouped[measure.source]
    column = [measure.cell(value) for value in source.agg(measure.how)]
    if measure.cell is cells.count:
        return column
    partial = source.count() < source.size()
    return [
        cell.marked(PARTIAL) if some and cell.value is not None else cell
        for cell, some in zip(column, partial, strict=True)
    ]


def _uneven(comparison: Comparison) -> bool:
    tried = comparison.attempts.groupby("label")["digest"].nunique()
    return bool((tried < comparison.attempts["digest"].nunique()).any())


def _notes(comparison: Comparison, brief: bool) -> list[str]:
    if brief:
        return [GAPS_NOTE]
    basis = ", on cost" if comparison.on_cost else ""
    return [
        "Solved: ended with a checked solution. Proved: optimal, or infeasible. "
        "Failed: invalid, killed or crashed.",
        GAPS_NOTE,
        f"Spread and the target of {TARGET:.1%} refer to the best known value{basis}. "
        "Seed SD: the standard deviation over the seeds of an instance, averaged.",
        "Budget used: the mean share of its time limit, or of its evaluations, that a run took.",
    ]
