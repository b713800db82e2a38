"""The `tsplib` and `points` formats: points in the plane, each a site and a customer of demand 1.

Distances are rounded down, as in the p-median literature, whatever a TSPLIB header says.
"""

import numpy as np

from problems.errors import InputError, brief
from problems.fields import LARGEST, Array
from problems.formats.tokens import Contents, Tokens

_SECTION = "NODE_COORD_SECTION"
_PLANE_TYPES = ("EUC_2D", "CEIL_2D")
_TSPLIB_KEYS = ("NAME", "TYPE", "COMMENT", "DIMENSION", "EDGE_WEIGHT_TYPE", _SECTION)


def read_tsplib(tokens: Tokens) -> Contents:
    """Reinelt's TSPLIB: lines `KEY : value`, NODE_COORD_SECTION, n × (id, x, y), perhaps EOF."""
    header, first = _header(tokens)
    if (kind := header.get("EDGE_WEIGHT_TYPE", "EUC_2D")) not in _PLANE_TYPES:
        known = " or ".join(_PLANE_TYPES)
        raise InputError(f"EDGE_WEIGHT_TYPE: expected {known}, for a plane, not {brief(kind)}")
    if first is None:
        raise InputError(f"there is no {_SECTION}, so the file has no coordinates")
    dimension = header.get("DIMENSION", "")
    if not (dimension.isdecimal() and len(dimension) < 16 and int(dimension) > 0):
        raise InputError(f"DIMENSION: expected the number of points, not {brief(dimension)}")
    points = int(dimension)
    body = tokens.part(first, len(tokens.words) - (tokens.words[-1] == "EOF"))
    rows = _values(body, 3 * points, points).reshape(points, 3)
    if (wrong := rows[:, 0] != np.arange(points) + (rows[0, 0] != 0)).any():
        point = int(wrong.argmax())
        expected = f"the id {point + (rows[0, 0] != 0)} to begin a point's row"
        raise body.fault(3 * point, f"expected {expected}, not {rows[point, 0]:g}")
    return _contents(rows[:, 1:])


def read_points(tokens: Tokens) -> Contents:
    """`n 2`, then n × (x, y)."""
    points = tokens.count(0, "the number of points")
    if (dimensions := tokens.count(1, "the number of coordinates of a point")) != 2:
        raise tokens.fault(1, f"a point must have 2 coordinates, not {dimensions}")
    return _contents(_values(tokens, 2 + 2 * points, points)[2:].reshape(points, 2))


def plane_format(tokens: Tokens) -> str | None:
    """Which of the two formats the file shows, if either.

    An `orlib` file with two customers also begins `n 2`, but has more numbers.
    """
    words = tokens.words
    if words and words[0].partition(":")[0] in _TSPLIB_KEYS:
        return "tsplib"
    if words[1:2] != ["2"] or not words[0].isdecimal() or set(tokens.widths()[:3]) != {2}:
        return None
    return "points" if len(words) < 4 * tokens.count(0, "the number of points") + 2 else None


def _header(tokens: Tokens) -> tuple[dict[str, str], int | None]:
    """(the value of each key, the index of the first word of the coordinates)."""
    header: dict[str, str] = {}
    start = 0
    for end in tokens.line_ends.tolist():
        key, _, value = " ".join(tokens.words[start:end]).partition(":")
        if key.strip() == _SECTION:
            return header, end
        header[key.strip()], start = value.strip(), end
    return header, None


def _values(tokens: Tokens, expected: int, points: int) -> Array:
    values = tokens.numbers(expected, f"{points:,} points", signed=True)
    if (wrong := np.abs(values) > LARGEST).any():
        index = int(wrong.argmax())
        raise tokens.fault(index, f"expected a number within {LARGEST:g}, not {values[index]:g}")
    return values


def _contents(points: Array) -> Contents:
    fields = {"distance": "euclidean", "rounding": "down"}
    return Contents(fields, len(points), len(points), points=points)
