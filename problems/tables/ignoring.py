"""The rows and columns that the user named with --ignore or --keep."""

from collections.abc import Iterable, Sequence

from problems.tables.grid import Grid, texts_of
from problems.tables.headers import key
from problems.tables.request import Request


def named(labels: Sequence[str], name: str) -> list[int]:
    """Where `name` is among `labels`: as it is written, or else in another case or spacing."""
    exact = [index for index, label in enumerate(labels) if label == name]
    if exact or not any(map(str.isalpha, name)):  # 1.5 is not 15.
        return exact
    return [index for index, label in enumerate(labels) if key(label) == key(name)]


def ignored(labels: Sequence[str], source: str, what: str, request: Request) -> set[int]:
    """Which of `labels` to leave out. `what` says what they name, such as a "row"."""
    found: set[int] = set()
    for name in request.ignore:
        if indexes := named(labels, name):
            request.summary.apply(f"--ignore {name}")
            count = f"the {what}" if len(indexes) == 1 else f"{len(indexes)} {what}s called"
            request.say(f"{source}: left out {count} {labels[indexes[0]]!r}")
            found.update(indexes)
    return found


def kept(labels: Sequence[str], request: Request) -> set[int]:
    """Which of `labels` the user says are places, whatever they look like."""
    found: set[int] = set()
    for name in request.keep:
        if indexes := named(labels, name):
            request.summary.apply(f"--keep {name}")
            found.update(indexes)
    return found


def without_ignored_columns(table: Grid, request: Request) -> Grid:
    """A table with a header, without the columns that the user left out."""
    dropped = ignored(texts_of(table.cells[0]), table.source, "column", request)
    return table.take(columns=all_but(table.width, dropped))


def all_but(count: int, dropped: Iterable[int]) -> list[int]:
    """The indexes below `count` that are not dropped."""
    return sorted(set(range(count)).difference(dropped))
