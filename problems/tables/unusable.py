"""Pairs that cannot be used: gaps in a table of costs, and large numbers that stand for gaps."""

import re

import numpy as np
from numpy.typing import ArrayLike, NDArray

from problems.errors import brief
from problems.fields import Array
from problems.tables.grid import Grid, text_of
from problems.tables.numbers import is_gap
from problems.tables.request import Request
from problems.tables.side import Side


def gaps_allowed(field: str, request: Request) -> bool:
    """Whether a pair without a value for `field` becomes unusable."""
    return request.missing_unusable and request.spec(field).nullable


def gap_advice(field: str, request: Request) -> str:
    """The end of the message for a pair without a cost."""
    if request.spec(field).nullable:
        return "; if such pairs cannot be used, give --missing unusable"
    return f"; {request.problem.name} needs {field} for every pair"


def find_gaps(costs: Grid, field: str, request: Request) -> NDArray[np.bool_]:
    """Which cells are empty, NA or Inf. That is an error unless the user allowed it."""
    gaps = np.vectorize(is_gap, otypes=[bool])(costs.cells)
    if gaps.any() and not gaps_allowed(field, request):
        row, column = np.argwhere(gaps)[0].tolist()
        text = text_of(costs.cells[row, column])
        cause = f"expected a number, not {brief(text)}" if text else "the cell is empty"
        raise costs.fault(row, column, cause + gap_advice(field, request))
    return gaps


def without_large(distances: Array, field: str, request: Request) -> Array:
    """`distances` with infinity from the user's limit upward."""
    if request.unusable_from is None or not request.spec(field).nullable:
        return distances
    large = np.isfinite(distances) & (distances >= request.unusable_from)
    if large.any():
        request.summary.apply("--unusable-from")
    return np.where(large, np.inf, distances)


def report_unusable(
    distances: Array, field: str, customers: Side, sites: Side, request: Request
) -> None:
    """Count the unusable pairs, and warn of those that are unlikely to be meant."""
    if (large := _prohibitive(distances)) is not None:
        count = int((np.isfinite(distances) & (distances >= large)).sum())
        remedy = f"give --unusable-from {large:.12g}"
        if not request.spec(field).nullable:
            remedy = "check that the solution avoids them"
        request.warn(
            f"{field} is {large:.12g} or more for {count} of the pairs, far above the others. "
            f"A solution may still use such a pair; if they cannot be used, {remedy}"
        )
    unusable = np.isinf(distances)
    if not unusable.any():
        return
    request.say(f"{int(unusable.sum())} of the {unusable.size} pairs cannot be used")
    if stranded := _listed(customers, unusable.all(axis=1), "customer"):
        request.warn(f"the instance is infeasible, since no site can serve {stranded}")
    if idle := _listed(sites, unusable.all(axis=0), "site"):
        request.warn(f"no customer can be served from {idle}")
    rows = {name: row for row, name in enumerate(customers.labels) if name}
    own = [unusable[rows[name], site] for site, name in enumerate(sites.labels) if name in rows]
    if len(own) > 1 and all(own):
        request.warn("no site can serve its own place; if it can, give that pair a cost of 0")
    if len(own) == sites.count == customers.count > 2:
        square = distances[[rows[name] for name in sites.labels]]
        is_chart = np.isin(square.diagonal(), (0, np.inf)).all()
        if is_chart and np.isinf(square + square.T)[np.triu_indices(sites.count, 1)].all():
            cause = "each pair of places has a cost in one direction at most"
            request.warn(f"{cause}; if the costs hold both ways, fill in the other half")


def _prohibitive(distances: Array) -> float | None:
    """The least of the values that seem to stand for "never", such as 9999 or 1e9."""
    values = np.unique(distances[np.isfinite(distances) & (distances > 0)])
    for index in range(max(len(values) - 3, 1), len(values)):
        value, below = float(values[index]), float(values[index - 1])
        text = f"{value:.0f}"
        nines, round_number = re.fullmatch(r"9{3,}", text), re.fullmatch(r"\d0{3,}", text)
        ratio = 2 if nines else 20 if round_number else 1000
        if value >= max(ratio * below, 999):
            return value
    return None


def _listed(side: Side, marked: ArrayLike, kind: str) -> str:
    labels = side.labels
    names = [repr(labels[i]) if labels[i] else f"{kind} {i}" for i in np.flatnonzero(marked)]
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if names[5:] else "")
