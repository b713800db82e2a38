"""A table with one row for each customer, or for each site."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from problems.errors import located
from problems.tables.grid import Grid, texts_of
from problems.tables.headers import COORDINATES, is_code, key, match, means, name_rank, words
from problems.tables.margins import check_rows, first_full_row, trim, without_total
from problems.tables.numbers import count_up, is_number, is_word, read_numbers
from problems.tables.request import Request
from problems.tables.side import Column, Names, Side, check_range

# How far down a header may stand.
TITLE_ROWS = 30


def header_row(grid: Grid, fields: Sequence[str], chosen: Mapping[str, str]) -> int | None:
    """The row that names the most of `fields`, if any names one."""
    wanted = set(map(key, chosen.values()))

    def score(row: int) -> tuple[int, int]:
        headers = [text for text in texts_of(grid.cells[row]) if text]
        known = sum(key(h) in wanted or any(means(h, field) for field in fields) for h in headers)
        # "Demand 2024" alone is a title, and a row with numbers is data unless it comes first.
        fits = row >= top and (row == first or not any(map(is_number, grid.cells[row])))
        return (known, len(headers)) if known and fits else (0, 0)

    top, first = (grid.filled.sum(axis=1) > 1).argmax(), first_full_row(grid)
    best = max(range(min(grid.height, TITLE_ROWS)), key=score)
    return best if score(best)[0] else None


def read_list(grid: Grid, table: str, kinds: Sequence[str], request: Request) -> Side:
    """The names, coordinates and fields along `kinds` in the table called `table`."""
    chosen = request.chosen(table)
    fields = [*(field for kind in kinds for field in request.vectors(kind)), *COORDINATES]
    top = header_row(grid, fields, chosen)
    grid = trim(grid, first_full_row(grid) if top is None else top, request.say)
    grid = without_total(grid, request.say)
    check_rows(grid)
    headers, body = texts_of(grid.cells[0]), grid.body()
    if top is None and any(map(is_number, grid.cells[0])):
        raise grid.fault(0, 0, f"expected a header that names columns such as name, {fields[0]}")

    found = _numbered(headers, [field for kind in kinds for field in request.series(kind)])
    wanted = [field for field in fields if field not in request.settings]
    with located(grid.source):
        found |= {field: [column] for field, column in match(headers, wanted, chosen).items()}
        named = match(headers, ["name"], chosen) if "name" in chosen else {}
    taken = {column for columns in found.values() for column in columns}
    free = [
        column
        for column, header in enumerate(headers)
        if column not in taken and not any(means(header, field) for field in request.settings)
    ]
    labels = list(named.values()) or _name_columns(headers, body, free)
    names = [Names(body.take(columns=[c]), f"column {headers[c] or 1!r}") for c in labels]
    others = [column for column in free if column not in named.values()]
    spare = [headers[c] for c in others if may_be_amount(headers[c], body.cells[:, c])]
    return Side(grid.source, body.height, names, _read(body, headers, found, request), spare)


def may_be_amount(header: str, cells: NDArray[np.object_]) -> bool:
    """Whether a column holds numbers that are not plainly names."""
    is_id = not header or is_code(header) or "name" in words(header) or count_up(texts_of(cells))
    return not is_id and 2 * sum(map(is_number, cells)) >= len(cells)


def _numbered(headers: Sequence[str], fields: Sequence[str]) -> dict[str, list[int]]:
    """Columns such as "disruption 1" and "disruption 2", in the order of their numbers."""
    found = {}
    for field in fields:
        matches = (re.fullmatch(rf"{key(field)}(\d*)", key(header)) for header in headers)
        if numbers := {c: int(number[1] or 0) for c, number in enumerate(matches) if number}:
            found[field] = sorted(numbers, key=numbers.__getitem__)
    return found


def _name_columns(headers: Sequence[str], body: Grid, free: Sequence[int]) -> list[int]:
    """The columns that may be names: those with a fitting header first."""
    ranks = {}
    for column in free:
        cells, rank = body.cells[:, column], name_rank(headers[column])
        names = Names(body.take(columns=[column]), "")
        wordy = sum(map(is_word, cells)) > body.height / 2
        if rank is not None:
            fits = wordy or column == 0 or not may_be_amount(headers[column], cells)
        elif column == 0:
            fits = wordy or (names.distinct and all(map(str.isdigit, names.texts)))
        else:
            fits = wordy and names.distinct
        if fits:
            ranks[column] = math.inf if rank is None else rank
    return sorted(ranks, key=ranks.__getitem__)


def _read(
    body: Grid, headers: Sequence[str], found: Mapping[str, list[int]], request: Request
) -> dict[str, Column]:
    used = sorted({column for columns in found.values() for column in columns})
    numbers = read_numbers(body.take(columns=used), request.decimal)
    read = {}
    for field, columns in found.items():
        values = numbers[:, [used.index(column) for column in columns]]
        check_range(field, request.spec(field), values, body.take(columns=columns))
        titles = ", ".join(repr(headers[column]) for column in columns)
        if len(request.spec(field).axes) < 2:
            values = values[:, 0]
        read[field] = Column(values, f"column {titles} of {body.source}")
    return read
