"""The standings as one chart: a row for each group of instances, and a panel for each budget."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from harness.report.cells import percent, short
from harness.report.overview.standings import Standing, Standings, describe_budget
from harness.report.style import GREY, RenderedFigure, figure_style, render
from problems.referee import TOLERANCE

# The upper end of each shade's mean deviation, its words, and its colour. They darken in order.
SHADES = (
    (TOLERANCE, "0%", "#eef6fb"),
    (1e-4, "to 0.01%", "#fee8c8"),
    (1e-3, "to 0.1%", "#fdc98d"),
    (1e-2, "to 1%", "#fc9a5e"),
    (1e-1, "to 10%", "#e2553a"),
    (np.inf, "more", "#9c1c12"),
)
# All lengths are in inches.
CELL, ROW, GAP, LETTER = 0.17, 0.2, 0.06, 0.064
FONT_SIZE = 8.5
UPRIGHT: dict[str, Any] = {"rotation": 90, "ha": "center", "va": "bottom", "size": FONT_SIZE - 0.5}
MOST_PANELS = 4
SUBJECTS = {"incumbent": "solutions", "bound": "proved bounds"}


def standings_chart(standings: Standings, instance_notes: Sequence[str]) -> RenderedFigure:
    """Each algorithm's deviation as a shade, and beside each row its winner and the lead."""
    subject = SUBJECTS[standings.kind]
    caption = (
        f"The shade is the mean deviation of an algorithm's {subject} from the best known values. "
        "Sizes are customers × sites, and a blank means that the algorithm did not run. The winner "
        "has the best mean rank. Its lead is in mean deviation, over the best-ranked algorithm of "
        "another family. Bold with a star: it is significantly better than every algorithm of "
        "every other family."
    )
    with figure_style():
        title = f"Who has the best {subject}"
        return render(_draw(standings), f"overview {subject}", title, caption, instance_notes)


def outcome(standing: Standing) -> tuple[str, str]:
    """Who won, and by how much."""
    if standing.winner is None:
        return (f"tie of {len(standing.leaders)}" if standing.leaders else "nothing yet"), ""
    if (lead := standing.lead) is None:
        return standing.winner, ""
    return standing.winner, percent(lead).text if lead > TOLERANCE else "by rank"


def _draw(standings: Standings) -> Figure:
    groups = [row[0].group for row in standings.rows]
    columns = _spread(len(standings.budgets))
    first = standings.rows[-1][0]
    xs = _places([first.families.get(label) for label in standings.labels], CELL)
    ys = _places([group.model for group in groups], ROW)
    sizes = _width([short(group.size) for group in groups])
    left = 0.35 + max(
        _width([short(g.model) for g in groups if not g.pooled]) + sizes,
        _width([g.model for g in groups if g.pooled]),
    )
    winners = [short(outcome(row[at])[0], 24) for row in standings.rows for at in columns]
    panel = xs[-1] + CELL + max(_width(winners) * 1.1, 0.6) + 1.12
    top = 0.45 + _width([short(label, 24) for label in standings.labels])
    width, height = max(left + panel * len(columns), 8.1), top + ys[-1] + ROW + 0.65

    figure = Figure(figsize=(width, height))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-left, width - left), ylim=(height - top, -top))
    axes.set_axis_off()
    for at, (group, y) in enumerate(zip(groups, ys, strict=True)):
        if not at or groups[at - 1].model != group.model:
            _text(axes, 0.08 - left, y, short(group.model))
            axes.plot([0.08 - left, width - left - 0.1], [y - GAP / 2] * 2, color="#dde2e8", lw=0.5)
        _text(axes, -0.08, y, short(group.size), ha="right", color=GREY)
    for place, at in enumerate(columns):
        x, end = place * panel, (place + 1) * panel - 0.25
        heading = describe_budget(standings.budgets[at]).capitalize()
        _text(axes, x, 0.05 - top, heading, weight="bold", size=FONT_SIZE + 2)
        for label, offset in zip(standings.labels, xs, strict=True):
            axes.text(x + offset + CELL / 2, -0.08, short(label, 24), UPRIGHT)
        names_at = x + xs[-1] + CELL + 0.08
        _text(axes, names_at, -ROW - GAP, "Winner", color=GREY)
        _text(axes, end, -ROW - GAP, "Lead", color=GREY, ha="right")
        for row, y in zip(standings.rows, ys, strict=True):
            _cells(axes, row[at], dict(zip(standings.labels, x + xs, strict=True)), y)
            _winner(axes, row[at], names_at, end, y)
    _legend(figure)
    return figure


def _spread(count: int) -> list[int]:
    """The positions of the budgets that get a panel, from the first to the last."""
    return np.linspace(0, count - 1, min(count, MOST_PANELS)).round().astype(int).tolist()


def _places(keys: Sequence[object], step: float) -> np.ndarray:
    """Where each of some cells starts, with a gap between neighbours of different keys."""
    gaps = [at for at, (_, alike) in enumerate(groupby(keys)) for _ in alike]
    return step * np.arange(len(keys)) + GAP * np.array(gaps)


def _width(texts: Sequence[str]) -> float:
    return LETTER * max(map(len, texts), default=0)


def _text(axes: Axes, x: float, y: float, text: str, **style: object) -> None:
    axes.text(x, y + ROW / 2, text, {"va": "center", "size": FONT_SIZE} | style)


def _cells(axes: Axes, standing: Standing, xs: dict[str, float], y: float) -> None:
    leaders = standing.leaders
    for label, mean in standing.means.items():
        x = xs[str(label)]
        shade = next(at for at, (most, _, _) in enumerate(SHADES) if mean <= most)
        axes.add_patch(Rectangle((x, y), CELL, ROW, fc=SHADES[shade][2], ec="white", lw=0.6))
        if label in leaders or label in standing.beaten:
            ink = "white" if shade >= len(SHADES) - 2 else "black"
            mark = _mark(label in leaders, ink)
            mark.set_data([x + CELL / 2], [y + ROW / 2])
            axes.add_line(mark)


def _mark(is_leader: bool, ink: str = "black") -> Line2D:
    if is_leader:
        return Line2D([], [], linestyle="", marker="o", markersize=4, color=ink)
    return Line2D([], [], linestyle="", marker="x", markersize=3.5, markeredgewidth=0.7, color=ink)


def _winner(axes: Axes, standing: Standing, x: float, end: float, y: float) -> None:
    name, lead = outcome(standing)
    weight = "bold" if standing.significant else "normal"
    _text(axes, x, y, short(name, 24), weight=weight, color="black" if standing.winner else GREY)
    _text(axes, end, y, lead, weight=weight, ha="right")
    _text(axes, end + 0.01, y, "*" * standing.significant, weight=weight)


def _legend(figure: Figure) -> None:
    shades: list[Artist] = [Patch(fc=colour, ec="#cccccc", lw=0.5) for _, _, colour in SHADES]
    rows = (
        (
            [Patch(visible=False), *shades],
            ["Mean deviation:", *(words for _, words, _ in SHADES)],
        ),
        (
            [_mark(True), _mark(False), Patch(visible=False)],
            ["best mean rank", "significantly worse than that", "* significant lead"],
        ),
    )
    for line, (handles, texts) in enumerate(rows):
        figure.legend(
            handles,
            texts,
            loc="center",
            bbox_to_anchor=(0.5, (0.42 - 0.22 * line) / figure.get_figheight()),
            ncols=len(texts),
            fontsize=FONT_SIZE,
            handlelength=1.2,
            handletextpad=0.4,
            columnspacing=1.2,
        )
