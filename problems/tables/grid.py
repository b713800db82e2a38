"""A rectangle of cells that remembers where each one came from."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError
from problems.limits import check_cells

# Text as it was typed, a number that a workbook or a frame held as one, or nothing.
Cell = str | float | None

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


class Line(NamedTuple):
    """A whole column or row of a source: its header or name, and words such as "column 4"."""

    source: str
    heading: str
    position: str

    def fault(self, cause: str) -> InputError:
        """The error for this line. `cause` goes on from its name."""
        return InputError(f"{self.source}: {self.position}, {self.heading!r}, {cause}")


class FrameLabels(NamedTuple):
    """Which cells of a grid were a frame's labels: a header, and so many leading columns.

    `filtered` marks an unnamed index that only rises, as row numbers do when some are dropped.
    """

    header: bool
    index_levels: int
    filtered: bool
    is_dataframe: bool


@dataclass(frozen=True, eq=False)
class Grid:
    """`rows` and `columns` hold the numbers, from 1, that the user sees in the source.

    `delimiter` is empty unless the source is a text file. `titles` has headers by column number.
    """

    source: str
    cells: NDArray[np.object_]
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    delimiter: str = ""
    transposed: bool = False
    titles: Mapping[int, str] = field(default_factory=dict)
    frame: FrameLabels | None = None

    @classmethod
    def of(cls, source: str, rows: Sequence[Sequence[Any]], delimiter: str = "") -> "Grid":
        """The cells of `rows`, trimmed, without empty rows and columns."""
        width = max(map(len, rows), default=0)
        check_cells(len(rows) * width, f"{source}: the table")
        cells = np.full((len(rows), width), None, dtype=object)
        for index, row in enumerate(rows):
            cells[index, : len(row)] = [_cell(value) for value in row]
        numbers = np.arange(1, len(rows) + 1), np.arange(1, width + 1)
        return cls(source, cells, *numbers, delimiter).compact()

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def filled(self) -> NDArray[np.bool_]:
        """Which cells hold something."""
        return self.cells != None  # noqa: E711

    def take(self, rows: Any = slice(None), columns: Any = slice(None)) -> "Grid":
        """A part of the grid. Each argument is a slice, a mask or a list of indexes."""
        cells = self.cells[rows][:, columns]
        return replace(self, cells=cells, rows=self.rows[rows], columns=self.columns[columns])

    def compact(self) -> "Grid":
        """The grid without its empty rows and columns."""
        filled = self.filled
        return self.take(filled.any(axis=1), filled.any(axis=0))

    def transpose(self) -> "Grid":
        """Rows as columns. Places still read as in the source."""
        turned = replace(self, cells=self.cells.T, rows=self.columns, columns=self.rows)
        return replace(turned, transposed=not self.transposed)

    def body(self) -> "Grid":
        """The rows below the first, which becomes the columns' titles in messages."""
        titles = dict(zip(self.columns.tolist(), texts_of(self.cells[0]), strict=True))
        return replace(self.take(slice(1, None)), titles=titles)

    def line(self, column: int, heading: str | None = None) -> Line:
        """A column as the user knows it. Its heading is its title, unless one is given."""
        number = int(self.columns[column])
        if heading is None:
            heading = "" if self.transposed else self.titles.get(number, "")
        return Line(self.source, heading, f"{'row' if self.transposed else 'column'} {number}")

    def position(self, row: int, column: int) -> str:
        """Where a cell is in its source."""
        down, across = self.rows[row], self.columns[column]
        if self.transposed:
            down, across = across, down
        title = self.titles.get(int(across))
        return f"row {down}, column {across}" + (f" ({title})" if title else "")

    def fault(self, row: int, column: int, cause: str) -> InputError:
        """The error for one cell."""
        return InputError(f"{self.source}: {self.position(row, column)}: {cause}")


def text_of(cell: Cell) -> str:
    """A cell as a name or a header. The number 7.0 is the name "7"."""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return cell or ""


def texts_of(cells: Iterable[Cell]) -> list[str]:
    """Cells as names or headers."""
    return [text_of(cell) for cell in cells]


def name_of(value: Any) -> str:
    """A name that the user gave as an option, spelt as a cell that holds it would be."""
    return text_of(_cell(value))


def _cell(value: Any) -> Cell:
    if value is None:
        return None
    if isinstance(value, float | np.floating):
        return None if np.isnan(value) else float(value)
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        # A long id keeps its digits.
        return float(value) if abs(int(value)) < 10**15 else str(value)
    text = str(value)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    return " ".join(text.split()) or None
