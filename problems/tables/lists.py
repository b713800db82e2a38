"""A table with one row for each customer, or for each site."""

import re
from collections.abc import Mapping, Sequence

from problems.errors import located
from problems.tables.grid import Grid, texts_of
from problems.tables.headers import COORDINATES, key, match, means, name_rank
from problems.tables.margins import check_rows, first_full_row, trim, without_total
from problems.tables.numbers import is_number, is_word, read_numbers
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
        # "Demand 2024" alone above a table is its title.
        return (known, len(headers)) if known and row >= top else (0, 0)

    top = (grid.filled.sum(axis=1) > 1).argmax()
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
    spare = [
        headers[column]
        for column in free
        if headers[column]
        and name_rank(headers[column]) is None
        and column not in named.values()
        and any(map(is_number, body.cells[:, column]))
    ]
    return Side(grid.source, body.height, names, _read(body, headers, found, request), spare)


def _numbered(headers: Sequence[str], fields: Sequence[str]) -> dict[str, list[int]]:
    """Columns such as "disruption 1" and "disruption 2", in the order of their numbers."""
    found = {}
    for field in fields:
        matches = (re.fullmatch(rf"{key(field)}(\d*)", key(header)) for header in headers)
        if numbers := {c: int(number[1] or 0) for c, number in enumerate(matches) if number}:
            found[field] = sorted(numbers, key=numbers.__getitem__)
    return found


def _name_columns(headers: Sequence[str], body: Grid, free: Sequence[int]) -> list[int]:
    """By header, then any column of words, then a first column of distinct whole numbers."""
    ranks = {c: rank for c in free if (rank := name_rank(headers[c])) is not None}
    columns = sorted(ranks, key=ranks.__getitem__)
    for column in free:
        names = Names(body.take(columns=[column]), "")
        wordy = sum(map(is_word, body.cells[:, column])) > body.height / 2
        coded = column == 0 and body.width > 1 and all(map(str.isdigit, names.texts))
        if column not in ranks and (wordy or coded) and (names.distinct or column == 0 and wordy):
            columns.append(column)
    return columns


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
