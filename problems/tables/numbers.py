"""Numbers as people write them, with either decimal mark."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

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
_GAPS = {"", "-", "--", "–", "—", "inf", "+inf", "infinity", "∞", "unreachable", "no route"}
_GAPS |= {"na", "n/a", "n.a.", "nan", "null", "none", "<na>", "<null>", "\\n", "#n/a", "#nv"}
_GAPS |= {"#error 42"}  # The #N/A of an .xls file.
_PLACEHOLDER = re.compile(r"(|v|x|var|col|column|field|spalte|unnamed:|\.\.\.|_c)[ _.]?", re.I)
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


def is_gap(cell: Cell) -> bool:
    """Whether a cell is empty, or holds what programs write for no value, such as NA or Inf."""
    return cell == math.inf if isinstance(cell, float) else (cell or "").casefold() in _GAPS


def are_consecutive(texts: Sequence[str]) -> bool:
    """Whether `texts` are whole numbers, each one more than the last."""
    if not all(re.fullmatch(r"[0-9]{1,15}", text) for text in texts):
        return False
    return all(int(second) == int(first) + 1 for first, second in pairwise(texts))


def are_serial(texts: Sequence[str]) -> bool:
    """Whether `texts` are one stem with consecutive numbers in any order, as N2, N1, N3 are."""
    stems = {text.rstrip("0123456789") for text in texts}
    numbers = [text.removeprefix(min(stems)) for text in texts]
    return len(stems) == 1 and are_consecutive(sorted(numbers, key=lambda text: (len(text), text)))


def are_placeholders(texts: Sequence[str]) -> bool:
    """Whether `texts` are what programs call columns without names: 0, 1, ... or V1, V2, ..."""
    stems = {text.rstrip("0123456789") for text in texts}
    if len(stems) != 1 or not _PLACEHOLDER.fullmatch(stem := min(stems)):
        return False
    numbers = [text.removeprefix(stem) for text in texts]
    return numbers in (["0"], ["1"]) or count_up(numbers)


def count_up(texts: Sequence[str]) -> bool:
    """Whether `texts` are 0, 1, 2, ... or 1, 2, 3, ..."""
    runs = ([str(start + i) for i in range(len(texts))] for start in (0, 1))
    return len(texts) > 1 and list(texts) in runs


def rough_numbers(grid: Grid) -> Array:
    """Some reading of each cell, or NaN, to judge what a line is before it is read in earnest."""

    def read(cell: Cell) -> float:
        if isinstance(cell, float):
            return cell
        return next(iter(_readings(cell or "").values()), math.nan)

    return np.array([read(cell) for cell in grid.cells.ravel()]).reshape(grid.cells.shape)


def read_numbers(
    grid: Grid, decimal: str | None, skip: NDArray[np.bool_] | None = None, advice: str = ""
) -> Array:
    """The numbers in `grid`, but for the cells that `skip` marks, which become 0.

    Unless `decimal` is given, the cells that can be read only one way settle it for the rest.
    `advice` ends the message for a cell that holds a word.
    """
    values = np.zeros(grid.cells.shape)
    shown: dict[str, tuple[int, int]] = {}
    doubtful: list[tuple[int, int]] = []
    for (row, column), cell in np.ndenumerate(grid.cells):
        if skip is not None and skip[row, column]:
            continue
        readings = _readings_at(grid, row, column, decimal, advice)
        values[row, column] = next(iter(readings.values()))
        if isinstance(cell, str) and len(readings) == 1:
            shown.setdefault(next(iter(readings)), (row, column))
        elif len(set(readings.values())) > 1:
            doubtful.append((row, column))
    mark = _decimal_mark(grid, shown, doubtful)
    for row, column in doubtful:
        values[row, column] = _readings(grid.cells[row, column])[mark]
    return values


def _readings_at(
    grid: Grid, row: int, column: int, decimal: str | None, advice: str
) -> dict[str, float]:
    cell = grid.cells[row, column]
    if cell is None:
        raise grid.fault(row, column, "the cell is empty, but a number is needed")
    readings = {".": cell} if isinstance(cell, float) else _readings(cell)
    if decimal and isinstance(cell, str):
        readings = {mark: value for mark, value in readings.items() if mark == decimal}
    if not readings or not all(map(math.isfinite, readings.values())):
        wanted = f"a number with the decimal mark {decimal!r}" if decimal else "a number"
        raise grid.fault(
            row, column, f"expected {wanted}, not {brief(cell)}{advice * is_word(cell)}"
        )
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
