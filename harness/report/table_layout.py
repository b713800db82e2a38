"""Fits a table to a width: text wraps, and if that is not enough the columns go into parts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby

from harness.report.cells import Cell
from harness.report.escaping import spelt_out
from harness.report.tables import Column, Table

# Computer Modern's characters, rounded up, in ems. Most fonts of journals are narrower.
_WIDTHS = {
    character: width
    for characters, width in (
        (".,:;!'|[]il", 0.28),
        (" -fj", 0.34),
        ("()rstI", 0.4),
        ("cez_†‡°", 0.45),
        ("0123456789ago*/?$–~^`{}\\", 0.5),
        ('bdhknpquvxyJS"', 0.56),
        ("ABCDEFGHKLNOPQRTUVXYZw=+<>&@×−±≤≥", 0.79),
        ("m%#", 0.84),
    )
    for character in characters
}
_WIDEST = 1.03
BOLD = 1.18
# The columns that name a row are repeated in each part, and may take this share of it.
MOST_KEYS_SHARE = 0.6
# A column is not made so narrow that its text would take more lines than these.
CELL_LINES, HEADING_LINES = 18, 6


@dataclass(frozen=True)
class Space:
    """Lengths in any one unit: the `width` to fill, an `em`, and the `padding` of a column.

    A column of text is wrapped to no less than `least_text`.
    """

    width: float
    em: float
    padding: float
    least_text: float

    def text_width(self, text: str) -> float:
        return self.em * _ems(text)

    def cell_width(self, cell: Cell) -> float:
        return self.text_width(cell.text) * (BOLD if cell.strong else 1)

    def span(self, widths: Sequence[float]) -> float:
        """The width of neighbouring columns, with the padding between them."""
        return sum(widths) + self.padding * (len(widths) - 1)


@dataclass(frozen=True)
class Part:
    """Some columns of a table, and the width of each."""

    table: Table
    widths: list[float]


def split_table(table: Table, space: Space) -> list[Part]:
    """As few parts as fit. A block of columns under one heading is kept together if it can be."""
    lines = [*table.rows, *table.footer]
    contents = [
        max((space.cell_width(line[at]) for line in lines), default=0.0)
        for at in range(len(table.columns))
    ]
    least = _least_widths(table, contents, space)

    def narrowest(places: Sequence[int]) -> list[float]:
        columns = [table.columns[at] for at in places]
        return _under_headings(columns, [least[at] for at in places], space, lines=3)

    def fits(places: Sequence[int], width: float = space.width) -> bool:
        return space.span(narrowest(places)) + space.padding <= width

    everything = range(len(least))
    keys = list(range(table.keys))
    while len(keys) > 1 and not fits(keys, MOST_KEYS_SHARE * space.width):
        keys.pop()
    chosen = [list(keys)]
    for block in _blocks(table, len(keys)):
        for piece in [block] if fits(keys + block) else [[at] for at in block]:
            if not fits(chosen[-1] + piece) and chosen[-1] != keys:
                chosen.append(list(keys))
            chosen[-1] += piece
    parts = []
    for places in [list(everything)] if fits(everything) else chosen:
        part = _with_columns(table, places)
        widths, whole = narrowest(places), [contents[at] for at in places]
        titles = [space.text_width(column.title) for column in part.columns]
        widths = _widened(_widened(widths, whole, space), titles, space)
        headings = _under_headings(part.columns, widths, space)
        parts.append(Part(part, _widened(widths, headings, space)))
    return parts


@lru_cache(maxsize=2**16)
def _ems(text: str) -> float:
    return sum(_WIDTHS.get(character, _WIDEST) for character in spelt_out(text))


def _least_widths(table: Table, contents: list[float], space: Space) -> list[float]:
    widths = []
    for column, content, numeric in zip(table.columns, contents, table.numeric(), strict=True):
        word = max(map(space.text_width, column.title.split()), default=0.0)
        most = space.width / 4 if numeric else space.least_text
        not_tall = max(content / CELL_LINES, space.text_width(column.title) / HEADING_LINES)
        widths.append(
            max(min(max(content, word), most), min(not_tall, space.width / 4), 1.2 * space.em)
        )
    return widths


def _under_headings(
    columns: Sequence[Column], widths: list[float], space: Space, lines: int = 1
) -> list[float]:
    """`widths`, made wide enough for the heading of each block to take about so many lines."""
    widened: list[float] = []
    for name, block in groupby(column.group for column in columns):
        count = len(list(block))
        own = widths[len(widened) : len(widened) + count]
        word = max(map(space.text_width, name.split()), default=0.0)
        wanted = max(space.text_width(name) / lines, word)
        lacking = (wanted if lines == 1 else min(wanted, space.least_text)) - space.span(own)
        widened += [width + max(lacking, 0.0) / count for width in own]
    return widened


def _blocks(table: Table, start: int) -> Iterator[list[int]]:
    """The columns under each heading, and each column that has none."""
    places = range(start, len(table.columns))
    for _, block in groupby(places, key=lambda at: table.columns[at].group or at):
        yield list(block)


def _widened(widths: list[float], wishes: list[float], space: Space) -> list[float]:
    """Share out the spare width. Those that lack least get all that they wish for."""
    spare = max(space.width - space.span(widths) - space.padding, 0.0)
    lacking = sorted(
        (wish - width, at)
        for at, (width, wish) in enumerate(zip(widths, wishes, strict=True))
        if wish > width
    )
    widths = list(widths)
    for served, (lack, at) in enumerate(lacking):
        given = min(lack, spare / (len(lacking) - served))
        widths[at] = wishes[at] if given == lack else widths[at] + given
        spare -= given
    return widths


def _with_columns(table: Table, places: list[int]) -> Table:
    return replace(
        table,
        columns=[table.columns[at] for at in places],
        rows=[[row[at] for at in places] for row in table.rows],
        footer=[[row[at] for at in places] for row in table.footer],
    )
