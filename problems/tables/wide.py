"""A matrix of costs, with or without names, and with customers in its rows or its columns."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from problems.errors import InputError, located
from problems.tables.grid import Cell, Grid, text_of, texts_of
from problems.tables.headers import kind_of, match, means, name_rank
from problems.tables.margins import check_rows, without_total
from problems.tables.numbers import is_number, is_word, read_numbers
from problems.tables.request import Request
from problems.tables.side import Column, Costs, Names, Side, check_range

# Whether the matrix has a header, and whether it has row names.
LAYOUTS = {
    "wide": (True, True),
    "no-row-names": (True, False),
    "no-header": (False, True),
    "bare": (False, False),
}

_USUAL_LINES = {"customers": ["demand"], "sites": ["fixed_cost", "capacity"]}


def read_wide(grid: Grid, field: str, known: Mapping[str, Side], request: Request) -> Costs:
    """The matrix for `field`. Lines beside it, such as demands or capacities, are read too."""
    if request.layout:
        has_header, has_names = LAYOUTS[request.layout]
    else:
        has_header, has_names = _layout(grid, list(known.values()))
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


def _is_label(column: Sequence[Cell]) -> bool:
    return name_rank(text_of(column[0])) is not None and all(map(is_word, column[1:]))


def _layout(grid: Grid, known: Sequence[Side]) -> tuple[bool, bool]:
    """Whether the first row is a header, and whether the first column is names."""
    corner, first_row, first_column = grid.cells[0, 0], grid.cells[0, 1:], grid.cells[1:, 0]
    if corner is None or min(grid.cells.shape) == 1:
        return corner is None or is_word(corner), corner is None
    row_has_words, column_has_words = (any(map(is_word, c)) for c in (first_row, first_column))
    if row_has_words and column_has_words:
        return True, True
    if is_number(corner) and not row_has_words and not column_has_words:
        return _layout_of_numbers(grid, known)
    # One edge is names. The corner either heads them or is the first of them.
    if row_has_words:
        return True, _edge_is_names(grid, known, "--layout wide or --layout no-row-names")
    if column_has_words:
        return _edge_is_names(grid.transpose(), known, "--layout wide or --layout no-header"), True
    return True, True


def _edge_is_names(grid: Grid, known: Sequence[Side], advice: str) -> bool:
    """Whether the first column, all numbers, is names, given that the first row is."""
    corner, headers = text_of(grid.cells[0, 0]), texts_of(grid.cells[0, 1:])
    edge = texts_of(grid.cells[1:, 0])
    if any(side.overlap([corner]) for side in known):
        return False
    if set(edge) == set(headers) or _are_known(edge, known) or _are_known(headers, known):
        return True
    if {re.sub(r"\d+", "", header) for header in headers} == {re.sub(r"\d+", "", corner)}:
        return False
    if name_rank(corner) is not None or _count_up(edge):
        return True
    if len(set(edge)) < len(edge) or not all(map(str.isdigit, edge)) or _is_square(grid.body()):
        return False
    line = "row" if grid.transposed else "column"
    cause = f"the first {line} could hold names or costs; say which with {advice}"
    raise grid.fault(1, 0, cause)


def _layout_of_numbers(grid: Grid, known: Sequence[Side]) -> tuple[bool, bool]:
    """The layout of a table whose names, if it has any, are numbers too."""

    def are_names(cells: Sequence[Cell]) -> bool:
        return _are_known(texts_of(cells), known) or _count_up(texts_of(cells))

    counts = [side.count for side in known]
    if _is_square(grid) and all(count == grid.height for count in counts):
        return False, False
    if sorted(counts) == sorted(grid.cells.shape):
        return False, False
    if are_names(grid.cells[0, 1:]) and are_names(grid.cells[1:, 0]):
        return True, True
    has_header = are_names(grid.cells[0]) or _is_square(grid.body())
    return has_header, not has_header and are_names(grid.cells[:, 0])


def _are_known(names: Sequence[str], known: Sequence[Side]) -> bool:
    return any(side.overlap(names) == side.count == len(names) for side in known)


def _count_up(names: Sequence[str]) -> bool:
    runs = ([str(start + i) for i in range(len(names))] for start in (0, 1))
    return len(names) > 1 and list(names) in runs


def _is_square(grid: Grid) -> bool:
    """Whether the grid looks like the distances among one set of places."""
    zeros = (is_number(cell) and not text_of(cell).strip("0.,") for cell in grid.cells.diagonal())
    return grid.height == grid.width and all(zeros)


def _sites_are_rows(
    rows: Side, columns: Side, corner: str, known: Mapping[str, Side], request: Request
) -> bool:
    """The first evidence decides: the user, names, lines such as "demand", counts, the corner."""
    if request.sites_in_rows:
        return True

    def evidence(customers: Side, sites: Side) -> tuple[int, ...]:
        sides = {"customers": customers, "sites": sites}
        names = sum(known[k].overlap(c.texts) for k in known for c in sides[k].names[:1])
        lines = sum(
            means(text, field)
            for kind, other in (("customers", sites), ("sites", customers))
            for field in _line_fields(kind, request)
            for column in other.names[:1]
            for text in column.texts
        )
        return names, lines, sum(known[kind].count == sides[kind].count for kind in known)

    usual, turned = evidence(rows, columns), evidence(columns, rows)
    if usual != turned:
        return turned > usual
    if not kind_of(corner) and not known:
        request.say("taking the rows as customers; if they are sites, give --sites-in-rows")
    return kind_of(corner) == "sites"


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
    fields = [*_line_fields(kind, request), "longitude", "latitude"]
    if {"x", "y"} <= set(map(str.lower, labels)) and max(map(len, labels)) > 1:
        fields += ["x", "y"]  # But not among sites that are called X, Y and Z.
    with located(side.source):
        return match(labels, fields, request.chosen("costs"))


def _line_fields(kind: str, request: Request) -> list[str]:
    """A model without capacities must still not take a line of them for a place."""
    return list(dict.fromkeys([*request.vectors(kind), *_USUAL_LINES[kind]]))
