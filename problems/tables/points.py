"""Coordinates in one column, as GIS programs write them: POINT (10.5 50.1)."""

import re
from collections.abc import Mapping

import numpy as np

from problems.errors import InputError, brief
from problems.tables.grid import Cell, Grid, text_of
from problems.tables.headers import COORDINATES, GEOGRAPHIC, PLANE
from problems.tables.request import Request
from problems.tables.side import Column, check_range

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
# Well-known text, perhaps with a height, or the c(x, y) that R writes for a column of sf.
_POINT = re.compile(
    rf"(?:(?:SRID=\d+;)?(?:MULTI)?POINT ?Z?M? ?\(\(? ?({_NUMBER}) ({_NUMBER})(?: {_NUMBER})* ?\)?\)"
    rf"|c\(({_NUMBER}), ({_NUMBER})\))",
    re.IGNORECASE,
)
_SHAPE = re.compile(r"(SRID=\d+;)?(MULTI)?(POINT|POLYGON|LINESTRING) ?Z?M? ?(\(|EMPTY)", re.I)


def is_shape(cell: Cell) -> bool:
    """Whether a cell holds a point or another geometry, and so is no name."""
    return bool(_SHAPE.match(text_of(cell)) or _POINT.fullmatch(text_of(cell)))


def read_points(
    body: Grid, found: dict[str, list[int]], chosen: Mapping[str, str], request: Request
) -> dict[str, Column]:
    """The coordinates in a column of points, if the user chose it or no other columns have any.

    `found` has the columns by field. The fields that the points replace are taken out of it.
    """
    columns = [c for c in range(body.width) if any(map(_is_point, body.cells[:5, c]))]
    named = {f: found.pop(f)[0] for f in COORDINATES if f in found and found[f][0] in columns}
    named = {field: column for field, column in named.items() if field in chosen}
    if named:
        columns = sorted(set(named.values()))
    elif not columns or found.keys() >= set(PLANE) or found.keys() >= set(GEOGRAPHIC):
        return {}
    lines = [body.line(column) for column in columns]
    if len(lines) > 1:
        raise InputError(
            f"{body.source}: the coordinates could be the column {lines[0].heading!r} or "
            f"{lines[1].heading!r}; choose with --column longitude=HEADER"
        )
    cells, heading = body.take(columns=columns), lines[0].heading
    points = np.array([_point(cells, row) for row in range(cells.height)])
    if named:
        axes = PLANE if named.keys() & set(PLANE) else GEOGRAPHIC
    elif (np.abs(points) <= (360, 90)).all():
        axes = GEOGRAPHIC
        advice = f"if they lie in a plane, give --column x={heading}"
        request.say(f"{body.source}: the points are taken as (longitude latitude); {advice}")
    else:
        axes = PLANE
        cause = "cannot be (longitude latitude), so they are taken as (x y) in a plane"
        request.warn(f"{body.source}: the points in {heading!r} {cause}")
    read = {}
    for axis, values in zip(axes, points.T, strict=True):
        check_range(axis, request.spec(axis), values[:, None], cells)
        found.pop(axis, None)
        read[axis] = Column(values, f"column {heading!r} of {body.source}", (lines[0],))
    return read


def _is_point(cell: Cell) -> bool:
    return bool(_POINT.fullmatch(text_of(cell)))


def _point(cells: Grid, row: int) -> list[float]:
    text = text_of(cells.cells[row, 0])
    if not (match := _POINT.fullmatch(text)):
        raise cells.fault(row, 0, f"expected a point such as POINT (10.5 50.1), not {brief(text)}")
    return [float(number) for number in match.groups() if number]
