"""How incumbents and bounds close in on the best known value, on single instances."""

import textwrap

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from harness.records import Record
from harness.report.anytime import deviation, events
from harness.report.cells import short
from harness.report.comparisons import Comparison
from harness.report.style import (
    LINES,
    SHORTEST,
    Style,
    Styles,
    gap_axis,
    legend_above,
    log_axis,
    new_figure,
)

PANELS = 3


def convergence(comparison: Comparison, styles: Styles) -> Figure | None:
    """A panel each for the smallest, a middling and the largest instance."""
    runs = (
        comparison.shared
        if len(comparison.shared)
        else comparison.attempts.dropna(subset="best_known")
    )
    if runs.empty:
        return None
    digests = list(runs.sort_values(["customers", "sites"], kind="stable")["digest"].unique())
    places = sorted({round(at * (len(digests) - 1) / (PANELS - 1)) for at in range(PANELS)})
    figure = new_figure(height=4.0)
    panels = figure.subplots(1, len(places), squeeze=False, sharey=True)[0]
    kinds: set[str] = set()
    for axes, place in zip(panels, places, strict=True):
        kinds |= _panel(axes, comparison, runs[runs["digest"] == digests[place]], styles)
        log_axis(axes, "x", narrow=len(places) > 1)
    for axes in panels[1:]:
        panels[0].update_datalim(axes.dataLim.get_points(), updatex=False)
    what = "Deviation from the best known value" + ", on cost" * comparison.on_cost
    gap_axis(panels[0], what, signed=True)
    legend_above(figure, comparison.labels, styles, dict(LINES[k] for k in LINES if k in kinds))
    return figure


def _panel(axes: Axes, comparison: Comparison, runs: pd.DataFrame, styles: Styles) -> set[str]:
    """Draw the median seed of each algorithm, and return the kinds of line that were drawn."""
    kinds = set()
    for label, seeds in runs.groupby("label", sort=False):
        middle = seeds.sort_values("deviation", kind="stable").index[(len(seeds) - 1) // 2]
        run, best = comparison.records[middle], seeds["best_known"].iloc[0]
        kinds |= {kind for kind in LINES if _draw(axes, run, kind, best, styles[str(label)])}
    if not axes.lines:
        axes.plot([SHORTEST, 1], [0, 0], alpha=0)
    name = runs["instance"].iloc[0].removeprefix(f"{runs['problem'].iloc[0]} ")
    axes.set_title(textwrap.fill(short(name, 70), 26), fontsize=8)
    axes.set_xlabel("Seconds")
    return kinds


def _draw(axes: Axes, run: Record, kind: str, best: float, style: Style) -> bool:
    if not (steps := events(run, kind)):
        return False
    sign = 1 if run.instance.sense == "min" else -1
    excess = [
        deviation(value, best, run.instance.revenue) * (1 if sign * (value - best) > 0 else -1)
        for _, value in steps
    ]
    seconds = [*(at for at, _ in steps), max(run.seconds, steps[-1][0])]
    axes.step(
        [max(at, SHORTEST) for at in seconds],
        [min(max(value, -10), 10) for value in [*excess, excess[-1]]],
        where="post",
        markevery=[-2],
        **style._asdict() | LINES[kind][1],
    )
    return True
