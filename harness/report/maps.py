"""A map of a solution."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from harness.records import InstanceInfo
from harness.report.style import add_instance_notes, figure_style, new_figure, short
from problems import Instance, Solution
from problems.errors import InputError

KINDS = ("png", "pdf", "svg")
MOST_AT_FULL_SIZE = 1000


def has_coordinates(instance: Instance | InstanceInfo) -> bool:
    """Whether `instance` can be drawn."""
    return instance.customer_coordinates is not None and instance.site_coordinates is not None


def plot_solution(instance: Instance, solution: Solution, path: Path | str) -> None:
    """Draw `solution` into the PNG, PDF or SVG file `path`."""
    path = Path(path)
    if not has_coordinates(instance):
        needs = "a map needs the fields customer_coordinates and site_coordinates"
        raise InputError(f"instance {instance.name!r} has no coordinates; {needs}")
    if path.suffix[1:].lower() not in KINDS:
        raise InputError(f"{path}: a map's file name must end in .png, .pdf or .svg")
    with figure_style():
        figure = solution_map(instance, solution)
        add_instance_notes(figure, [instance.note] if instance.note else [])
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            figure.savefig(path)
        except OSError as error:
            raise InputError(f"{path}: cannot be written ({error.strerror})") from None


def solution_map(instance: Instance | InstanceInfo, solution: Solution) -> Figure:
    """Customers, sites by their state, and the links between them.

    More than MOST_AT_FULL_SIZE closed sites would hide the rest, and are left out.
    """
    customers = np.asarray(instance.customer_coordinates)
    sites = np.asarray(instance.site_coordinates)
    figure = new_figure(height=4.0)
    # Many points need smaller marks, and as vectors they would make a file of many megabytes.
    area = min(1.0, MOST_AT_FULL_SIZE / len(customers))
    open_area = min(1.0, MOST_AT_FULL_SIZE / (10 * len(solution.open) or 1))
    axes = figure.subplots()
    links: list[tuple[str, Iterable[tuple[int, int | None]], dict[str, Any]]] = [
        ("backup link", enumerate(solution.backup), {"color": "#E69F00", "linestyle": "--"}),
        ("primary link", enumerate(solution.primary), {"color": "#0072B2"}),
        ("delivery", sorted({f[:2] for f in solution.delivery if f[-1] > 0}), {"color": "#0072B2"}),
    ]
    width = 0.7 * area**0.25
    for name, pairs, style in links:
        if lines := [(customers[i], sites[j]) for i, j in pairs if j is not None]:
            axes.add_collection(LineCollection(lines, label=name, linewidth=width, **style))
    unserved = [i for i, site in enumerate(solution.primary) if site is None]
    plain = sorted(set(solution.open) - set(solution.protected))
    closed = np.delete(sites, list(solution.open), axis=0)
    hollow = {"marker": "s", "facecolor": "none", "edgecolor": "#aaaaaa"}
    if len(closed) <= MOST_AT_FULL_SIZE:
        _points(axes, closed, "closed site", s=22, **hollow)
    served = np.delete(customers, unserved, axis=0)
    _points(axes, served, "customer", s=7 * area, color="#333333", linewidth=area)
    _points(axes, customers[unserved], "unserved customer", marker="x", s=18, color="#882255")
    solid = {"marker": "s", "color": "#0072B2", "edgecolor": "white", "linewidth": open_area}
    _points(axes, sites[plain], "open site", s=55 * open_area, **solid)
    protected = sites[list(solution.protected)]
    _points(axes, protected, "protected site", marker="D", s=60, color="#D55E00", edgecolor="white")
    for drawn in axes.collections:
        drawn.set_rasterized(area < 1)
    aspect = 1.0
    if instance.geographic:
        aspect /= max(math.cos(math.radians(customers[:, 1].mean())), 0.1)
        axes.set(xlabel="Longitude", ylabel="Latitude")
    axes.set_aspect(aspect, adjustable="datalim")
    axes.set_title(short(instance.name, 70))
    figure.legend(loc="outside right upper")
    return figure


def _points(axes: Axes, points: np.ndarray, label: str, **style: Any) -> None:
    if len(points):
        axes.scatter(points[:, 0], points[:, 1], label=label, zorder=3, **style)
