"""One comparison across all models and public sets: how good, and how soon."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from harness.papers.layout import caps_note
from harness.papers.results import Results
from harness.report import cells
from harness.report.anytime import TARGET
from harness.report.style import (
    FIXED,
    RenderedFigure,
    add_legend,
    assign_styles,
    figure_style,
    gap_axis,
    log_axis,
    new_figure,
    render,
)
from harness.report.tables import Column, Table

GOAL = f"within {TARGET:.1%} of the best known value"


def headline_rows(
    study: str, title: str, comparisons: Mapping[str, Results], command: str
) -> pd.DataFrame:
    """A row for each algorithm in each comparison of a study."""
    rows = []
    for name, results in comparisons.items():
        comparison = results.comparison(name)
        for label in comparison.labels:
            rows.append(
                {
                    "study": study,
                    "comparison": name + " (on cost)" * comparison.on_cost,
                    "label": label,
                    "instances": len(comparison.deviations),
                    "deviation": comparison.deviations[label].mean(),
                    "seconds_to_target": comparison.target_times[label].median(),
                    "proved_gap": results.of(label).mean(comparison.measure("gap")),
                    "caps": caps_note(results),
                    "note": " ".join(results.instance_notes),
                    "title": title,
                    "command": command,
                }
            )
    return pd.DataFrame(rows)


def headline_tables(rows: pd.DataFrame) -> list[Table]:
    """Quality, speed and proof, each with a column for every algorithm."""
    caps = rows.drop_duplicates("study")
    quality = [
        "Means over instances, with seeds averaged first. A run without a solution counts as "
        "100% or more. Bold is best in its row. The budgets differ:",
        *(f"{study}. {note}" for study, note in zip(caps["study"], caps["caps"], strict=True)),
    ]
    speed = ["The median instance. Never: it did not get there on half of the instances or more."]
    proof = ["The mean gap to the run's own bound. Blank unless every run proved one."]
    return [
        _table(rows, "deviation", "Deviation from the best known value", cells.percent, quality),
        _table(rows, "seconds_to_target", f"Seconds to come {GOAL}", _seconds, speed),
        _table(rows, "proved_gap", "Proved gap", cells.percent, proof),
    ]


def _seconds(value: float) -> cells.Cell:
    return cells.Cell(value, "never") if np.isinf(value) else cells.number(value)


def _by_algorithm(rows: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Comparison × algorithm."""
    grid = rows.pivot(index="comparison", columns="label", values=measure).dropna(axis=1, how="all")
    return grid.reindex(index=rows["comparison"].unique(), columns=[a for a in FIXED if a in grid])


def _table(
    rows: pd.DataFrame,
    measure: str,
    title: str,
    cell: Callable[[Any], cells.Cell],
    notes: list[str],
) -> Table:
    grid = _by_algorithm(rows, measure)
    instances = rows.groupby("comparison")["instances"].first()
    body = []
    for comparison, values in zip(grid.index, grid.to_numpy(), strict=True):
        line = [cell(value) for value in values]
        best = cell(min(filter(np.isfinite, values), default=0.0)).text
        line = [entry._replace(strong=entry.text == best) for entry in line]
        body.append([cells.plain(comparison), cells.count(instances[comparison]), *line])
    columns = [Column(name) for name in ("Model or set", "Instances", *grid.columns)]
    return Table(measure, title, columns, body, notes, _instance_notes(rows))


def _instance_notes(rows: pd.DataFrame) -> list[str]:
    return list(rows["note"].dropna().unique())


def headline_figure(rows: pd.DataFrame) -> RenderedFigure:
    """Quality above speed, with a column of marks for each model or set."""
    deviations = _by_algorithm(rows, "deviation")
    times = _by_algorithm(rows, "seconds_to_target").reindex(columns=deviations.columns)
    labels, places = list(deviations.columns), np.arange(len(deviations))
    styles = assign_styles(labels)
    with figure_style():
        figure = new_figure(10, 6.2)
        quality, speed = figure.subplots(2, 1, sharex=True)
        for at, label in enumerate(labels):
            shifted = places + 0.7 * ((at + 0.5) / len(labels) - 0.5)
            quality.plot(shifted, deviations[label], linestyle="", **styles[label]._asdict())
            speed.plot(shifted, times[label], linestyle="", **styles[label]._asdict())
        gap_axis(quality, "Mean deviation from the best known")
        log_axis(speed, "y")
        speed.set(ylabel=f"Median seconds to within {TARGET:.1%}", xlim=(-0.5, len(places) - 0.5))
        speed.set_xticks(places, list(deviations.index), rotation=25, ha="right")
        for axes in (quality, speed):
            axes.grid(False, axis="x")
            for place in places[::2]:
                axes.axvspan(place - 0.5, place + 0.5, color="#f4f4f4", zorder=0)
        add_legend(figure, labels, styles)
        caption = (
            "Lower is better in both. The budgets differ, and a run without a solution counts as "
            "100% or more. An algorithm has no time where it came "
            f"{GOAL} on half of the instances or fewer."
        )
        return render(figure, "headline", "Quality and speed", caption, _instance_notes(rows))
