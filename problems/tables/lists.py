"""A table with one row for each customer, or for each site."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError, located
from problems.tables.grid import Grid, texts_of
from problems.tables.headers import (
    COORDINATES,
    flag_of,
    is_blank,
    is_code,
    key,
    match,
    means,
    name_rank,
    words,
)
from problems.tables.ignoring import all_but, ignored, kept, without_ignored_columns
from problems.tables.margins import check_rows, first_full_row, trim
from problems.tables.numbers import count_up, is_number, is_word, read_numbers
from problems.tables.points import is_shape, read_points
from problems.tables.request import Request, role_of
from problems.tables.side import Column, Names, Side, check_range
from problems.tables.site_constraints import flag_columns, read_flags
from problems.tables.totals import is_total, total_rows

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
    check_rows(grid)
    if top is None and any(map(is_number, grid.cells[0])):
        raise grid.fault(0, 0, f"expected a header that names columns such as name, {fields[0]}")
    grid = without_ignored_columns(grid, request)
    headers, body = texts_of(grid.cells[0]), grid.body()

    found = _numbered(headers, [field for kind in kinds for field in request.series(kind)])
    wanted = [field for field in fields if field not in request.settings]
    with located(grid.source):
        found |= {field: [column] for field, column in match(headers, wanted, chosen).items()}
        named = match(headers, ["name"], chosen) if "name" in chosen else {}
    # Among customers, "required" may as well be a quantity, so there the user must choose it.
    is_sites = role_of(table) == "sites"
    flags = flag_columns(headers, chosen, request, by_name=is_sites) if "sites" in kinds else {}
    taken = {column for columns in found.values() for column in columns} | {*flags.values()}
    free = [
        column
        for column in all_but(body.width, taken)
        if not any(means(headers[column], field) for field in request.settings)
    ]
    labels = list(named.values()) or _name_columns(headers, body, free)
    body = _without_other_rows(body, labels, sorted(taken), request)

    advice = "" if is_sites else "; to add up the rows of one customer, give --sum-rows"
    names = [replace(_names(body, column), advice=advice) for column in labels]
    request.summary.meet(
        body.line(column)
        for column, header in enumerate(headers)
        if not (is_blank(header) and _names(body, column).row_numbers)
    )
    columns = read_points(body, found, chosen, request) | _read(body, headers, found, request)
    for flag, column in flags.items():
        origin = f"column {headers[column]!r} of {body.source}"
        values = read_flags(body.take(columns=[column]), flag)
        columns[flag] = Column(values, origin, (body.line(column),))
    for field, _ in chosen.items() - request.chosen(role_of(table)).items():
        if field in columns:
            columns[field] = replace(columns[field], preferred=True)
    others = [column for column in free if column not in named.values()]
    spare = [headers[c] for c in others if may_be_amount(headers[c], body.cells[:, c])]
    return Side(grid.source, body.height, names, columns, spare)


def may_be_amount(header: str, cells: NDArray[np.object_]) -> bool:
    """Whether a column holds numbers that are not plainly names, or marks of yes and no."""
    texts = texts_of(cells)
    is_id = is_blank(header) or is_code(header) or "name" in words(header) or count_up(texts)
    is_flag = flag_of(header) is not None and set(texts) <= {"", "0", "1"}
    return not is_id and not is_flag and 2 * sum(map(is_number, cells)) >= len(cells)


def _names(body: Grid, column: int) -> Names:
    line = body.line(column)
    title = f"column {line.heading!r}" if line.heading else line.position
    return Names.of(body.take(columns=[column]), title, line)


def _without_other_rows(
    body: Grid, labels: Sequence[int], amounts: Sequence[int], request: Request
) -> Grid:
    """The rows that are places: neither totals, nor left out by the user."""
    side = Side(body.source, body.height, [_names(body, column) for column in labels])
    names = side.real_names
    dropped = {row for n in names for row in ignored(n.texts, body.source, "row", request)}
    if len(dropped) == body.height or not body.width:
        raise InputError(f"{body.source}: --ignore leaves nothing of this table")
    rows = all_but(body.height, dropped)
    body, called = body.take(rows), replace(side, names=names).reordered(rows).labels
    first = texts_of(body.cells[:, 0])
    if len(set(first)) == len(first):  # "Total" may stand there, though the names are elsewhere.
        called = [name or text for name, text in zip(called, first, strict=True)]
    places = kept(called, request)
    totals = total_rows(body.take(columns=amounts), called, places, request, matrix=False)
    return body.take(all_but(body.height, totals))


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
        if is_shape(cells[0]) or flag_of(headers[column]):
            continue
        names = _names(body, column)
        wordy = sum(map(is_word, cells)) > body.height / 2
        if rank is not None:
            fits = wordy or column == 0 or not may_be_amount(headers[column], cells)
        elif column == 0:
            ids = [text for text in names.texts if not is_total(text)]
            fits = wordy or (len(set(ids)) == len(ids) and all(map(str.isdigit, ids)))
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
        lines = tuple(body.line(column) for column in columns)
        read[field] = Column(values, f"column {titles} of {body.source}", lines)
    return read
