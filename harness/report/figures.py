"""Figures that compare algorithms over many instances. Each is None without data to show."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from harness.report import anytime
from harness.report.comparisons import Comparison
from harness.report.statistics import Ranking, performance_ratios
from harness.report.style import (
    SHORTEST,
    Styles,
    gap_axis,
    legend_above,
    log_axis,
    new_figure,
    short,
)

MOST_POINTS = 1000


def gap_against_time(comparison: Comparison, styles: Styles) -> Figure | None:
    """Each run's final gap against the time at which it found that solution."""
    solved = comparison.attempts[comparison.attempts["objective"].notna()]
    if solved.empty:
        return None
    bounded = solved["gap_to_best_bound"].notna().all()
    column = comparison.measure("gap_to_best_bound" if bounded else "deviation")
    figure = new_figure()
    axes = figure.subplots()
    found = _seconds_to_best(comparison).clip(lower=SHORTEST)
    for label, runs in solved.groupby("label", sort=False):
        axes.plot(
            found[runs.index],
            runs[column],
            linestyle="",
            alpha=0.7,
            markeredgewidth=0,
            markersize=6,
            rasterized=len(runs) > MOST_POINTS,
            **styles[str(label)]._asdict(),
        )
    log_axis(axes, "x")
    axes.set_xlabel("Seconds until the run found its best solution")
    what = "Gap to the best bound" if bounded else "Deviation from the best known"
    gap_axis(axes, what + ", on cost" * comparison.on_cost)
    if missing := len(comparison.attempts) - len(solved):
        axes.set_title(f"Runs without a solution, not shown: {missing:,}", loc="left")
    legend_above(figure, comparison.labels, styles)
    return figure


def performance_profile(comparison: Comparison, styles: Styles) -> Figure | None:
    """The share of instances on which an algorithm met the target within a factor of the best."""
    if len(comparison.labels) < 2 or len(comparison.target_times) < 2:
        return None
    ratios = performance_ratios(comparison.target_times)
    end = 2 * ratios.to_numpy().max(where=np.isfinite(ratios.to_numpy()), initial=2)
    figure = new_figure()
    axes = figure.subplots()
    for label in comparison.labels:
        factors, shares = profile_steps(ratios[label], end)
        axes.step(factors, shares, where="post", markevery=0.2, **styles[label]._asdict())
    log_axis(axes, "x")
    axes.set(xlim=(0.95, end), ylim=(-0.03, 1.03), ylabel="Share of instances")
    axes.set_xlabel(f"Time to come within {anytime.TARGET:.1%}, over the fastest")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    legend_above(figure, comparison.labels, styles)
    return figure


def profile_steps(ratios: pd.Series, end: float) -> tuple[np.ndarray, np.ndarray]:
    """Factors from 1 to `end`, and the share of `ratios` that is at most each."""
    factors = np.unique([1.0, *ratios[ratios <= end], end])
    return factors, np.searchsorted(np.sort(ratios), factors, side="right") / len(ratios)


def time_against_size(comparison: Comparison, styles: Styles) -> Figure | None:
    """The median time at each size, until the best solution and in all, with its range."""
    runs = comparison.attempts
    size = runs["customers"] * runs["sites"]
    if size.nunique() < 2:
        return None
    panels = {"Until its best solution": _seconds_to_best(comparison), "Whole run": runs["seconds"]}
    figure = new_figure(height=3.6)
    for axes, (title, all_seconds) in zip(
        figure.subplots(1, 2, sharey=True), panels.items(), strict=True
    ):
        for label, seconds in all_seconds.clip(lower=SHORTEST).groupby(runs["label"], sort=False):
            times, style = seconds.groupby(size).agg(["min", "median", "max"]), styles[str(label)]
            axes.plot(times.index, times["median"], **style._asdict())
            axes.fill_between(times.index, times["min"], times["max"], color=style.color, alpha=0.1)
        axes.set(xlabel="Customers × sites", title=title)
        log_axis(axes, "x", narrow=True)
    log_axis(figure.axes[1], "y")
    figure.axes[0].set_ylabel("Seconds")
    legend_above(figure, comparison.labels, styles)
    return figure


def _seconds_to_best(comparison: Comparison) -> pd.Series:
    """When each run found the solution that it ended with."""
    places = comparison.attempts.index
    found = [anytime.seconds_to_best(comparison.records[at]) for at in places]
    return pd.Series(found, index=places, dtype=float)


def critical_difference(ranking: Ranking | None, styles: Styles) -> Figure | None:
    """Mean ranks on a line, with a bar across algorithms that the tests cannot tell apart."""
    if ranking is None:
        return None
    ranks, cliques = list(ranking.ranks.values()), ranking.cliques()
    depths = 0.4 * len(cliques) + 1 + np.arange(len(ranks))
    figure = new_figure(height=min(max(1.2 + 0.3 * depths[-1], 2.2), 8.5))
    axes = figure.subplots()
    for (label, rank), depth in zip(ranking.ranks.items(), depths, strict=True):
        path = [rank, rank, 0.8], [0, depth, depth]
        axes.plot(*path, markevery=[0], clip_on=False, zorder=3, **styles[label]._asdict())
    for row, (first, last) in enumerate(cliques, start=1):
        span = [ranks[first] - 0.04, ranks[last] + 0.04]
        axes.plot(span, [0.4 * row] * 2, color="#444444", linewidth=4, zorder=4)
    axes.set_yticks(depths, [f"{short(name)} ({r:.2f})" for name, r in ranking.ranks.items()])
    axes.set(xlim=(0.8, len(ranks) + 0.2), ylim=(depths[-1] + 0.5, 0))
    axes.set_xticks(range(1, len(ranks) + 1, 1 + len(ranks) // 16))
    axes.set_title("Mean rank by solution quality (1 is best)")
    axes.tick_params(top=True, labeltop=True, bottom=False, labelbottom=False)
    axes.tick_params(left=False)
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.grid(False)
    return figure
