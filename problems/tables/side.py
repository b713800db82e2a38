"""What one table says of the customers, or of the sites."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from problems.errors import InputError
from problems.fields import Array, Spec
from problems.tables.grid import Grid, texts_of


@dataclass(frozen=True, eq=False)
class Names:
    """A column of names, with their places."""

    grid: Grid
    title: str

    @property
    def texts(self) -> list[str]:
        return texts_of(self.grid.cells[:, 0])

    @property
    def distinct(self) -> bool:
        """Whether every row has a name of its own."""
        return len(set(self.texts) - {""}) == self.grid.height

    def overlap(self, names: Collection[str]) -> int:
        """How many of `names` are here."""
        return len(set(self.texts).intersection(names))

    def check(self) -> "Names":
        """Refuse an empty or a repeated name."""
        seen: dict[str, int] = {}
        for row, name in enumerate(self.texts):
            if not name:
                raise self.grid.fault(row, 0, "the cell is empty, but a name is needed")
            if seen.setdefault(name, row) != row:
                first = self.grid.position(seen[name], 0)
                raise self.grid.fault(row, 0, f"the name {name!r} is also at {first}")
        return self


@dataclass(frozen=True, eq=False)
class Column:
    """A field's values, one row for each customer or site, and the words for their source."""

    values: Array
    origin: str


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

    def overlap(self, names: Collection[str]) -> int:
        """The most of `names` that one column of names has."""
        return max((column.overlap(names) for column in self.names), default=0)

    def reordered(self, order: Sequence[int]) -> "Side":
        """The rows at `order`."""
        rows = list(order)
        names = [replace(column, grid=column.grid.take(rows)) for column in self.names]
        columns = {name: replace(c, values=c.values[rows]) for name, c in self.columns.items()}
        return replace(self, count=len(rows), names=names, columns=columns)

    def settled(self, other: "Side | None" = None) -> "Side":
        """With one column of names at most: the one that agrees best with `other`."""
        if not self.names:
            return self
        best = max(self.names, key=lambda c: (other.overlap(c.texts) if other else 0, c.distinct))
        return replace(self, names=[best.check()])


@dataclass(frozen=True, eq=False)
class Costs:
    """What a table of costs holds. Its matrices are [customer][site]."""

    customers: Side
    sites: Side
    matrices: dict[str, Column]


def check_range(name: str, spec: Spec, values: Array, grid: Grid) -> None:
    """Refuse a value that the field cannot hold, at its cell. `values` has the grid's shape."""
    for extreme in (values.argmin(), values.argmax()):
        row, column = map(int, np.unravel_index(extreme, values.shape))
        try:
            replace(spec, axes=()).convert(name, values[row, column], {})
        except InputError as error:
            raise grid.fault(row, column, str(error)) from None
