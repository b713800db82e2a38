"""A matrix of costs, with or without names, and with customers in its rows or its columns."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError, located
from problems.tables.grid import Grid, text_of
from problems.tables.headers import USUAL_FIELDS, kind_of, match, means, name_rank
from problems.tables.layout import LAYOUTS, are_known, is_square, layout_of
from problems.tables.margins import check_rows, without_total
from problems.tables.numbers import is_number, is_word, read_numbers
from problems.tables.request import Request
from problems.tables.side import Column, Costs, Names, Side, check_range


def read_wide(grid: Grid, field: str, known: Mapping[str, Side], request: Request) -> Costs:
    """The matrix for `field`. Lines beside it, such as demands or capacities, are read too."""
    if grid.height > 1 and _is_label(grid.cells[:, -1]) and is_number(grid.cells[1, 0]):
        grid = grid.take(columns=np.roll(np.arange(grid.width), 1))  # The names came last.
    if request.layout:
        has_header, has_names = LAYOUTS[request.layout]
    else:
        has_header, has_names = layout_of(grid, list(known.values()))
    top, left = int(has_header), int(has_names)
    if has_names:
        grid = without_total(grid, request.say)
    if has_header:
        check_rows(grid)
        grid = without_total(grid.transpose(), request.say).transpose()
        # An id may be followed by a name, or a frame's row number by either.
        while has_names and left < grid.width - 1 and _is_label(grid.cells[:, left]):
            left += 1
    body = grid.body() if has_header else grid
    numbers = body.take(columns=slice(left, None))
    if not numbers.cells.size:
        raise InputError(f"{grid.source}: there are names, but no costs")
    down = [Names(body.take(columns=[c]), "the rows") for c in reversed(range(left))]
    across = [Names(grid.take([0], slice(left, None)).transpose(), "the header")] * top
    if has_header != has_names and is_square(numbers):
        # Among one set of places, both edges run in the same order.
        edge = down or across
        if all(are_known(edge[0].texts, [side]) for side in known.values()):
            down = across = edge
    rows, columns = (
        Side(grid.source, numbers.height, down),
        Side(grid.source, numbers.width, across),
    )

    corner = text_of(grid.cells[0, 0]) if has_header and has_names else ""
    if _sites_are_rows(rows, columns, corner, known, request):
        numbers, rows, columns = numbers.transpose(), columns, rows
        origin = f"{grid.source}, a matrix with sites in rows"
    else:
        origin = f"{grid.source}, a matrix with customers in rows"
    origin += "" if has_header else ", no header"
    origin += "" if has_names else ", no row names"
    return _split(numbers, field, rows, columns, origin, known, request)


def _is_label(column: NDArray[np.object_]) -> bool:
    return name_rank(text_of(column[0])) is not None and all(map(is_word, column[1:]))


def _sites_are_rows(
    rows: Side, columns: Side, corner: str, known: Mapping[str, Side], request: Request
) -> bool:
    """The first evidence decides: the user, names, lines such as "demand", counts, the corner."""
    if request.sites_in_rows:
        return True

    def evidence(customers: Side, sites: Side) -> tuple[int, ...]:
        sides = {"customers": customers, "sites": sites}
        names = sum(_agreement(known[kind], sides[kind]) for kind in known)
        lines = sum(
            _names_once(column.texts, field)
            for kind, other in (("customers", sites), ("sites", customers))
            for field in _line_fields(kind, request)
            for column in other.names[:1]
        )
        return names, lines, sum(known[kind].count == sides[kind].count for kind in known)

    usual, turned = evidence(rows, columns), evidence(columns, rows)
    if usual != turned:
        return turned > usual
    if not kind_of(corner) and not known:
        request.say("taking the rows as customers; if they are sites, give --sites-in-rows")
    return kind_of(corner) == "sites"


def _agreement(known: Side, edge: Side) -> int:
    """How many of an edge's lines a table accounts for. Unnamed ones agree if they are as many."""
    if edge.names and known.names:
        return max(known.overlap(names.texts) for names in edge.names)
    return known.count if known.count == edge.count else 0


def _split(
    numbers: Grid,
    field: str,
    customers: Side,
    sites: Side,
    origin: str,
    known: Mapping[str, Side],
    request: Request,
) -> Costs:
    """Part the costs from the columns of customers' fields and the rows of sites' fields."""
    side_columns = _lines(sites, "customers", known, request)
    side_rows = _lines(customers, "sites", known, request)
    is_row = np.isin(np.arange(numbers.height), list(side_rows.values()))
    is_column = np.isin(np.arange(numbers.width), list(side_columns.values()))
    if is_row.all() or is_column.all():
        raise InputError(f"{numbers.source}: there are no costs in this table")
    values = read_numbers(numbers, request.decimal, skip=np.outer(is_row, is_column))

    def checked(name: str, rows: Any, columns: Any) -> Column:
        part = values[rows][:, columns]
        check_range(name, request.spec(name), part, numbers.take(rows, columns))
        if name == field:
            return Column(part, origin)
        return Column(part.ravel(), f"the line beside the costs in {numbers.source}")

    customers = customers.reordered(np.flatnonzero(~is_row).tolist())
    sites = sites.reordered(np.flatnonzero(~is_column).tolist())
    customers.columns.update({f: checked(f, ~is_row, [c]) for f, c in side_columns.items()})
    sites.columns.update({f: checked(f, [r], ~is_column) for f, r in side_rows.items()})
    return Costs(customers, sites, {field: checked(field, ~is_row, ~is_column)})


def _lines(side: Side, kind: str, known: Mapping[str, Side], request: Request) -> dict[str, int]:
    """Which of the names of `side` are really fields of the other side, `kind`."""
    if not side.names:
        return {}
    places = {text for other in known.values() for names in other.names for text in names.texts}
    labels = ["" if text in places else text for text in side.names[0].texts]
    chosen = request.chosen("costs")
    fields = [f for f in _line_fields(kind, request) if f in chosen or _names_once(labels, f)]
    if _names_once(labels, "longitude") and _names_once(labels, "latitude"):
        fields += ["longitude", "latitude"]
    if {"x", "y"} <= set(map(str.lower, labels)) and max(map(len, labels)) > 1:
        fields += ["x", "y"]  # But not among sites that are called X, Y and Z.
    with located(side.source):
        return match(labels, fields, chosen)


def _names_once(labels: Sequence[str], field: str) -> bool:
    """Whether there is a line for `field`. "Demand 1" and "Demand 2" are places instead."""
    fitting = [label for label in labels if means(label, field)]
    return bool(fitting) and sum(label[-1].isdigit() for label in fitting) < 2


def _line_fields(kind: str, request: Request) -> list[str]:
    """A model without capacities must still not take a line of them for a place."""
    return list(dict.fromkeys([*request.vectors(kind), *USUAL_FIELDS[kind]]))
