"""Finds the table that the user means: the file or frame, the sheet, and the cells."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from problems.errors import InputError, located, unknown
from problems.tables.blocks import cell_range, fitting_block
from problems.tables.frames import read_frame
from problems.tables.grid import Grid, texts_of
from problems.tables.headers import COORDINATES, COST, key, kind_of, means, words
from problems.tables.lists import TITLE_ROWS, header_row
from problems.tables.request import TABLES, Request, role_of
from problems.tables.sources import read_file


def open_tables(
    sources: Mapping[str, Any],
    sheets: Mapping[str, str],
    ranges: Mapping[str, str],
    encoding: str | None,
    request: Request,
) -> dict[str, Grid]:
    """A grid for each of `sources`, which are paths or frames by the name of their table."""
    tables = {*sources, *map(role_of, sources)}
    for option, choices in (("--sheet", sheets), ("--range", ranges)):
        for table in choices:
            if table and table not in tables:
                raise unknown(f"table in {option}", table, tables)
    books: dict[Path, dict[str, Grid]] = {}
    grids = {}
    for table, source in sources.items():
        if isinstance(source, str | os.PathLike):
            path = Path(source)
            if path not in books:
                books[path] = read_file(path, encoding, request.say)
            with located(path):
                grid = _sheet(books[path], table, _choice(sheets, table), request)
        else:
            keep_gaps = request.missing_unusable and role_of(table) not in TABLES[:2]
            grid = read_frame(source, f"the {table} frame", keep_gaps=keep_gaps)
        cells = _choice(ranges, table)
        grids[table] = cell_range(grid, cells) if cells else fitting_block(grid, table, request)
    _check_chosen(grids, request)
    return grids


def _choice(by_table: Mapping[str, str], table: str) -> str | None:
    return next((by_table[name] for name in (table, role_of(table), "") if name in by_table), None)


def _sheet(book: Mapping[str, Grid], table: str, name: str | None, request: Request) -> Grid:
    """The sheet that is named, else the only one, else the only one whose name or header fits."""
    if "" in book:
        request.summary.apply("--encoding")
        return book[""]
    if name is not None:
        request.summary.apply("--sheet")
        fitting = [name] if name in book else [sheet for sheet in book if key(sheet) == key(name)]
        if not fitting:
            raise unknown("sheet", name, book)
        return book[fitting[0]]
    for fitting in (list(book), _by_name(book, role_of(table)), _by_header(book, table, request)):
        if len(fitting) == 1:
            return book[fitting[0]]
    listed = ", ".join(map(repr, book))
    raise InputError(f"which of {listed} holds the {table}? Give --sheet {table}=NAME")


def _by_name(book: Mapping[str, Grid], table: str) -> list[str]:
    def holds(name: str) -> str | None:
        parts = set(words(name))
        costly = any(means(word.removesuffix("s"), COST) for word in parts) and "fixed" not in parts
        return "costs" if costly or parts & {"matrix", "cij", "dij"} else kind_of(name)

    return [name for name in book if holds(name) == table]


def _by_header(book: Mapping[str, Grid], table: str, request: Request) -> list[str]:
    def having(fields: list[str]) -> list[str]:
        chosen = {f: header for f, header in request.chosen(table).items() if f in fields}
        return [name for name in book if header_row(book[name], fields, chosen) is not None]

    if table != "costs":
        return having(request.vectors(role_of(table))) or having(list(COORDINATES))
    lists = having([*request.vectors("customers"), *request.vectors("sites"), *COORDINATES])
    return [name for name in book if name not in lists and book[name].width > 1]


def _check_chosen(grids: Mapping[str, Grid], request: Request) -> None:
    """A header that the user chose must exist, or another column would be read in its place."""
    for target, header in request.columns.items():
        owner = target.rpartition(".")[0]
        if owner and owner not in [*grids, *map(role_of, grids)]:
            raise InputError(f"--column {target}={header}: no {owner} table is given")
        searched = [grid for table, grid in grids.items() if owner in ("", table, role_of(table))]
        edges = [[*grid.cells[:TITLE_ROWS].flat, *grid.cells[:, 0]] for grid in searched]
        if key(str(header)) not in {key(text) for edge in edges for text in texts_of(edge)}:
            tops = [grid.cells[grid.filled.sum(axis=1).argmax()] for grid in searched]
            with located(", ".join(dict.fromkeys(grid.source for grid in searched))):
                raise unknown("column", header, {text for top in tops for text in texts_of(top)})
