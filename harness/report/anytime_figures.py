"""Figures of all runs over time. Each is None without data to show."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from harness.records import Record
from harness.report.anytime import Steps, deviation, events, primal_gaps
from harness.report.cells import short
from harness.report.comparisons import Comparison
from harness.report.style import (
    LINES,
    SHORTEST,
    Styles,
    gap_axis,
    legend_above,
    log_axis,
    new_figure,
)
from problems.fields import Array
from problems.referee import TOLERANCE

# Five deviations to a decade, as in COCO, from the tolerance up to 100%.
TARGETS = np.geomspace(TOLERANCE, 1, 31)
MOMENTS = 200

# A run's value from time 0 on, given the best known value of its instance.
Curve = Callable[[Record, float], Steps]


def targets_reached(comparison: Comparison, styles: Styles) -> Figure | None:
    """The share of all pairs of a run and a target that were reached by each time."""
    if comparison.shared.empty:
        return None
    times = moments(comparison)
    ends = comparison.shared.groupby("label")["seconds"].median()
    figure = new_figure()
    axes = figure.subplots()
    for label, curve in mean_curves(comparison, share_of_targets, times).items():
        axes.step(times, curve, where="post", markevery=0.2, **styles[label]._asdict())
        end = np.clip(ends[label], times[0], times[-1])
        reached = curve[np.searchsorted(times, end)]
        axes.plot(end, reached, "x", color=styles[label].color, markersize=10, clip_on=False)
    _time_axis(axes)
    axes.set(ylim=(-0.03, 1.03), ylabel="Share of targets reached" + _basis(comparison))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    legend_above(figure, comparison.labels, styles, {"median run ends": {"marker": "x", "ls": ""}})
    return figure


def gap_over_time(comparison: Comparison, styles: Styles) -> Figure | None:
    """How far the incumbents are above the best known value, and the proved bounds below it."""
    runs = comparison.shared
    if runs.empty:
        return None
    times = moments(comparison)
    sound = runs[runs["bound"].notna() & ~runs["bound_contradicted"]]
    unsound = {id(comparison.records[at]) for at in runs.index.difference(sound.index)}

    def bounds(run: Record, best: float) -> Steps:
        steps = [(0.0, 1.0)] if id(run) in unsound else _deviations(run, best, "bound")
        return [(seconds, -value) for seconds, value in steps]

    curves = {"incumbent": mean_curves(comparison, _deviations, times)}
    if provers := set(sound["label"]):
        means = mean_curves(comparison, bounds, times)
        curves["bound"] = {label: curve for label, curve in means.items() if label in provers}
    figure = new_figure(height=4.2)
    axes = figure.subplots()
    for kind, of_kind in curves.items():
        for label, curve in of_kind.items():
            style = styles[label]._asdict() | LINES[kind][1]
            axes.step(times, curve, where="post", markevery=0.2, **style)
    _time_axis(axes)
    what = "Mean deviation from the best known value"
    gap_axis(axes, what + _basis(comparison), signed=bool(provers))
    legend_above(figure, comparison.labels, styles, dict(LINES[kind] for kind in curves))
    return figure


def primal_integral(comparison: Comparison, styles: Styles) -> Figure | None:
    """The mean gap to the best known value over time, with its area in the legend."""
    if comparison.shared.empty:
        return None
    times = moments(comparison)
    areas = comparison.scores("primal_integral").mean()
    figure = new_figure()
    axes = figure.subplots()
    for label, curve in mean_curves(comparison, primal_gaps, times).items():
        axes.step(times, curve, where="post", markevery=0.2, **styles[label]._asdict())
    _time_axis(axes)
    gap_axis(axes, "Mean gap to the best known value" + _basis(comparison))
    names = [f"{short(label, 26)}: {areas[label]:.2g} s" for label in comparison.labels]
    legend_above(figure, comparison.labels, styles, names=names)
    return figure


def moments(comparison: Comparison) -> Array:
    """Times from before the first solution or bound until the last run ended."""
    runs = [comparison.records[at] for at in comparison.shared.index]
    first = min(min((point[1] for point in run.trace), default=run.seconds) for run in runs)
    last = max(max((point[1] for point in run.trace), default=0.0) for run in runs)
    end = max(last, comparison.shared["seconds"].max(), 10 * SHORTEST)
    return np.geomspace(max(min(first, end / 10) / 2, SHORTEST), 1.1 * end, MOMENTS)


def mean_curves(comparison: Comparison, curve: Curve, times: Array) -> dict[str, Array]:
    """Each algorithm's mean `curve` at `times`. Instances weigh the same, whatever their seeds."""
    runs = comparison.shared
    seeds = runs.groupby(["label", "digest"])["label"].transform("size")
    weights = 1 / (seeds * runs["digest"].nunique())
    means = {label: np.zeros(len(times)) for label in comparison.labels}
    for at, label, best, weight in zip(
        runs.index, runs["label"], runs["best_known"], weights, strict=True
    ):
        changes, values = np.array(curve(comparison.records[at], best)).T
        means[label] += weight * values[np.searchsorted(changes, times, side="right") - 1]
    return means


def share_of_targets(run: Record, best: float) -> Steps:
    """The share of TARGETS that the run's incumbent meets, from time 0 on."""
    steps = [
        (seconds, float(np.mean(_deviation(run, value, best) <= TARGETS)))
        for seconds, value in events(run, "incumbent")
    ]
    return [(0.0, 0.0), *steps]


def _deviations(run: Record, best: float, kind: str = "incumbent") -> Steps:
    """They are at most 1, which is also what having none counts as."""
    steps = [(at, min(_deviation(run, value, best), 1.0)) for at, value in events(run, kind)]
    return [(0.0, 1.0), *steps]


def _deviation(run: Record, value: float, best: float) -> float:
    if deviation(value, best) <= TOLERANCE:
        return 0.0
    return deviation(value, best, run.instance.revenue)


def _time_axis(axes: Axes) -> None:
    log_axis(axes, "x")
    axes.set_xlabel("Seconds")


def _basis(comparison: Comparison) -> str:
    return ", on cost" * comparison.on_cost
