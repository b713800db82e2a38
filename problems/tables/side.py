"""What one table says of the customers, or of the sites."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from itertools import product

import numpy as np

from problems.errors import InputError
from problems.fields import Array, Spec
from problems.tables.grid import Grid, Line, texts_of
from problems.tables.headers import is_blank


@dataclass(frozen=True, eq=False)
class Names:
    """A column of names. `cells` has the one-column grid and the row that each came from.

    `row_numbers` marks whole numbers under no header, as pandas and R write beside a table.
    `advice` ends the message for a repeated name.
    """

    texts: list[str]
    cells: list[tuple[Grid, int]]
    source: str
    title: str
    lines: tuple[Line, ...] = ()
    row_numbers: bool = False
    advice: str = ""

    @classmethod
    def of(cls, grid: Grid, title: str, line: Line | None = None) -> "Names":
        """The names in a grid of one column. `line` is that column, unless they are a header."""
        texts = texts_of(grid.cells[:, 0])
        cells = [(grid, row) for row in range(grid.height)]
        numbers = line is not None and is_blank(line.heading) and all(map(str.isdigit, texts))
        return cls(texts, cells, grid.source, title, (line,) if line else (), numbers)

    @property
    def distinct(self) -> bool:
        """Whether every row has a name of its own."""
        return len(set(self.texts) - {""}) == len(self.texts)

    def overlap(self, names: Collection[str]) -> int:
        """How many of `names` are here."""
        return len(set(self.texts).intersection(names))

    def take(self, rows: Sequence[int]) -> "Names":
        """The names at `rows`."""
        texts, cells = [self.texts[row] for row in rows], [self.cells[row] for row in rows]
        return replace(self, texts=texts, cells=cells)

    def fault(self, row: int, cause: str) -> InputError:
        """The error for one name."""
        grid, index = self.cells[row]
        return grid.fault(index, 0, cause)

    def position(self, row: int, seen_from: int) -> str:
        """Where a name is, with its source if that is not the source of `seen_from`."""
        grid, index = self.cells[row]
        is_elsewhere = grid.source != self.cells[seen_from][0].source
        return grid.position(index, 0) + (f" of {grid.source}" if is_elsewhere else "")

    def check(self, *, repeats: bool = False) -> "Names":
        """Refuse an empty name, and a repeated one unless `repeats` are allowed."""
        seen: dict[str, int] = {}
        for row, name in enumerate(self.texts):
            if not name:
                raise self.fault(row, "the cell is empty, but a name is needed")
            if seen.setdefault(name, row) != row and not repeats:
                first = self.position(seen[name], row)
                raise self.fault(row, f"the name {name!r} is also at {first}{self.advice}")
        return self


@dataclass(frozen=True, eq=False)
class Column:
    """A field's values, one row for each customer or site, and where they came from.

    `preferred` marks a column that the user chose for this one of several tables.
    """

    values: Array
    origin: str
    lines: tuple[Line, ...] = ()
    preferred: bool = False


@dataclass(frozen=True, eq=False)
class Side:
    """`names` holds the columns that may be the names, the likeliest first.

    `spare` lists the headers of the columns of numbers that no field took.
    """

    source: str
    count: int
    names: Sequence[Names] = ()
    columns: dict[str, Column] = field(default_factory=dict)
    spare: Sequence[str] = ()

    @property
    def labels(self) -> list[str]:
        """What each row is called, by the likeliest column of names that has an entry for it."""
        rows = zip([""] * self.count, *(names.texts for names in self.names), strict=True)
        return [next(filter(None, texts), "") for texts in rows]

    @property
    def real_names(self) -> Sequence[Names]:
        """The columns of names, without row numbers unless there is nothing else."""
        return [names for names in self.names if not names.row_numbers] or self.names

    def overlap(self, names: Collection[str]) -> int:
        """The most of `names` that one column of names has."""
        return max((column.overlap(names) for column in self.names), default=0)

    def reordered(self, order: Sequence[int]) -> "Side":
        """The rows at `order`."""
        rows = list(order)
        names = [column.take(rows) for column in self.names]
        columns = {name: replace(c, values=c.values[rows]) for name, c in self.columns.items()}
        return replace(self, count=len(rows), names=names, columns=columns)

    def settled(self) -> "Side":
        """With one column of names at most: the likeliest that tells all rows apart."""
        if not self.names:
            return self
        best = max(self.names, key=lambda names: names.distinct and not names.row_numbers)
        return replace(self, names=[best.check()])


@dataclass(frozen=True, eq=False)
class Costs:
    """What a table of costs holds. Its matrices are [customer][site]."""

    customers: Side
    sites: Side
    matrices: dict[str, Column]


def agreeing_names(first: Side, second: Side) -> tuple[Names, Names]:
    """The column of names of each side with which the two have the most in common."""
    pairs = list(product(first.names, second.names))
    # Row numbers agree by accident, so they must not hide names that disagree.
    if any(not a.row_numbers and not b.row_numbers for a, b in pairs):
        pairs = [(a, b) for a, b in pairs if not (a.row_numbers and b.row_numbers)]
    return max(pairs, key=lambda p: (p[0].overlap(p[1].texts), p[0].distinct + p[1].distinct))


def listed_names(sides: Iterable[Side]) -> set[str]:
    """Every name that the sides have, in any of their columns of names."""
    return {text for side in sides for names in side.names for text in names.texts}


def nearest_name(name: str, names: Collection[str]) -> str:
    """The end of a message that suggests one of `names` for a misspelt name, if any is near."""
    folded = {other.casefold(): other for other in sorted(names)}
    nearest = get_close_matches(name.casefold(), folded, n=1, cutoff=0.4)
    return f"; did you mean {folded[nearest[0]]!r}?" if nearest else ""


def check_range(name: str, spec: Spec, values: Array, grid: Grid) -> None:
    """Refuse a value that the field cannot hold, at its cell. `values` has the grid's shape."""
    for extreme in (values.argmin(), np.where(np.isinf(values), 0, values).argmax()):
        row, column = map(int, np.unravel_index(extreme, values.shape))
        try:
            replace(spec, axes=()).convert(name, values[row, column], {})
        except InputError as error:
            raise grid.fault(row, column, str(error)) from None
