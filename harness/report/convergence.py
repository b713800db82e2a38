"""How incumbents and bounds close in on the best known value, on single instances."""

import textwrap

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from harness.records import Record
from harness.report.anytime import events, gap_on_cost
from harness.report.comparisons import Comparison
from harness.report.figures import SHORTEST
from harness.report.style import Style, Styles, add_legend, gap_axis, log_axis, new_figure, short

PANELS = 3
LINES = {"incumbent": "-", "bound": "--", "claim": ":"}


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
    figure = new_figure(width=3.2 + 3.2 * len(places))
    for axes, place in zip(figure.subplots(1, len(places), squeeze=False)[0], places, strict=True):
        _panel(axes, comparison, runs[runs["digest"] == digests[place]], styles)
    figure.axes[0].set_ylabel("Worse than the best known by" + ", on cost" * comparison.on_cost)
    add_legend(figure, comparison.labels, styles)
    return figure


def _panel(axes: Axes, comparison: Comparison, runs: pd.DataFrame, styles: Styles) -> None:
    for label, seeds in runs.groupby("label", sort=False):
        middle = seeds.sort_values("deviation", kind="stable").index[(len(seeds) - 1) // 2]
        _draw_run(axes, comparison.records[middle], seeds["best_known"].iloc[0], styles[str(label)])
    if not axes.lines:
        axes.plot([SHORTEST, 1], [0, 0], alpha=0)
    log_axis(axes, "x")
    gap_axis(axes, "", signed=True)
    name = runs["instance"].iloc[0].removeprefix(f"{runs['problem'].iloc[0]} ")
    axes.set(xlabel="Seconds", title=textwrap.fill(short(name, 110), 40))


def _draw_run(axes: Axes, run: Record, best: float, style: Style) -> None:
    sign = 1 if run.instance.sense == "min" else -1
    for kind, line in LINES.items():
        if not (steps := events(run, kind)):
            continue
        steps.append((max(run.seconds, steps[-1][0]), steps[-1][1]))
        excess = [
            gap_on_cost(best, value, run.instance.revenue)
            * (1 if sign * (value - best) > 0 else -1)
            for _, value in steps
        ]
        axes.step(
            [max(seconds, SHORTEST) for seconds, _ in steps],
            [min(max(value, -10), 10) for value in excess],
            where="post",
            linestyle=line,
            markevery=[-1],
            **style._asdict(),
        )
