"""Several tables on one sheet, side by side or one below another."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from problems.errors import InputError
from problems.tables.grid import Grid, texts_of
from problems.tables.headers import COORDINATES, COST, USUAL_FIELDS, key, kind_of, means, name_rank
from problems.tables.lists import header_row, may_be_amount
from problems.tables.margins import first_full_row
from problems.tables.numbers import is_gap, is_number, is_word
from problems.tables.request import TABLES, Request, role_of
from problems.tables.totals import is_total


def cell_range(grid: Grid, text: str) -> Grid:
    """The cells in a range such as B2:F40, B:F or 2:40."""
    from openpyxl.utils import range_boundaries

    try:
        left, top, right, bottom = range_boundaries(text.replace(" ", "").upper())
    except ValueError:
        raise InputError(f"--range {text}: expected a range of cells such as B2:F40") from None
    rows = (grid.rows >= (top or 1)) & (grid.rows <= (bottom or np.inf))
    columns = (grid.columns >= (left or 1)) & (grid.columns <= (right or np.inf))
    part = grid.take(rows, columns).compact()
    if not part.height:
        raise InputError(f"{grid.source}: every cell in the range {text} is empty")
    return part


def fitting_block(grid: Grid, table: str, request: Request) -> Grid:
    """The sheet itself if it holds one table, or else the only one of its tables that fits."""
    role = role_of(table)
    is_list = role in TABLES[:2]
    blocks = [
        block
        for band in _stacked(grid)
        for part in _side_by_side(band, is_list, request)
        for block in _stacked(part)
    ]
    if len(blocks) == 1:
        return grid
    fitting = _lists(blocks, table, request) if is_list else _cost_tables(blocks, request)
    if len(fitting) != 1:
        options = " or ".join(f"--range {table}={_address(block)}" for block in fitting or blocks)
        raise InputError(f"{grid.source}: there are {len(blocks)} tables; choose with {options}")
    others = ", ".join(_address(block) for block in blocks if block is not fitting[0])
    request.warn(
        f"{grid.source}: of {len(blocks)} tables, {_address(fitting[0])} is read as the {role}, "
        f"and not {others}; choose another with --range {table}=CELLS"
    )
    return fitting[0]


def _address(block: Grid) -> str:
    from openpyxl.utils import get_column_letter

    corners = (f"{get_column_letter(block.columns[at])}{block.rows[at]}" for at in (0, -1))
    return ":".join(corners)


def _untitled(block: Grid) -> Grid:
    return block.take(slice(first_full_row(block), None)).compact()


def _headers(block: Grid) -> list[str]:
    return texts_of(_untitled(block).cells[0])


def _is_table(block: Grid) -> bool:
    """Whether a block has a header with numbers below it, unlike a few remarks or settings."""
    if min(block.cells.shape) < 2 or min((table := _untitled(block)).cells.shape) < 2:
        return False
    header, body = table.cells[0], table.cells[1:]
    is_text = all(cell is None or is_word(cell) for cell in header)
    if header[0] is not None and (not is_text or all(map(is_gap, header[1:]))):
        return False
    if table.width == 2:
        is_named = name_rank(texts_of(header)[0]) is not None
        return all(map(is_number, body[:, 1])) and (is_named or len(body) > 2)
    return any(map(is_number, body[:5].ravel()))


def _runs(numbers: Sequence[int] | np.ndarray) -> list[tuple[int, int]]:
    """The start and end of each run of rows or columns between empty ones."""
    starts = (np.flatnonzero(np.diff(numbers) > 1) + 1).tolist()
    return list(pairwise([0, *starts, len(numbers)]))


def _stacked(grid: Grid) -> list[Grid]:
    starts, title = [0], None
    for start, end in _runs(grid.rows)[1:]:
        run = grid.take(slice(start, end)).compact()
        top = start if title is None else title
        if _is_table(run) and _is_table(grid.take(slice(starts[-1], top)).compact()):
            starts.append(top)
        title = top if run.width == 1 else None
    return [grid.take(slice(*span)).compact() for span in pairwise([*starts, grid.height])]


def _side_by_side(grid: Grid, is_list: bool, request: Request) -> list[Grid]:
    """An empty column may also be a mere spacer within one table."""
    starts = [0]
    for start, end in _runs(grid.columns)[1:]:
        left = grid.take(columns=slice(starts[-1], start)).compact()
        right = grid.take(columns=slice(start, end)).compact()
        if _is_table(right) and _is_table(left) and _stands_alone(right, left, is_list, request):
            starts.append(start)
    return [grid.take(columns=slice(*span)).compact() for span in pairwise([*starts, grid.width])]


def _stands_alone(right: Grid, left: Grid, is_list: bool, request: Request) -> bool:
    ours, theirs = _headers(right), _headers(left)
    shared = {key(header) for header in ours if header} & set(map(key, theirs))
    if any(name_rank(header) is not None or _is_field(header, request) for header in shared):
        return True
    right, left = _untitled(right), _untitled(left)
    first = right.cells[1:, 0]
    if not (all(map(is_word, first)) or not ours[0] or name_rank(ours[0]) is not None):
        return False
    are_named = name_rank(ours[0]) is not None and name_rank(theirs[0]) is not None
    if (are_named and kind_of(ours[0]) != kind_of(theirs[0])) or not ours[0]:
        return True
    if _places(right) != _places(left):
        return True
    return not is_list and len(set(first)) == len(first)


def _places(table: Grid) -> int:
    """How many rows a table has, without its totals and notes."""
    rows = zip(texts_of(table.cells[1:, 0]), table.filled[1:].sum(axis=1), strict=True)
    return sum(bool(name) and filled > 1 and not is_total(name) for name, filled in rows)


def _is_field(header: str, request: Request) -> bool:
    fields = [*COORDINATES, *(f for k in TABLES[:2] for f in request.vectors(k) + USUAL_FIELDS[k])]
    return any(means(header, field) for field in fields)


def _lists(blocks: Sequence[Grid], table: str, request: Request) -> list[Grid]:
    role = role_of(table)
    blocks = [block for block in blocks if kind_of(_headers(block)[0]) in (role, None)]

    def having(fields: Sequence[str]) -> list[Grid]:
        chosen = {f: header for f, header in request.chosen(table).items() if f in fields}
        return [block for block in blocks if header_row(block, fields, chosen) is not None]

    return having(request.vectors(role) + USUAL_FIELDS[role]) or having(COORDINATES)


def _cost_tables(blocks: Sequence[Grid], request: Request) -> list[Grid]:
    def fits(block: Grid) -> bool:
        table = _untitled(block)
        headers = texts_of(table.cells[0])
        ends = [kind_of(header) for header in headers if not means(header, COST)]
        if len(ends) == 2 < len(headers) and ends[0] is not None and ends[0] == ends[1]:
            return False  # Distances between customers are no costs of serving them from sites.
        if any(means(header, COST) for header in headers[2:]):
            return True
        others = [
            column
            for column, header in enumerate(headers)
            if not _is_field(header, request) and may_be_amount(header, table.cells[1:, column])
        ]
        return len(others) > 1 or (
            table.width > 2 and not any(_is_field(h, request) for h in headers)
        )

    return [block for block in blocks if fits(block)]
