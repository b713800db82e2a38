"""Figures that compare algorithms over many instances. Each is None without data to show."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from harness.report import anytime
from harness.report.comparisons import Comparison
from harness.report.statistics import Ranking, performance_ratios
from harness.report.style import Styles, add_legend, gap_axis, log_axis, new_figure, short

SHORTEST = 1e-5
MOST_POINTS = 1000


def gap_against_time(comparison: Comparison, styles: Styles) -> Figure | None:
    """Each run's final gap against its time."""
    solved = comparison.attempts[comparison.attempts["objective"].notna()]
    if solved.empty:
        return None
    bounded = solved["gap_to_best_bound"].notna().all()
    column = comparison.measure("gap_to_best_bound" if bounded else "deviation")
    figure = new_figure()
    axes = figure.subplots()
    for label, runs in solved.groupby("label", sort=False):
        axes.plot(
            runs["seconds"].clip(lower=SHORTEST),
            runs[column],
            linestyle="",
            alpha=0.7,
            markeredgewidth=0,
            markersize=6,
            rasterized=len(runs) > MOST_POINTS,
            **styles[str(label)]._asdict(),
        )
    log_axis(axes, "x")
    axes.set_xlabel("Seconds")
    what = "Gap to the best bound" if bounded else "Deviation from the best known"
    gap_axis(axes, what + ", on cost" * comparison.on_cost)
    if missing := len(comparison.attempts) - len(solved):
        axes.set_title(f"Runs without a solution, not shown: {missing:,}", loc="left")
    add_legend(figure, comparison.labels, styles)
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
    add_legend(figure, comparison.labels, styles)
    return figure


def profile_steps(ratios: pd.Series, end: float) -> tuple[np.ndarray, np.ndarray]:
    """Factors from 1 to `end`, and the share of `ratios` that is at most each."""
    factors = np.unique([1.0, *ratios[ratios <= end], end])
    return factors, np.searchsorted(np.sort(ratios), factors, side="right") / len(ratios)


def primal_integral(comparison: Comparison, styles: Styles) -> Figure | None:
    """The mean distance to the best known value over time, with its area in the legend."""
    runs = comparison.shared
    if runs.empty:
        return None
    end = max(runs["seconds"].max(), 10 * SHORTEST)
    times = np.geomspace(max(min(runs["seconds"].min(), end / 100) / 10, SHORTEST), end, 200)
    # Every instance weighs the same, however many seeds it had.
    weights = 1 / runs.groupby(["label", "digest"])["label"].transform("size")
    curves = {label: np.zeros(len(times)) for label in comparison.labels}
    for at, best, weight in zip(runs.index, runs["best_known"], weights, strict=True):
        moments, gaps = np.array(anytime.primal_gaps(comparison.records[at], best)).T
        current = np.searchsorted(moments, times, side="right") - 1
        curves[comparison.records[at].label] += weight * gaps[current] / len(comparison.deviations)
    areas = comparison.by_instance(runs["primal_integral"], "mean").mean()
    figure = new_figure()
    axes = figure.subplots()
    for label, curve in curves.items():
        axes.step(times, curve, where="post", markevery=0.2, **styles[label]._asdict())
    log_axis(axes, "x")
    axes.set_xlabel("Seconds")
    gap_axis(axes, "Mean gap to the best known" + ", on cost" * comparison.on_cost)
    named = {f"{short(label, 24)}: {areas[label]:.2g} s": styles[label] for label in curves}
    add_legend(figure, list(named), named)
    return figure


def time_against_size(comparison: Comparison, styles: Styles) -> Figure | None:
    """The median time at each size, in a band from the fastest run to the slowest."""
    runs = comparison.attempts
    size = runs["customers"] * runs["sites"]
    if size.nunique() < 2:
        return None
    figure = new_figure()
    axes = figure.subplots()
    for label, seconds in runs["seconds"].clip(lower=SHORTEST).groupby(runs["label"], sort=False):
        times, style = seconds.groupby(size).agg(["min", "median", "max"]), styles[str(label)]
        axes.plot(times.index, times["median"], **style._asdict())
        axes.fill_between(times.index, times["min"], times["max"], color=style.color, alpha=0.12)
    log_axis(axes, "x")
    log_axis(axes, "y")
    axes.set(xlabel="Customers × sites", ylabel="Seconds")
    add_legend(figure, comparison.labels, styles)
    return figure


def critical_difference(ranking: Ranking | None, styles: Styles) -> Figure | None:
    """Mean ranks on a line, with a bar across algorithms that the tests cannot tell apart."""
    if ranking is None:
        return None
    ranks, cliques = list(ranking.ranks.values()), ranking.cliques()
    depths = 0.4 * len(cliques) + 1 + np.arange(len(ranks))
    figure = new_figure(height=min(max(1.2 + 0.3 * depths[-1], 2.2), 12))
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
