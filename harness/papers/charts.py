"""The papers' figures are all lines of some value against some setting."""

from collections.abc import Mapping, Sequence

import numpy as np

from harness.papers.results import Results
from harness.report.style import (
    WIDTH,
    RenderedFigure,
    add_legend,
    assign_styles,
    figure_style,
    gap_axis,
    log_axis,
    new_figure,
    plain_numbers,
    render,
)

Points = Sequence[tuple[float, float | None]]


def line_chart(
    title: str,
    caption: str,
    lines: Mapping[str, Points],
    results: Results,
    axes_titles: tuple[str, str],
    log: str = "",
    gaps: bool = False,
) -> RenderedFigure:
    """One line a name. `log` holds "x", "y" or both for logarithmic axes.

    With `gaps`, the values are fractions, and are drawn on an axis of gaps.
    """
    styles = assign_styles(lines)
    with figure_style():
        # Long names in the legend would squeeze the axes until their numbers touch.
        figure = new_figure(WIDTH + 1.2 * any(len(name) > 20 for name in lines))
        axes = figure.subplots()
        for name, points in lines.items():
            xs, ys = np.array(points, dtype=float).reshape(-1, 2).T
            axes.plot(xs, ys, fillstyle="none", **styles[name]._asdict())
        plain_numbers(axes.yaxis)
        is_positive = any(y and y > 0 for points in lines.values() for _, y in points)
        for which in log if is_positive else "":
            log_axis(axes, which)
        if gaps:
            gap_axis(axes, axes_titles[1])
        axes.set(xlabel=axes_titles[0], ylabel=axes_titles[1])
        add_legend(figure, list(lines), styles)
        return render(figure, title.partition(":")[0], title, caption, results.instance_notes)
