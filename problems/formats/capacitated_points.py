"""The `pmedcap` and `lorena` formats: points in the plane, each a customer and a site.

In both a point's demand fills capacity, and the cost of serving it is the distance alone.
"""

from typing import Any

import numpy as np

from problems.errors import InputError
from problems.fields import LARGEST, Array
from problems.formats.tokens import Contents, Tokens
from problems.limits import check_cells

_ROW = 4


def read_pmedcap(tokens: Tokens) -> Contents:
    """Osman and Christofides (1994): `number value`, `n p capacity`, then n × (id, x, y, demand).

    Distances are rounded down, as the published optima assume.
    """
    if tokens.widths()[:4] == [1, 2, 3, _ROW]:
        raise InputError(
            f"the first line announces {tokens.words[0]} pmedcap problems, but a file must hold "
            "one; save the one you want, from its line `number value` to its last point"
        )
    points, p = tokens.count(2, "the number of points"), tokens.count(3, "p")
    values = _values(tokens, points, header=5, x_column=1)
    rows = values[5:].reshape(points, _ROW)
    first = 1 if rows[0, 0] else 0
    if (wrong := rows[:, 0] != np.arange(first, first + points)).any():
        point = int(wrong.argmax())
        cause = f"expected the id {first + point} to begin a point's row, not {rows[point, 0]:g}"
        raise tokens.fault(5 + _ROW * point, cause)
    fields: dict[str, Any] = {
        "p": p,
        "cost": np.floor(_distances(rows[:, 1:3])),
        "demand": rows[:, 3],
        "capacity": np.full(points, values[4]),
    }
    return Contents(fields, points, points, points=rows[:, 1:3])


def read_lorena(tokens: Tokens) -> Contents:
    """Lorena and Senne (2004): `n p`, then n × (x, y, capacity, demand). Distances are exact."""
    points, p = tokens.count(0, "the number of points"), tokens.count(1, "p")
    rows = _values(tokens, points, header=2, x_column=0)[2:].reshape(points, _ROW)
    fields: dict[str, Any] = {
        "p": p,
        "cost": _distances(rows[:, :2]),
        "demand": rows[:, 3],
        "capacity": rows[:, 2],
    }
    return Contents(fields, points, points, points=rows[:, :2])


def point_format(tokens: Tokens) -> str | None:
    """Which of the two formats the lines of the file show, if either.

    Only the first rows count, so that a file with a fault further on gets its reader's message.
    """
    widths = tokens.widths()
    if widths[:3] == [2, 3, _ROW] or widths[:4] == [1, 2, 3, _ROW]:
        return "pmedcap"
    if widths[0] == 2 and set(widths[1:3]) == {_ROW} and not _has_warehouse_count(tokens):
        full_rows = widths.count(_ROW)
        return "lorena" if full_rows >= len(widths) - 2 else None
    return None


def _has_warehouse_count(tokens: Tokens) -> bool:
    """Whether it has as many numbers as an `orlib` file with its first line would."""
    sites, customers = (tokens.count(index, "a size") for index in range(2))
    return len(tokens.words) == 2 + 2 * sites + customers * (sites + 1)


def _values(tokens: Tokens, points: int, *, header: int, x_column: int) -> Array:
    """The file's numbers. Only the coordinates, from `x_column` of each row, may be negative."""
    check_cells(points * points, f"the distances between {points:,} points")
    values = tokens.numbers(header + _ROW * points, f"{points} points", signed=True)
    least = np.zeros(len(values))
    least[header:].reshape(points, _ROW)[:, x_column : x_column + 2] = -LARGEST
    if (wrong := (values < least) | (values > LARGEST)).any():
        index = int(wrong.argmax())
        expected = f"a number from {least[index]:g} to {LARGEST:g}"
        raise tokens.fault(index, f"expected {expected}, not {values[index]:g}")
    return values


def _distances(points: Array) -> Array:
    # Unlike hypot, a square root is rounded alike on every machine, which the digests rely on.
    x, y = points.T
    return np.sqrt(np.subtract.outer(x, x) ** 2 + np.subtract.outer(y, y) ** 2)
