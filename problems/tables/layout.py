"""Whether a matrix has a header and row names, which may well be numbers themselves."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError
from problems.tables.grid import Grid, text_of, texts_of
from problems.tables.headers import is_blank, name_rank
from problems.tables.numbers import (
    are_consecutive,
    are_placeholders,
    count_up,
    is_gap,
    is_number,
    is_word,
    rough_numbers,
)
from problems.tables.request import Request
from problems.tables.side import Side
from problems.tables.totals import SAMPLE

# Whether the matrix has a header, and whether it has row names.
LAYOUTS = {
    "wide": (True, True),
    "no-row-names": (True, False),
    "no-header": (False, True),
    "bare": (False, False),
}
_OPTIONS = {edges: f"--layout {name}" for name, edges in LAYOUTS.items()}


def layout_of(grid: Grid, known: Sequence[Side], request: Request) -> tuple[bool, bool]:
    """Whether the first row is a header, and whether the first column is names."""
    frame = grid.frame
    if request.layout:
        request.summary.apply("--layout")
        has_header, has_names = LAYOUTS[request.layout]
        if frame:
            return has_header or frame.header, has_names or frame.index_levels > 0
        return has_header, has_names
    grid = _with_gaps_as_numbers(grid, known, request)
    if frame and frame.index_levels:
        return frame.header or any(map(is_word, grid.cells[0, frame.index_levels :])), True
    if frame and frame.header and not any(map(is_word, grid.cells[0])):
        return True, any(map(is_word, grid.cells[1:, 0]))
    if frame and not frame.header and all(map(is_number, [*grid.cells[0], *grid.cells[:, 0]])):
        # These are an array's numbers, unless the other tables have them as names.
        edges = [(grid.cells[0], grid.cells[0, 1:]), (grid.cells[:, 0], grid.cells[1:, 0])]
        is_named = any(are_known(texts_of(cells), known) for edge in edges for cells in edge)
        if not is_named or _fits(grid, known, False, False):
            return False, False
    has_header, has_names = _layout_of_cells(grid, known, request)
    return has_header or bool(frame and frame.header), has_names


def _with_gaps_as_numbers(grid: Grid, known: Sequence[Side], request: Request) -> Grid:
    """A cost such as NA is no word that would make its row a header."""
    cells = grid.cells.copy()
    for edge in (cells[0, 1:], cells[1:, 0]):
        edge[[isinstance(cell, str) and is_gap(cell) for cell in edge]] = np.inf
    row, column = cells[0, 1:], cells[1:, 0]
    # With gaps allowed, an empty corner may be a cost too, if the edges cannot be names.
    may_be_names = (any(map(is_word, e)) or _are_ids(texts_of(e)) for e in (row, column))
    is_cost = not all(may_be_names) or _fits(grid, known, False, False)
    if request.missing_unusable and is_gap(cells[0, 0]) and is_cost:
        cells[0, 0] = np.inf
    return replace(grid, cells=cells)


def _layout_of_cells(grid: Grid, known: Sequence[Side], request: Request) -> tuple[bool, bool]:
    corner, first_row, first_column = grid.cells[0, 0], grid.cells[0, 1:], grid.cells[1:, 0]
    if corner is None or min(grid.cells.shape) == 1:
        return corner is None or is_word(corner), corner is None
    row_has_words, column_has_words = (any(map(is_word, c)) for c in (first_row, first_column))
    if row_has_words and column_has_words:
        # One mistyped cost must not turn the first site into a column of names.
        is_site = are_placeholders(texts_of(grid.cells[0])) or are_known(
            texts_of(grid.cells[0]), known
        )
        return True, not (is_site and any(map(is_number, first_column)))
    if is_number(corner) and not row_has_words and not column_has_words:
        return _layout_of_numbers(grid, known, request)
    # One edge is names. The corner either heads them or is the first of them.
    if row_has_words:
        return True, _edge_is_names(grid, known, "--layout no-row-names", request)
    if column_has_words:
        return _edge_is_names(grid.transpose(), known, "--layout no-header", request), True
    return True, True


def _edge_is_names(grid: Grid, known: Sequence[Side], otherwise: str, request: Request) -> bool:
    """Whether the first column, all numbers, is names, given that the first row is."""
    corner, headers = text_of(grid.cells[0, 0]), texts_of(grid.cells[0, 1:])
    edge = texts_of(grid.cells[1:, 0])
    line = "row" if grid.transposed else "column"
    if corner in request.keep or any(side.overlap([corner]) for side in known):
        return False
    if set(edge) == set(headers) or are_known(edge, known) or are_known(headers, known):
        return True
    if {re.sub(r"\d+", "", header) for header in headers} == {re.sub(r"\d+", "", corner)}:
        return False
    if name_rank(corner) is not None or is_blank(corner) or corner in request.ignore:
        return True
    if count_up(edge):
        _warn_of_numbering(grid, otherwise, request)
        return True
    if not _are_ids(edge) or is_square(grid.body()):
        return False
    advice = f"say which with --layout wide or {otherwise}"
    raise grid.fault(1, 0, f"the first {line} could hold names or costs; {advice}")


def _layout_of_numbers(grid: Grid, known: Sequence[Side], request: Request) -> tuple[bool, bool]:
    """The layout of a table whose names, if it has any, are numbers too."""

    def are_names(cells: NDArray[np.object_]) -> bool:
        return are_known(texts_of(cells), known) or count_up(texts_of(cells))

    counts = [side.count for side in known]
    first_row, first_column = texts_of(grid.cells[0]), texts_of(grid.cells[:, 0])
    if is_square(grid) and all(count == grid.height for count in counts):
        return False, False
    if _fits(grid, known, False, False):
        return False, False
    if are_names(grid.cells[0, 1:]) and are_names(grid.cells[1:, 0]):
        if not are_known(first_row[1:], known) and not are_known(first_column[1:], known):
            _warn_of_numbering(grid, "--layout bare", request)
        return True, True
    if _fits(grid, known, True, False) and are_consecutive(first_row):
        return True, False
    is_listed = are_known(first_row, known) or are_known(first_column, known)
    if counts and counts[0] in grid.cells.shape and counts[0] != grid.height - 1 and not is_listed:
        return _layout_by_count(grid, counts, request)
    has_header = are_names(grid.cells[0]) or is_square(grid.body())
    has_names = not has_header and are_names(grid.cells[:, 0])
    if has_header and not known and not is_square(grid.body()):
        _warn_of_numbering(grid.transpose(), "--layout bare", request)
    elif has_names and not are_known(first_column, known):
        _warn_of_numbering(grid, "--layout bare", request)
    elif not has_header and not has_names:
        turned = grid.transpose()
        header = _may_be_ids(turned) or _may_be_ids(turned.take(slice(1, None)))
        names = _may_be_ids(grid.take(slice(int(header), None)))
        if header or names:
            raise _doubt(grid, header, names)
    return has_header, has_names


def _layout_by_count(grid: Grid, counts: list[int], request: Request) -> tuple[bool, bool]:
    """The layout of a table of numbers that has as many rows or columns as another has rows."""
    if counts == [grid.width] and _may_be_ids(grid.transpose()):
        if request.in_order:
            return True, False
        raise _doubt(grid, True, False)
    # No row is to spare, so costs that happen to count up are not a header.
    if grid.height > 2 and count_up(texts_of(grid.cells[:, 0])):
        _warn_of_numbering(grid, "--layout bare", request)
        return False, True
    if counts == [grid.height] and _may_be_ids(grid):
        raise _doubt(grid, False, True)
    return False, False


def _fits(grid: Grid, known: Sequence[Side], has_header: bool, has_names: bool) -> bool:
    """Whether, read this way, the matrix has as many customers and sites as their tables."""
    shape = grid.height - has_header, grid.width - has_names
    return sorted(side.count for side in known) == sorted(shape)


def _are_ids(texts: Sequence[str]) -> bool:
    return len(set(texts)) == len(texts) and all(map(str.isdigit, texts))


def _may_be_ids(grid: Grid) -> bool:
    """Whether the first column is numbered, whole or large in a way that the rest is not."""
    if not grid.height:
        return False
    first, second = texts_of(grid.cells[:, 0]), texts_of(grid.cells[:, min(1, grid.width - 1)])
    if count_up(first) or (len(first) > 2 and are_consecutive(first)):
        return count_up(first) or not are_consecutive(second)
    rest = rough_numbers(grid.take(slice(SAMPLE), slice(1, SAMPLE)))
    rest = rest[np.isfinite(rest)]
    if len(first) < 2 or not _are_ids(first) or not rest.size:
        return False
    has_fractions = len(first) > 2 and (rest != rest.round()).mean() > 0.8
    are_postcodes = len({*map(len, first)}) == 1 and min(map(float, first)) > max(
        999, 10 * rest.max()
    )
    return bool(has_fractions or are_postcodes)


def _doubt(grid: Grid, has_header: bool, has_names: bool) -> InputError:
    edges = " and ".join(["row"] * has_header + ["column"] * has_names)
    names = _OPTIONS[has_header, has_names]
    if not has_names and count_up(texts_of(grid.cells[0])):
        names = "--in-order"
    advice = f"give {names} if it holds names, or --layout bare if it holds costs"
    return grid.fault(0, 0, f"the first {edges} could hold names or costs; {advice}")


def _warn_of_numbering(grid: Grid, otherwise: str, request: Request) -> None:
    line = "row" if grid.transposed else "column"
    cause = f"the first {line} counts up, so it is taken as names"
    request.warn(f"{grid.source}: {cause}; if it holds costs, give {otherwise}")


def are_known(names: Sequence[str], known: Sequence[Side]) -> bool:
    """Whether `names` are exactly those of one of the other tables."""
    return any(side.overlap(names) == side.count == len(names) for side in known)


def is_square(grid: Grid) -> bool:
    """Whether the grid looks like the distances among one set of places."""
    zeros = (is_number(cell) and not text_of(cell).strip("0.,") for cell in grid.cells.diagonal())
    return grid.height == grid.width and all(zeros)
