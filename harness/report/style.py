"""The look of every figure, and how one is saved."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from harness.report.cells import short

# Okabe and Ito's palette without its yellow, then three of Paul Tol's muted colours.
COLOURS = (
    *("#0072B2", "#56B4E9", "#000000", "#D55E00", "#CC79A7", "#009E73", "#E69F00"),
    *("#882255", "#999933", "#332288"),
)
MARKERS = "osD^vPX*h<>"
# The built-in algorithms look the same in every report.
FIXED = (
    "lagrangian",
    "lagrangian-paper",
    "branch-and-bound",
    "ga",
    "memetic",
    "local-search",
    "mip",
)
GREY = "#666666"
SMALLEST_GAP = 1e-6
# A logarithmic axis shows a shorter time as this one.
SHORTEST = 1e-5
# In inches. It fits an A4 page with margins of 25 mm.
WIDTH = 6.2
# For each kind in a trace, its name in a legend and its line.
LINES: dict[str, tuple[str, dict[str, Any]]] = {
    "incumbent": ("best solution", {"linestyle": "-"}),
    "bound": ("proved bound", {"linestyle": "--", "fillstyle": "none"}),
    "claim": ("claimed bound", {"linestyle": ":", "fillstyle": "none"}),
}
SETTINGS: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "lines.markersize": 5,
    "pdf.fonttype": 42,
    "savefig.dpi": 130,
}


class Style(NamedTuple):
    """Markers tell algorithms apart in grey print, and where the colours run out."""

    color: str
    marker: str


Styles = dict[str, Style]


@dataclass(frozen=True)
class RenderedFigure:
    """A finished figure: the bytes of its "png" and its "pdf"."""

    name: str
    title: str
    caption: str
    files: dict[str, bytes]
    wide: bool


def assign_styles(labels: Iterable[str]) -> Styles:
    """One style for each label."""
    labels = list(dict.fromkeys(labels))
    places = {label: FIXED.index(label) for label in labels if label in FIXED}
    free = (place for place in count() if place not in places.values())
    for label in labels:
        if label not in places:
            places[label] = next(free)
    return {
        label: Style(COLOURS[place % len(COLOURS)], MARKERS[place % len(MARKERS)])
        for label, place in places.items()
    }


@contextmanager
def figure_style() -> Iterator[None]:
    """Draw and save inside this. It leaves the user's own matplotlib settings as they were."""
    with matplotlib.rc_context(SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        warnings.filterwarnings("ignore", "constrained_layout not applied")
        yield


def new_figure(width: float = WIDTH, height: float = 3.9) -> Figure:
    """A figure that needs no display."""
    return Figure(figsize=(width, height), layout="constrained")


def add_legend(figure: Figure, labels: Sequence[str], styles: Styles) -> None:
    """A legend of algorithms to the right of the plot."""
    handles = [Line2D([], [], **styles[label]._asdict()) for label in labels]
    size = "medium" if len(labels) <= 14 else "xx-small"
    figure.legend(handles, map(short, labels), loc="outside right upper", fontsize=size)


def legend_above(
    figure: Figure,
    labels: Sequence[str],
    styles: Styles,
    lines: Mapping[str, Mapping[str, Any]] | None = None,
    names: Sequence[str] = (),
) -> None:
    """A legend of algorithms, perhaps under other `names`, and then of kinds of `lines`.

    The figure grows by its height, so that the plot keeps its size however many there are.
    """
    handles = [Line2D([], [], **styles[label]._asdict()) for label in labels]
    handles += [Line2D([], [], color=GREY, **line) for line in (lines or {}).values()]
    texts = [*(names or map(short, labels)), *(lines or ())]
    across = max(int(14.5 * figure.get_figwidth()) // (max(map(len, texts)) + 6), 1)
    rows = math.ceil(len(texts) / across)
    figure.set_figheight(figure.get_figheight() + 0.18 * (rows - 2))
    columns = math.ceil(len(texts) / rows)
    figure.legend(
        handles, texts, loc="outside upper center", ncols=columns, fontsize=8, columnspacing=1.2
    )


def plain_numbers(axis: Axis) -> None:
    """Write the ticks out, as 1,000,000 and not as a power of ten."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))


def log_axis(axes: Axes, which: str, *, narrow: bool = False) -> None:
    """Make the "x" or "y" axis logarithmic, with plain numbers. Call it after plotting."""
    axes.set(**{f"{which}scale": "log"})
    axis: Axis = getattr(axes, f"{which}axis")
    low, high = axis.get_view_interval()
    subs = (1,) if high > (20 if narrow else 200) * low else (1, 2, 5)
    axis.set_major_locator(LogLocator(subs=subs, numticks=4 if narrow else 9))
    axis.set_minor_locator(NullLocator())
    plain_numbers(axis)


def gap_axis(axes: Axes, label: str, *, signed: bool = False) -> None:
    """Make the y axis one of gaps: logarithmic, but with a place for zero."""
    low, high = axes.dataLim.intervaly
    axes.set_yscale("symlog", linthresh=SMALLEST_GAP, linscale=0.7)
    top = max(2 * high, 10 * SMALLEST_GAP)
    axes.set_ylim(min(2 * low if signed else 0, -SMALLEST_GAP / 2), top)
    powers = [10.0**power for power in range(-5 if signed else -6, 4, 2 if signed else 1)]
    ticks = [0, *powers, *(-power for power in powers)]
    axes.set_yticks([tick for tick in ticks if axes.get_ylim()[0] <= tick <= top])
    axes.yaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:,.6g}%"))
    axes.set_ylabel(label)


def add_instance_notes(figure: Figure, instance_notes: Sequence[str]) -> None:
    """Write instances' notes under the figure, so that they travel with it."""
    if instance_notes:
        text = short(" ".join(instance_notes), 400)
        figure.supxlabel(textwrap.fill(text, int(16 * figure.get_figwidth())), size=7, color=GREY)


def render(
    figure: Figure, name: str, title: str, caption: str, instance_notes: Sequence[str]
) -> RenderedFigure:
    """Render `figure`. The same figure always gives the same bytes."""
    add_instance_notes(figure, instance_notes)
    files = {}
    for kind, metadata in (("png", {"Software": None}), ("pdf", {"CreationDate": None})):
        buffer = io.BytesIO()
        figure.savefig(buffer, format=kind, metadata=metadata)
        figure.set_layout_engine(None)  # Laying out costs as much as drawing: once is enough.
        files[kind] = buffer.getvalue()
    return RenderedFigure(name, title, caption, files, wide=figure.get_figwidth() > 8)
