"""A solution of any model."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from problems.errors import InputError, brief
from problems.fields import REAL

# Indexes, then an amount.
Flow = tuple[Any, ...]
_ROW = list | tuple | np.ndarray


@dataclass(frozen=True, init=False)
class Solution:
    """A solution of any model. Sites and customers are numbered from 0.

    A model uses only the parts that it needs. Each argument may be any iterable, and is kept as a
    tuple under the same name. Creating a solution does not check that it is feasible.

    Args:
        open: The open sites.
        primary: For each customer, the site that serves it, or None if it is not served.
        backup: For each customer, the site that serves it when its primary fails, or None.
        protected: The open sites that are protected against failure.
        open_plants: The open plants, in `green-network`.
        delivery: Rows of (customer, site, share) where demand may be split, or of
            (customer, site, level, quantity) in `green-network`.
        supply: Rows of (site, plant, level, quantity), in `green-network`.

    Examples:
        >>> from depotbench import Solution
        >>> solution = Solution(open=range(2), primary=[0, 1, 0])
        >>> solution.open, solution.primary
        ((0, 1), (0, 1, 0))
    """

    open: tuple[int, ...]
    primary: tuple[int | None, ...]
    backup: tuple[int | None, ...]
    protected: tuple[int, ...]
    open_plants: tuple[int, ...]
    delivery: tuple[Flow, ...]
    supply: tuple[Flow, ...]

    def __init__(
        self,
        open: Iterable[Any] = (),
        primary: Iterable[Any] = (),
        backup: Iterable[Any] | None = None,
        protected: Iterable[Any] | None = None,
        *,
        open_plants: Iterable[Any] | None = None,
        delivery: Iterable[Any] | None = None,
        supply: Iterable[Any] | None = None,
    ) -> None:
        parts: dict[str, tuple[Any, Callable[[Any], Any]]] = {
            "open": (open, _index),
            "primary": (primary, _index_or_none),
            "backup": (backup, _index_or_none),
            "protected": (protected, _index),
            "open_plants": (open_plants, _index),
            "delivery": (delivery, _delivery),
            "supply": (supply, _flow),
        }
        for name, (values, convert) in parts.items():
            object.__setattr__(self, name, _converted(name, values, convert))


def _converted(name: str, values: Any, convert: Callable[[Any], Any]) -> tuple[Any, ...]:
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if values is None:
        return ()
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"field {name!r}: expected a list, not {brief(values)}")
    entries: list[Any] = []
    try:
        entries.extend(map(convert, values))
    except InputError as error:
        raise InputError(f"field {name!r}[{len(entries)}]: {error}") from None
    return tuple(entries)


def _index(value: Any) -> int:
    if type(value) is int:
        return value
    if isinstance(value, np.integer) or (_is_finite(value) and value == int(value)):
        return int(value)
    raise InputError(f"expected an index (a whole number), not {brief(value)}")


def _index_or_none(value: Any) -> int | None:
    return value if value is None or type(value) is int else _index(value)


def _delivery(row: Any) -> Flow:
    if not isinstance(row, _ROW) or len(row) != 3:
        return _flow(row, "two indexes and a share, or three indexes and a quantity")
    if not _is_finite(row[2]):
        raise InputError(f"the share must be a finite number, not {brief(row[2])}")
    return _index(row[0]), _index(row[1]), float(row[2])


def _flow(row: Any, expected: str = "three indexes and a quantity") -> Flow:
    if not isinstance(row, _ROW) or len(row) != 4:
        raise InputError(f"expected {expected}, not {brief(row)}")
    if not _is_finite(row[3]):
        raise InputError(f"the quantity must be a finite number, not {brief(row[3])}")
    return _index(row[0]), _index(row[1]), _index(row[2]), float(row[3])


def _is_finite(value: Any) -> bool:
    if isinstance(value, bool) or not isinstance(value, REAL):
        return False
    try:
        return math.isfinite(value)
    except OverflowError:
        return False
