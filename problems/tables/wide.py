"""A matrix of costs, with or without names, and with customers in its rows or its columns."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError
from problems.fields import Array
from problems.tables.grid import Grid, text_of, texts_of
from problems.tables.headers import name_rank
from problems.tables.ignoring import all_but, ignored
from problems.tables.layout import are_known, is_square, layout_of
from problems.tables.margins import check_rows
from problems.tables.matrix_lines import Matrix, field_lines, places_and_fields
from problems.tables.numbers import is_number, is_word, read_numbers
from problems.tables.orientation import sites_are_rows, with_names_to_match
from problems.tables.request import Request
from problems.tables.side import Column, Costs, Names, Side, check_range, listed_names
from problems.tables.site_constraints import read_flags
from problems.tables.unusable import find_gaps, without_large

_TEXT_ADVICE = "; to leave out a row or column that holds no costs, give --ignore NAME"


def read_wide(grid: Grid, field: str, known: Mapping[str, Side], request: Request) -> Costs:
    """The matrix for `field`. Lines beside it, such as demands or capacities, are read too."""
    grid = _with_one_header(grid)
    has_index = grid.frame and grid.frame.index_levels
    names_last = grid.height > 1 and _is_label(grid.cells[:, -1]) and is_number(grid.cells[1, 0])
    if names_last and not has_index and grid.cells[0, 0] is not None:
        grid = grid.take(columns=np.roll(np.arange(grid.width), 1))
    has_header, has_names = layout_of(grid, list(known.values()), request)
    places = listed_names(known.values())
    matrix = places_and_fields(_cut(grid, has_header, has_names, request), places, request)
    rows, columns, values = _read(matrix, field, places, request)
    if bool(rows.names) != bool(columns.names) and is_square(matrix.numbers):
        # Among one set of places, both edges run in the same order.
        edge = rows.names or columns.names
        if all(are_known(edge[0].texts, [side]) for side in known.values()):
            rows, columns = replace(rows, names=edge), replace(columns, names=edge)

    corner = text_of(grid.cells[0, 0]) if has_header and has_names else ""
    turned = sites_are_rows(rows, columns, values, corner, grid.frame, known, request)
    _check_default_labels(grid, rows, columns, turned, known, request)
    edges = {"customers": columns if turned else rows, "sites": rows if turned else columns}
    customers, sites = with_names_to_match(edges, known, request).values()
    origin = f"{grid.source}, a matrix with {'sites' if turned else 'customers'} in rows"
    origin += "" if has_header else ", no header"
    origin += "" if matrix.rows.names else ", no row names"
    return Costs(customers, sites, {field: Column(values.T if turned else values, origin)})


def _with_one_header(grid: Grid) -> Grid:
    """pandas may write the name of the columns in the corner, and that of the rows below it."""
    if grid.height < 3 or grid.width < 2 or grid.filled[1, 1:].any():
        return grid
    if any(name_rank(text) is None for text in texts_of(grid.cells[:2, 0])):
        return grid
    joined = grid.take(all_but(grid.height, [1]))
    joined.cells[0, 0] = grid.cells[1, 0]
    return joined


def _is_label(column: NDArray[np.object_]) -> bool:
    return name_rank(text_of(column[0])) is not None and all(map(is_word, column[1:]))


def _cut(grid: Grid, has_header: bool, has_names: bool, request: Request) -> Matrix:
    """Part the header and the row names from the cells inside."""
    if has_header:
        check_rows(grid)
    levels = int((grid.columns <= grid.frame.index_levels).sum()) if grid.frame else 0
    left = max(int(has_names), levels)
    body = grid.body() if has_header else grid
    numbers = body.take(columns=slice(left, None))
    if not numbers.cells.size:
        raise InputError(f"{grid.source}: there are names, but no costs")
    headings = [body.line(column).heading for column in range(left)]
    columns = all_but(left, ignored(headings, grid.source, "column", request))
    down = [Names.of(body.take(columns=[c]), "the rows", body.line(c)) for c in reversed(columns)]
    request.summary.meet(line for names in down if not names.row_numbers for line in names.lines)
    header = grid.take([0], slice(left, None)).transpose()
    across = [Names.of(header, "the header")] if has_header else []
    if request.missing_unusable and not down and (np.diff(numbers.rows) > 1).any():
        advice = "if one is a place that can use no pair, write NA in it"
        request.warn(f"{grid.source}: empty rows were skipped; {advice}")
    source = grid.source
    return Matrix(numbers, Side(source, numbers.height, down), Side(source, numbers.width, across))


def _read(
    matrix: Matrix, field: str, places: Collection[str], request: Request
) -> tuple[Side, Side, Array]:
    """The rows and the columns, each with the fields that stand beside them, and the costs."""
    numbers = matrix.numbers
    field_columns = field_lines(matrix.columns, places, request)
    field_rows = field_lines(matrix.rows, places, request)
    core = matrix.without_columns(field_columns.values()).transpose()
    core = core.without_columns(field_rows.values()).transpose()
    rows = all_but(numbers.height, field_rows.values())
    columns = all_but(numbers.width, field_columns.values())

    # All numbers are read at once, since any of them may show the decimal mark.
    skip = np.zeros(numbers.cells.shape, dtype=bool)
    skip[np.ix_(list(field_rows.values()), list(field_columns.values()))] = True
    skip[[row for name, row in field_rows.items() if name in request.flags]] = True
    skip[:, [column for name, column in field_columns.items() if name in request.flags]] = True
    skip[np.ix_(rows, columns)] = gaps = find_gaps(core.numbers, field, request)
    values = read_numbers(numbers, request.decimal, skip, _TEXT_ADVICE)
    costs = without_large(np.where(gaps, np.inf, values[np.ix_(rows, columns)]), field, request)
    check_range(field, request.spec(field), costs, core.numbers)
    if gaps.any():
        request.summary.apply("--missing")

    def beside(whole: Matrix, read: Array, inside: list[int], name: str, at: int) -> Column:
        cells = whole.numbers.take(inside, [at])
        line = whole.numbers.line(at, whole.columns.labels[at])
        request.summary.meet([line])
        origin = f"{line.position.split()[0]} {line.heading!r} of {line.source}"
        if name in request.flags:
            return Column(read_flags(cells, name), origin, (line,))
        check_range(name, request.spec(name), read[inside][:, [at]], cells)
        return Column(read[inside, at], origin, (line,))

    down = {f: beside(matrix, values, rows, f, at) for f, at in field_columns.items()}
    turned = matrix.transpose()
    across = {f: beside(turned, values.T, columns, f, at) for f, at in field_rows.items()}
    return replace(core.rows, columns=down), replace(core.columns, columns=across), costs


def _check_default_labels(
    grid: Grid, rows: Side, columns: Side, turned: bool, known: Mapping[str, Side], request: Request
) -> None:
    """A frame's labels 0, 1, 2, ... may be ids, if a table has those ids in another order."""
    if not (grid.frame and grid.frame.is_dataframe) or request.in_order:
        return
    kinds = ("sites", "customers") if turned else ("customers", "sites")
    for kind, edge, axis in zip(kinds, (rows, columns), ("index", "columns"), strict=True):
        default = texts_of(np.arange(edge.count, dtype=float).tolist())
        for names in known[kind].names if kind in known and not edge.names else ():
            is_shuffled = names.texts != default and sorted(names.texts) == sorted(default)
            if is_shuffled and not names.row_numbers:
                raise InputError(
                    f"{grid.source}: its {axis} 0, 1, ... could be positions, or the ids in "
                    f"{names.title} of {names.source}; give in_order=True for positions, "
                    f"or name the ids with rename_axis({axis}='id')"
                )
