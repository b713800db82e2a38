"""The columns of the results table, as one value for each instance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from harness.records import FAILURES
from harness.report.published import MatchedResults, PublishedRow
from problems.fields import Array

NOT_RUN_HERE = "(published, not run here)"
COUNTS = ("runs", "proved", "unsolved", "failed")
# An algorithm that never gives one of these has no column for it.
OPTIONAL = ("bound", "claimed_bound", "gap", "cost_gap", "cost_deviation")
# The figure of a published file that stands for each column.
PUBLISHED = {
    **{name: name for name in ("objective", "bound", "gap", "deviation", "seconds")},
    "best_objective": "objective",
    "best_deviation": "deviation",
}


@dataclass(frozen=True)
class ResultColumn:
    """A `measure` of one block on each instance, and NaN where it has none.

    `partial`, `failed` and `contradicted` say of each value whether it leaves runs out, holds a
    failed run, or is proved wrong. `reasons` say in a word why an instance has no solution. A
    published value has its printed `decimals`, and the `slack` of its last digit. `rivals` is the
    measure among whose columns the best is sought.
    """

    block: str
    measure: str
    rivals: str | None
    values: Array
    partial: Array
    failed: Array
    contradicted: Array
    slack: Array
    reasons: dict[int, str] = field(default_factory=dict)
    decimals: dict[int, int] = field(default_factory=dict)


def algorithm_columns(
    label: str, runs: pd.DataFrame, instances: pd.Index, measures: Sequence[str], sign: int
) -> Iterator[ResultColumn]:
    """One algorithm's block. It also counts the runs that failed or found nothing, if any did."""
    tried = runs["status"] != "unsupported"
    counts = {
        "runs": tried,
        "proved": runs["status"].isin(("optimal", "infeasible")),
        "unsolved": runs["objective"].isna(),
        "failed": runs["status"].isin(FAILURES),
    }
    best, worst = ("min", "max")[::sign]
    sources = {
        "best_objective": ("objective", best),
        "worst_objective": ("objective", worst),
        "best_deviation": ("deviation", "min"),
    }
    contradictions = {"bound": "bound_contradicted", "claimed_bound": "claim_contradicted"}

    def over_seeds(values: pd.Series, how: str, missing: float = np.nan) -> Array:
        combined = values.astype(float).groupby(runs["instance"]).agg(how)
        return combined.reindex(instances, fill_value=missing).to_numpy()

    never = np.zeros(len(instances))
    failed = over_seeds(counts["failed"], "max", 0)
    statuses = runs[counts["unsolved"]].groupby("instance")["status"].first()
    reasons = dict(zip(instances.get_indexer(statuses.index).tolist(), statuses, strict=True))
    added = [name for name in ("unsolved", "failed") if counts[name].any()]
    for measure in dict.fromkeys([*measures, *added]):
        if measure in COUNTS:
            values = over_seeds(counts[measure], "sum")
            yield ResultColumn(label, measure, None, values, never, never, never, never)
            continue
        source, how = sources.get(measure, (measure, "mean"))
        each = runs[source].astype(float).where(tried)
        if measure in OPTIONAL and each.isna().all() and not set(measures) <= set(OPTIONAL):
            continue
        wrong = contradictions.get(measure)
        yield ResultColumn(
            block=label,
            measure=measure,
            rivals=measure,
            values=over_seeds(each, how),
            partial=over_seeds(each.isna(), "max", 0),
            failed=failed,
            contradicted=over_seeds(runs[wrong], "max", 0) if wrong else never,
            slack=never,
            reasons=reasons,
        )
        # Once in a block is enough to say why a row is empty.
        reasons = {}


def published_columns(
    block: MatchedResults, problem: str, instances: pd.Index, measures: Sequence[str]
) -> Iterator[ResultColumn]:
    """The block of a published file, with those of the `measures` that it has figures for."""
    rows = {
        at: row for at, name in enumerate(instances) if (row := block.rows.get((problem, name)))
    }
    chosen: dict[str, str] = {}
    for measure in measures:
        if measure in PUBLISHED:
            chosen.setdefault(PUBLISHED[measure], measure)
    for figure, measure in (chosen or {"objective": "objective"}).items():
        values = np.full(len(instances), np.nan)
        never, contradicted, slack = np.zeros((3, len(instances)))
        decimals = {}
        for at, row in rows.items():
            values[at], slack[at] = _published_value(row, figure)
            if figure in row.numbers:
                decimals[at] = row.numbers[figure].decimals
            if figure != "seconds":
                false = row.has_false_bound if figure == "bound" else row.has_false_objective
                contradicted[at] = false()
        if np.isnan(values).all():
            continue
        # Its bounds are not proved here, and its times are of another machine.
        rivals = measure if figure in ("objective", "deviation") else None
        heading = f"{block.source.name} {NOT_RUN_HERE}"
        yield ResultColumn(
            heading, figure, rivals, values, never, never, contradicted, slack, decimals=decimals
        )


def _published_value(row: PublishedRow, figure: str) -> tuple[float, float]:
    """A figure, or NaN, and how far it may be off because it was rounded for print."""
    if figure in row.numbers:
        return row.numbers[figure].value, row.numbers[figure].slack
    if figure == "deviation" and (deviation := row.deviation()) is not None:
        best = row.bests.best_known
        return deviation, row.numbers["objective"].slack / abs(best) if best else 0.0
    gap = row.gap() if figure == "gap" else None
    return np.nan if gap is None else gap, 0.0
