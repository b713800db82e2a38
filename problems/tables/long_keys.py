"""Whether a table lists pairs, and which two of its columns name them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError
from problems.tables.grid import Grid, texts_of
from problems.tables.headers import (
    COST,
    is_blank,
    is_end,
    is_origin,
    kind_of,
    means,
    name_rank,
    words,
)
from problems.tables.ignoring import all_but, named
from problems.tables.numbers import count_up, is_gap, is_word
from problems.tables.request import Request
from problems.tables.side import Names, Side
from problems.tables.totals import is_total

# A wider table is a matrix.
_MOST_COLUMNS = 30


@dataclass(frozen=True, eq=False)
class Key:
    """A column of repeated names. `codes` numbers them, and `firsts` is where each appears."""

    column: int
    header: str
    texts: list[str]
    codes: NDArray[np.intp]
    firsts: list[int]

    @classmethod
    def of(cls, body: Grid, column: int) -> "Key":
        firsts: dict[str, int] = {}
        texts = texts_of(body.cells[:, column])
        starts = [firsts.setdefault(text, row) for row, text in enumerate(texts)]
        rows = list(firsts.values())
        header = body.line(column).heading
        return cls(column, header, list(firsts), np.searchsorted(rows, starts), rows)

    @property
    def repeats(self) -> bool:
        return len(self.firsts) < len(self.codes)

    def names(self, body: Grid) -> Names:
        """Each name once, at its first row."""
        cells = body.take(self.firsts, [self.column])
        return Names.of(cells, f"column {self.header!r}", body.line(self.column)).check()

    def decides(self, values: NDArray[Any]) -> bool:
        """Whether rows with the same name have the same value."""
        return bool((values[self.firsts][self.codes] == values).all())


def is_long(grid: Grid, field: str, request: Request) -> bool:
    """Whether the table lists pairs: by its header, or by two columns that cross."""
    if request.layout:
        return request.layout == "long"
    if {"customer", "site", COST} & request.chosen("costs").keys() and grid.width > 2:
        return grid.height > 1 and grid.width <= _MOST_COLUMNS
    headers = texts_of(grid.cells[0])
    dropped = [column for name in request.ignore for column in named(headers, name)]
    if grid.width > 3 and _is_row_numbers(grid):
        dropped.append(0)
    grid = grid.take(columns=all_but(grid.width, dropped))
    if grid.height < 2 or not 3 <= grid.width <= _MOST_COLUMNS:
        return False
    headers, body = texts_of(grid.cells[0]), grid.body()
    costly = [means(header, COST) or means(header, field) for header in headers]
    # A matrix may have "distance" in its corner, or "cost 1, cost 2" for a header.
    if any(costly[1:]) and not _has_only_totals(body, headers, costly):
        return costly.count(False) >= 2
    if costly[0] and not is_word(body.cells[0, 0]) and any(map(_is_name, body.cells[0])):
        return True
    first, second = (Key.of(body, c) for c in ((1, 2) if costly[0] else (0, 1)))
    if _are_opposite(first, second) and all(
        name_rank(k.header) is not None for k in (first, second)
    ):
        return (first.repeats and second.repeats) or all(map(_is_name, second.texts))
    if not (first.repeats and second.repeats):
        return False
    if _cross(first, second):
        return True
    if all(map(_is_name, [*first.texts, *second.texts])):
        # Or they are the region and the type of each row of a matrix, before its name.
        return not _is_name(body.cells[0, 2]) or Key.of(body, 2).repeats
    # A matrix without gaps has no use for --missing, so these are numbered pairs.
    is_sparse = (
        request.missing_unusable and body.width == 3 and _pairs(first, second) == body.height
    )
    return is_sparse and not any(map(is_gap, body.cells.ravel()))


def _is_name(cell: Any) -> bool:
    return is_word(cell) and not is_gap(cell)


def _is_row_numbers(grid: Grid) -> bool:
    header, *texts = texts_of(grid.cells[:, 0])
    is_whole = all(map(str.isdigit, texts)) and len(set(texts)) == len(texts)
    if is_blank(header):
        return is_whole
    return count_up(texts) and all(map(_is_name, grid.cells[1, 1:3]))


def _has_only_totals(body: Grid, headers: Sequence[str], costly: Sequence[bool]) -> bool:
    """Whether this is a matrix with a column such as "Min distance" beside its sites."""
    sites = [
        column
        for column in range(1, body.width)
        if not costly[column]
        and name_rank(headers[column]) is None
        and not _is_name(body.cells[0, column])
    ]
    totals = all(is_total(h) for h, is_cost in zip(headers[1:], costly[1:], strict=True) if is_cost)
    return totals and len(sites) > 1 and not Key.of(body, 0).repeats


def _are_opposite(first: Key, second: Key) -> bool:
    """Whether the headers are a customer and a site, or an origin and a destination."""
    if is_end(first.header) and is_end(second.header):
        return is_origin(first.header) != is_origin(second.header)
    return {kind_of(first.header), kind_of(second.header)} == {"customers", "sites"}


def _pairs(first: Key, second: Key) -> int:
    return len(np.unique(first.codes * len(second.firsts) + second.codes))


def _cross(first: Key, second: Key) -> bool:
    """Whether the rows are every pair of the two keys' names, once each."""
    return len(first.firsts) * len(second.firsts) == len(first.codes) == _pairs(first, second)


def find_keys(
    body: Grid, free: Sequence[int], given: Mapping[str, int], known: Mapping[str, Side]
) -> tuple[Key, Key]:
    """The two of the `free` columns that name each row's pair. `given` has the user's choices."""

    def merit(pair: tuple[Key, Key]) -> tuple[int, ...]:
        are_ends = _are_opposite(*pair) and all(name_rank(k.header) is not None for k in pair)
        repeats = sum(key.repeats for key in pair)
        return (
            sum(key.column in given.values() for key in pair),
            # Headers that name both ends outweigh columns that cross by chance in a sparse table.
            are_ends,
            repeats == 2 and _cross(*pair),
            repeats == 2 or are_ends,
            sum(bool(kind_of(key.header)) or is_end(key.header) for key in pair),
            _pairs(*pair) == body.height,
            sum(side.overlap(key.texts) for key in pair for side in known.values()),
            repeats,
            sum(name_rank(key.header) is not None for key in pair),
        )

    # A list of each customer's nearest sites crosses with their ranks.
    keys = [Key.of(body, column) for column in free]
    keys = [k for k in keys if "rank" not in words(k.header) or k.column in given.values()]
    if len(keys) < 2:
        raise InputError(f"{body.source}: a long table needs columns for the customer and the site")
    return max(combinations(keys, 2), key=merit)
