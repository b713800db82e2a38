"""What people put around a table: titles above it, and notes below."""

import re
from collections.abc import Callable

import numpy as np

from problems.errors import InputError, brief
from problems.tables.grid import Grid, text_of, texts_of
from problems.tables.numbers import is_gap, is_number, is_word

Say = Callable[[str], None]

_NOTE = re.compile(r"^[#*]|^\w+( \w+)?:|^(source|note|exported|generated)s?\b", re.I)


def first_full_row(grid: Grid) -> int:
    """The first row that is no title. A header may lack its corner, but a title lacks more."""
    filled = grid.filled
    counts = filled.sum(axis=1)
    width = int(np.median(counts[counts > 1])) if (counts > 1).any() else 1
    left = filled[counts >= width][-1].argmax()
    for row, cells in enumerate(grid.cells[:-1]):
        above_header = not any(map(is_number, grid.cells[row + 1, 1:]))
        lacks_corner = not filled[row, left]
        short = counts[row] == width - 1 and (counts[row] == 1 or above_header)
        is_title = counts[row] < width - 1 or (short and not lacks_corner)
        if not (is_title and any(is_word(cell) and not is_gap(cell) for cell in cells)):
            return row
    return grid.height - 1


def trim(grid: Grid, top: int, say: Say) -> Grid:
    """The table that begins at row `top`, without the notes below it."""
    bottom = grid.height
    while bottom > top + 2 and _is_note(grid, bottom - 1, top):
        bottom -= 1
    for row in [*range(top), *range(bottom, grid.height)]:
        text = brief(" ".join(filter(None, texts_of(grid.cells[row]))))
        say(f"{grid.source}: skipped row {grid.rows[row]}, {text}")
    return grid.take(slice(top, bottom)).compact()


def check_rows(table: Grid) -> None:
    """Refuse a table that is all header, or a line of text with more cells than its header."""
    if table.height < 2:
        raise InputError(f"{table.source}: there are no rows below the header")
    filled = table.filled
    end = int(np.flatnonzero(filled[0])[-1]) + 1
    if table.delimiter and filled[:, end:].any():
        row, column = np.argwhere(filled[:, end:])[0].tolist()
        cause = (
            f"the row goes on past the header; a cell that holds {table.delimiter!r} needs quotes"
        )
        raise table.fault(row, end + column, cause)


def _is_note(grid: Grid, row: int, top: int) -> bool:
    cells = [cell for cell in grid.cells[row] if cell is not None]
    alone = len(cells) == 1 < sum(cell is not None for cell in grid.cells[top + 1])
    text, after_gap = text_of(cells[0]), grid.rows[row] > grid.rows[row - 1] + 1
    return alone and (bool(_NOTE.search(text)) or (after_gap and len(text.split()) > 4))
