"""Reads the file of a [[published]] block: someone else's figures, with a row for each instance."""

import math
import re
from pathlib import Path

import numpy as np

from harness.report.published_names import plain_name
from harness.report.settings import PrintedNumber, PublishedResults
from harness.study.schema import PublishedBlock
from problems import InputError, get_problem
from problems.tables.grid import Grid, text_of, texts_of
from problems.tables.headers import key, words
from problems.tables.margins import check_rows, trim
from problems.tables.numbers import is_gap, read_numbers
from problems.tables.sources import read_file

# Each column, and the other headers that it may have.
HEADERS = {
    "instance": ("instances", "instancename"),
    "objective": ("objectivevalue", "obj"),
    "bound": (),
    "seconds": ("times", "timesec", "timeseconds"),
}
NEEDED = ("instance", "objective")
_SCALED = re.compile(r"[\d%]|thousand|[mb]illion|\b(k|m|ms|min)\b", re.IGNORECASE)
DECIMAL_MARKS = {"point": ".", "comma": ",", None: None}


def read_published(block: PublishedBlock, folder: Path) -> PublishedResults:
    """The figures in the block's file, whose path starts at `folder`."""
    problem = get_problem(block.problem).name if block.problem else None
    path = folder / Path(block.file).expanduser()
    table, places = _find_table(path)
    check_rows(table)
    titles = texts_of(table.cells[0])
    unread = tuple(title for at, title in enumerate(titles) if title and at not in places.values())
    body = table.body()
    names = _instance_names(body, places.pop("instance"))
    numbers = body.take(columns=list(places.values()))
    missing = np.vectorize(is_gap, otypes=[bool])(numbers.cells)
    values = _numbers(numbers, missing, block.decimal)
    rows: dict[str, dict[str, PrintedNumber]] = {name: {} for name in names}
    figures = list(places)
    for row, column in np.argwhere(~missing).tolist():
        value, text = float(values[row, column]), text_of(numbers.cells[row, column])
        if figures[column] == "seconds" and value < 0:
            raise numbers.fault(row, column, f"a time cannot be negative, as {text} is")
        rows[names[row]][figures[column]] = PrintedNumber(value, _decimals(text, value))
    return PublishedResults(block.name, path.name, rows, problem, unread)


def _find_table(path: Path) -> tuple[Grid, dict[str, int]]:
    """The table from its header on, and the place of each column that we know."""
    sheets = list(read_file(path, None, say=lambda _: None).values())
    found = [(grid, top) for grid in sheets if (top := _header_row(grid)) is not None]
    if len(found) > 1:
        raise InputError(f"{path}: several sheets have such a table; save the one as a CSV file")
    if not found:
        fullest = sheets[0].cells[sheets[0].filled.sum(axis=1).argmax()]
        given = ", ".join(map(repr, filter(None, texts_of(fullest)[:8])))
        needs = "the columns 'instance' and 'objective', and perhaps 'bound' and 'seconds'"
        raise InputError(f"{path}: expected a header with {needs}; found {given}")
    table = trim(*found[0], say=lambda _: None)
    places: dict[str, int] = {}
    for at, title in enumerate(texts_of(table.cells[0])):
        if (name := _column_of(title)) and places.setdefault(name, at) != at:
            raise table.fault(0, at, f"there are two columns for {name!r}")
    return table, places


def _header_row(grid: Grid) -> int | None:
    for top, cells in enumerate(grid.cells):
        if set(NEEDED) <= set(map(_column_of, texts_of(cells))):
            return top
    return None


def _column_of(title: str) -> str | None:
    # A unit in brackets is passed over, unless it changes what the numbers mean.
    bare = () if _SCALED.search(title) else words(title)
    for name, others in HEADERS.items():
        if bare and (key(title) in (name, *others) or bare == (name,)):
            return name
    return None


def _instance_names(body: Grid, column: int) -> list[str]:
    names = texts_of(body.cells[:, column])
    first_row: dict[str, int] = {}
    for row, name in enumerate(names):
        if not name:
            raise body.fault(row, column, "the cell is empty, but an instance's name is needed")
        if (first := first_row.setdefault(plain_name(name), row)) != row:
            advice = "give each instance one row, and each algorithm a file of its own"
            raise body.fault(row, column, f"{name!r} is also in row {body.rows[first]}; {advice}")
    return names


def _numbers(numbers: Grid, missing: np.ndarray, decimal: str | None) -> np.ndarray:
    try:
        advice = "; leave the cell empty where there is no figure"
        return read_numbers(numbers, DECIMAL_MARKS[decimal], missing, advice)
    except InputError as error:
        # The shared reader names the flags of `depotbench import`.
        raise InputError(re.sub(r"--decimal (\w+)", r'decimal = "\1"', str(error))) from None


def _decimals(text: str, value: float) -> int:
    """From its count of significant digits, which holds whatever marks stand among them."""
    digits = re.sub(r"\D", "", re.split(r"(?<=[\d.,])[eE][+-]?\d", text)[0])
    if not value:
        return len(digits) - 1
    return len(digits.lstrip("0")) - 1 - math.floor(math.log10(abs(value)))
