"""A table's cells: a value for sorting and for CSV, and its text for reading."""

import math
from typing import Any, NamedTuple

import pandas as pd

from harness.report.escaping import one_line
from problems.referee import TOLERANCE

PARTIAL, FAILED, CONTRADICTED = "†", "‡", "!"


class Cell(NamedTuple):
    """`value` is None where unknown. A `strong` cell is set in bold."""

    value: Any
    text: str
    strong: bool = False

    def marked(self, mark: str) -> "Cell":
        """This cell with the sign of a footnote."""
        return self._replace(text=self.text + mark)


BLANK = Cell(None, "–")


def plain(value: Any) -> Cell:
    """A name or a setting, as it was given."""
    if pd.isna(value):
        return BLANK
    return Cell(value, f"{value:.12g}" if isinstance(value, float) else str(value))


def count(value: Any) -> Cell:
    """A whole number."""
    return BLANK if pd.isna(value) else Cell(int(value), f"{int(value):,}")


def amount(value: Any) -> Cell:
    """An objective or a bound, to about seven digits."""
    return BLANK if pd.isna(value) else Cell(float(value), _rounded(value, 7))


def fixed(value: float, decimals: int) -> Cell:
    """A number with so many decimals, which lines up with the others in its column."""
    return Cell(float(value), f"{value:z,.{decimals}f}" if abs(value) < 1e15 else f"{value:.7g}")


def number(value: Any) -> Cell:
    """A time or a ratio, to about three digits."""
    return BLANK if pd.isna(value) else Cell(float(value), _rounded(value, 3))


def percent(fraction: Any) -> Cell:
    """A gap. Its value stays a fraction; one within the referee's tolerance reads 0%."""
    if pd.isna(fraction):
        return BLANK
    shown = 0.0 if abs(fraction) <= TOLERANCE else 100 * fraction
    return Cell(float(fraction), _rounded(shown, 2 if abs(shown) < 1 else 3) + "%")


def share(fraction: Any) -> Cell:
    """A part of a whole, as a whole percentage."""
    if pd.isna(fraction):
        return BLANK
    return Cell(float(fraction), "<1%" if 0 < fraction < 0.005 else f"{fraction:,.0%}")


def probability(value: float) -> Cell:
    """A p-value."""
    return Cell(value, "<0.001" if value < 0.001 else f"{value:.3f}")


def counted(how_many: int, noun: str) -> str:
    """As in "1 run" and "2 runs"."""
    return f"{how_many:,} {noun}{'s' * (how_many != 1)}"


def listed(names: list[str], most: int = 6) -> str:
    """As in "a, b and c"."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def short(text: str, most: int = 36) -> str:
    """`text` on one line, without its middle if it is too long."""
    text = one_line(text)
    return text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-most // 2 :]}"


def _rounded(value: float, digits: int) -> str:
    if value == 0:
        return "0"
    if not 1e-5 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0)
    return f"{value:,.{decimals}f}"
