"""Finds the table that the user means: the file or frame, and the sheet."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from problems.errors import InputError, located, unknown
from problems.tables.grid import Grid, texts_of
from problems.tables.headers import COORDINATES, COST, key, kind_of, means, words
from problems.tables.lists import TITLE_ROWS, header_row
from problems.tables.request import Request
from problems.tables.sources import read_file, read_frame


def open_tables(
    sources: Mapping[str, Any], sheets: Mapping[str, str], encoding: str | None, request: Request
) -> dict[str, Grid]:
    """A grid for each of `sources`, which are paths or frames by the name of their table."""
    for table in sheets:
        if table and table not in sources:
            raise unknown("table in --sheet", table, sources)
    books: dict[Path, dict[str, Grid]] = {}
    grids = {}
    for table, source in sources.items():
        if not isinstance(source, str | os.PathLike):
            grids[table] = read_frame(source, f"the {table} frame")
            continue
        path = Path(source)
        if path not in books:
            books[path] = read_file(path, encoding, request.say)
        with located(path):
            grids[table] = _sheet(books[path], table, sheets.get(table, sheets.get("")), request)
    _check_chosen(grids, request)
    return grids


def _sheet(book: Mapping[str, Grid], table: str, name: str | None, request: Request) -> Grid:
    """The sheet that is named, else the only one, else the only one whose name or header fits."""
    if "" in book:
        return book[""]
    if name is not None:
        fitting = [name] if name in book else [sheet for sheet in book if key(sheet) == key(name)]
        if not fitting:
            raise unknown("sheet", name, book)
        return book[fitting[0]]
    for fitting in (list(book), _by_name(book, table), _by_header(book, table, request)):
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
        return having(request.vectors(table)) or having(list(COORDINATES))
    lists = having([*request.vectors("customers"), *request.vectors("sites"), *COORDINATES])
    return [name for name in book if name not in lists and book[name].width > 1]


def _check_chosen(grids: Mapping[str, Grid], request: Request) -> None:
    """A header that the user chose must exist, or another column would be read in its place."""
    for target, header in request.columns.items():
        owner = target.rpartition(".")[0]
        if owner and owner not in grids:
            raise InputError(f"--column {target}={header}: no {owner} table is given")
        searched = [grid for table, grid in grids.items() if owner in ("", table)]
        edges = [[*grid.cells[:TITLE_ROWS].flat, *grid.cells[:, 0]] for grid in searched]
        if key(str(header)) not in {key(text) for edge in edges for text in texts_of(edge)}:
            tops = [grid.cells[grid.filled.sum(axis=1).argmax()] for grid in searched]
            with located(", ".join(dict.fromkeys(grid.source for grid in searched))):
                raise unknown("column", header, {text for top in tops for text in texts_of(top)})
