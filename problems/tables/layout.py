"""Whether a matrix has a header and row names, which may well be numbers themselves."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from problems.tables.grid import Grid, text_of, texts_of
from problems.tables.headers import name_rank
from problems.tables.numbers import count_up, is_number, is_word
from problems.tables.side import Side

# Whether the matrix has a header, and whether it has row names.
LAYOUTS = {
    "wide": (True, True),
    "no-row-names": (True, False),
    "no-header": (False, True),
    "bare": (False, False),
}


def layout_of(grid: Grid, known: Sequence[Side]) -> tuple[bool, bool]:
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
    if set(edge) == set(headers) or are_known(edge, known) or are_known(headers, known):
        return True
    if {re.sub(r"\d+", "", header) for header in headers} == {re.sub(r"\d+", "", corner)}:
        return False
    if name_rank(corner) is not None or count_up(edge):
        return True
    if len(set(edge)) < len(edge) or not all(map(str.isdigit, edge)) or is_square(grid.body()):
        return False
    line = "row" if grid.transposed else "column"
    cause = f"the first {line} could hold names or costs; say which with {advice}"
    raise grid.fault(1, 0, cause)


def _layout_of_numbers(grid: Grid, known: Sequence[Side]) -> tuple[bool, bool]:
    """The layout of a table whose names, if it has any, are numbers too."""

    def are_names(cells: NDArray[np.object_]) -> bool:
        return are_known(texts_of(cells), known) or count_up(texts_of(cells))

    counts = [side.count for side in known]
    if is_square(grid) and all(count == grid.height for count in counts):
        return False, False
    if sorted(counts) == sorted(grid.cells.shape):
        return False, False
    if are_names(grid.cells[0, 1:]) and are_names(grid.cells[1:, 0]):
        return True, True
    if counts and counts[0] in grid.cells.shape and counts[0] != grid.height - 1:
        # No row is to spare, so costs that happen to count up are not names.
        edges = texts_of(grid.cells[0]), texts_of(grid.cells[:, 0])
        if not any(are_known(edge, known) for edge in edges):
            return False, grid.height > 2 and count_up(edges[1])
    has_header = are_names(grid.cells[0]) or is_square(grid.body())
    return has_header, not has_header and are_names(grid.cells[:, 0])


def are_known(names: Sequence[str], known: Sequence[Side]) -> bool:
    """Whether `names` are exactly those of one of the other tables."""
    return any(side.overlap(names) == side.count == len(names) for side in known)


def is_square(grid: Grid) -> bool:
    """Whether the grid looks like the distances among one set of places."""
    zeros = (is_number(cell) and not text_of(cell).strip("0.,") for cell in grid.cells.diagonal())
    return grid.height == grid.width and all(zeros)
