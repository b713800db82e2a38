"""Rows and columns that sum up the others, such as Total, Average or Min, and so are no places."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from problems.fields import Array
from problems.tables.grid import Grid
from problems.tables.headers import is_among_codes, word_set, words
from problems.tables.numbers import rough_numbers
from problems.tables.request import Request

_CERTAIN = word_set(
    "total totals totale totaal subtotal sum sums summe gesamt gesamtergebnis somme suma average "
    "averages avg mean means median mittelwert moyenne promedio minimum maximum std stdev count"
)
# Max is a town in North Dakota, and Best is one in the Netherlands.
_DOUBTFUL = word_set("min max all best worst nearest closest lowest highest overall")
_FILLERS = word_set(
    "grand général general sub row rows column col weighted of per to the cost costs distance "
    "dist time travel km miles minutes value site sites depot customers demand capacity"
)
_STATISTICS: tuple[Callable[..., Array], ...] = (np.sum, np.min, np.max, np.mean, np.median)

# This many entries of a line are enough to tell whether it sums up the others.
SAMPLE = 50


def is_total(label: str) -> bool:
    """Whether a label may be that of a total, an average or the like."""
    parts = set(words(label))
    named = _CERTAIN | _DOUBTFUL
    is_subtotal = words(label)[-1:] in (("total",), ("subtotal",))
    return is_subtotal or (bool(parts & named) and parts <= named | _FILLERS)


def total_rows(
    numbers: Grid, labels: Sequence[str], places: Collection[int], request: Request, *, matrix: bool
) -> list[int]:
    """The rows of `numbers` to skip as totals, of which the rows at `places` are known not to be.

    The numbers settle a doubtful label where they can, and otherwise the user is asked.
    """
    named = [r for r, label in enumerate(labels) if r not in places and is_total(label)]
    others = sorted(set(range(numbers.height)).difference(named))
    if not others or not (named or matrix):
        return []
    values = rough_numbers(numbers.take(columns=slice(SAMPLE)))
    skipped = []
    for row in named:
        parts = set(words(labels[row]))
        is_last, is_certain = row > others[-1], bool(parts & _CERTAIN)
        # In a list, one column may be summed and the next averaged.
        spans: list[Any] = (
            [slice(None)] if matrix else [[c] for c in np.flatnonzero(np.isfinite(values[row]))]
        )
        computed = bool(spans) and all(
            _is_computed(values[row, span], values[others][:, span], _STATISTICS, rounded=True)
            for span in spans
        )
        if (computed and (matrix or is_certain)) or (is_last and is_certain) or "subtotal" in parts:
            skipped.append(row)
        elif not is_among_codes(labels[row], labels) and (
            is_certain or (is_last and (matrix or computed))
        ):
            _ask(numbers, row, labels[row], "may be a total or the like")
    last = others[-1]
    if matrix and labels[last] and last not in places and _is_unnamed_total(values[others]):
        _ask(numbers, last, labels[last], "seems to be computed from the others")
    for row in skipped:
        line = numbers.transpose().line(row, labels[row])
        request.warn(f"{line.source}: skipped {line.position}, {line.heading!r}, as a total")
    return skipped


def _is_unnamed_total(values: Array) -> bool:
    """Whether the last row sums up the others too exactly, and too often, for chance."""
    if len(values) < 3 or len(np.unique(values[-1])) < 4:
        return False
    is_copy = (values[:-1] == values[-1]).all(axis=1).any()
    return not is_copy and _is_computed(values[-1], values[:-1], _STATISTICS[:4], rounded=False)


def _is_computed(
    line: Array, others: Array, statistics: Sequence[Callable[..., Array]], *, rounded: bool
) -> bool:
    given: NDArray[np.bool_] = np.isfinite(line) & np.isfinite(others).any(axis=0)
    if not given.any():
        return False
    line, columns = line[given], [column[np.isfinite(column)] for column in others[:, given].T]
    digits = next((d for d in range(6) if (np.round(line, d) == line).all()), 6) if rounded else 9
    return any(
        np.allclose([statistic(column) for column in columns], line, 1e-9, 0.501 * 10.0**-digits)
        for statistic in statistics
    )


def _ask(numbers: Grid, row: int, label: str, doubt: str) -> None:
    line = numbers.transpose().line(row, label)
    raise line.fault(f"{doubt}; {ignore_or_keep(label)}")


def ignore_or_keep(label: str) -> str:
    """The two options that settle whether a row or column is a place."""
    return f'leave it out with --ignore "{label}", or give --keep "{label}" if it is a place'
