"""Numbers as people write them, with either decimal mark."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from problems.errors import brief
from problems.fields import Array
from problems.tables.grid import Cell, Grid

_CURRENCY = re.compile(r"^([+-]?)(?:US\$|R\$|[$€£¥₹]|USD|EUR|GBP|CHF) ?| ?(?:[$€£¥₹]|USD|EUR|GBP)$")


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+"
    lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    whole = rf"(?:\d+|{thousands}|{lakhs})"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_PLAIN = re.compile(r"\d+\.(\d\d?|\d{4,})")
_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_NOT_DIGITS = {
    ".": str.maketrans("", "", ", '’"),
    ",": str.maketrans(",", ".", ". '’"),
}


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number with one decimal mark or the other."""
    return isinstance(cell, float) or (cell is not None and bool(_readings(cell)))


def is_word(cell: Cell) -> bool:
    """Whether a cell holds something that is no number."""
    return cell is not None and not is_number(cell)


def count_up(texts: Sequence[str]) -> bool:
    """Whether `texts` are 0, 1, 2, ... or 1, 2, 3, ..."""
    runs = ([str(start + i) for i in range(len(texts))] for start in (0, 1))
    return len(texts) > 1 and list(texts) in runs


def read_numbers(grid: Grid, decimal: str | None, skip: NDArray[np.bool_] | None = None) -> Array:
    """The numbers in `grid`, but for the cells that `skip` marks, which become 0.

    Unless `decimal` is given, the cells that can be read only one way settle it for the rest.
    """
    values = np.zeros(grid.cells.shape)
    shown: dict[str, tuple[int, int]] = {}
    doubtful: list[tuple[int, int]] = []
    for (row, column), cell in np.ndenumerate(grid.cells):
        if skip is not None and skip[row, column]:
            continue
        readings = _readings_at(grid, row, column, decimal)
        values[row, column] = next(iter(readings.values()))
        if isinstance(cell, str) and len(readings) == 1:
            shown.setdefault(next(iter(readings)), (row, column))
        elif len(set(readings.values())) > 1:
            doubtful.append((row, column))
    mark = _decimal_mark(grid, shown, doubtful)
    for row, column in doubtful:
        values[row, column] = _readings(grid.cells[row, column])[mark]
    return values


def _readings_at(grid: Grid, row: int, column: int, decimal: str | None) -> dict[str, float]:
    cell = grid.cells[row, column]
    if cell is None:
        raise grid.fault(row, column, "the cell is empty, but a number is needed")
    readings = {".": cell} if isinstance(cell, float) else _readings(cell)
    if decimal and isinstance(cell, str):
        readings = {mark: value for mark, value in readings.items() if mark == decimal}
    if not readings or not all(map(math.isfinite, readings.values())):
        wanted = f"a number with the decimal mark {decimal!r}" if decimal else "a number"
        raise grid.fault(row, column, f"expected {wanted}, not {brief(cell)}")
    return readings


def _decimal_mark(
    grid: Grid, shown: dict[str, tuple[int, int]], doubtful: list[tuple[int, int]]
) -> str:
    if len(shown) == 2:
        first, second = sorted(shown.values())
        other = f"{grid.cells[first]!r} at {grid.position(*first)}"
        raise grid.fault(*second, f"{grid.cells[second]!r} has another decimal mark than {other}")
    if shown:
        return next(iter(shown))
    grouped = {c for c in {column for _, column in doubtful} if _may_group_by_points(grid, c)}
    for place in doubtful:
        cell = grid.cells[place]
        if "," in cell or place[1] in grouped:
            low, high = sorted(_readings(cell).values(), key=abs)
            advice = "give the decimal mark with --decimal point or --decimal comma"
            raise grid.fault(*place, f"{cell!r} is ambiguous: {high:g} or {low:g}; {advice}")
    return "."


def _may_group_by_points(grid: Grid, column: int) -> bool:
    """Whether 1.200 may be twelve hundred: among semicolons, or beside a number such as 950."""
    if grid.delimiter in (",", ";"):
        return grid.delimiter == ";"
    return any(re.fullmatch(r"[1-9]\d{0,2}", str(cell)) for cell in grid.cells[:, column])


@lru_cache(maxsize=1024)
def _readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that it can have."""
    if _PLAIN.fullmatch(text):  # Most cells of a large table.
        return {".": float(text)}
    text = _CURRENCY.sub(r"\1", text.replace("−", "-"))
    divisor = 100 if text.endswith("%") else 1
    text = text.removesuffix("%").rstrip()
    return {
        mark: float(text.translate(_NOT_DIGITS[mark])) / divisor
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }
