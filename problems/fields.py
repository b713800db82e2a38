"""How a model declares its fields, and how their values are checked."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass, field
from types import NoneType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError, brief

Array = NDArray[np.float64]
"""The type of an array field: a NumPy array of 64-bit floats."""

# A cost is a product of up to five fields, which must stay within a float.
LARGEST = 1e50

REAL = int | float | np.integer | np.floating


@dataclass(frozen=True)
class Spec:
    """What a field may hold. An axis is a fixed length, or a name that fields share.

    An entry of a `nullable` field may be None or infinite, and is kept as infinite.
    """

    axes: tuple[str | int, ...] = ()
    kind: type = float
    least: float = 0.0
    most: float = LARGEST
    positive: bool = False
    nullable: bool = False

    def convert(self, name: str, value: Any, sizes: dict[str, tuple[int, str]]) -> Any:
        """`value` as a read-only array or a scalar. `sizes` collects each axis's length."""
        if self.kind is bool:
            if not isinstance(value, bool | np.bool_):
                raise InputError(f"field {name!r}: expected true or false, not {brief(value)}")
            return bool(value)
        if hasattr(value, "to_numpy"):
            value = value.to_numpy()
        if self.nullable and isinstance(value, np.ma.MaskedArray):
            value = np.ma.filled(value.astype(np.float64), np.inf)
        self._check_shape(name, (), value, sizes)
        try:
            values = np.array(value, dtype=np.float64, order="C")
        except OverflowError:
            raise InputError(f"field {name!r}: a number is above {LARGEST:g}") from None
        if self.nullable and np.isnan(values).any():  # NumPy reads None as NaN.
            values[np.array(value, dtype=object) == np.array(None)] = np.inf
        self._check_range(name, values)
        values += 0.0  # Makes -0.0 into 0.0, so that equal instances have equal digests.
        if not self.axes:
            return self.kind(values)
        values.flags.writeable = False
        return values

    def _check_shape(
        self, name: str, index: tuple[int, ...], value: Any, sizes: dict[str, tuple[int, str]]
    ) -> None:
        place = _place(name, index)
        plain = {int, float, NoneType} if self.nullable else {int, float}
        if len(index) == len(self.axes):
            if type(value) in plain:
                return
            if isinstance(value, bool) or not isinstance(value, REAL):
                raise InputError(f"{place}: expected a number, not {brief(value)}")
            return
        axis = self.axes[len(index)]
        if not isinstance(value, list | tuple | range) and np.ndim(value) == 0:
            raise InputError(f"{place}: expected a list ({axis}), not {brief(value)}")
        if len(value) == 0:
            raise InputError(f"{place}: the list is empty")
        if isinstance(axis, int):
            length, reason = axis, f"it needs {axis}"
        else:
            length, source = sizes.setdefault(axis, (len(value), name))
            reason = f"{source!r} gives {length} {axis}"
        if len(value) != length:
            raise InputError(f"{place}: has {len(value)} entries, but {reason}")
        if isinstance(value, np.ndarray) and value.dtype.kind in "iuf":
            value = value[:1]  # Its rows are alike.
        elif len(index) + 1 == len(self.axes) and set(map(type, value)) <= plain:
            return
        for position, entry in enumerate(value):
            self._check_shape(name, (*index, position), entry, sizes)

    def _check_range(self, name: str, values: Array) -> None:
        given = values != np.inf if self.nullable else np.True_
        or_null = " (or null, for a pair that cannot be used)" if self.nullable else ""
        faults = [
            (given & ~np.isfinite(values), f"must be a finite number{or_null}"),
            (self.positive & (values <= 0), "must be above 0"),
            (
                values < self.least,
                f"must be at least {self.least:g}" if self.least else "must not be negative",
            ),
            (given & (values > self.most), f"must be at most {self.most:g}"),
        ]
        if self.kind is int:
            faults.append((values != np.round(values), "must be a whole number"))
        for wrong, cause in faults:
            if wrong.any():
                index = tuple(np.argwhere(wrong)[0].tolist())
                found = "NaN" if np.isnan(values[index]) else f"{values[index]:.12g}"
                raise InputError(f"{_place(name, index)}: {cause}, not {found}")


@dataclass(frozen=True)
class SiteList(Spec):
    """A set of site indexes, which is kept as a sorted tuple."""

    def convert(self, name: str, value: Any, sizes: dict[str, tuple[int, str]]) -> Any:
        if value is None:
            return ()
        if hasattr(value, "tolist"):
            value = value.tolist()
        if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
            expected = "a list of site indexes, such as [0, 2]"
            raise InputError(f"field {name!r}: expected {expected}, not {brief(value)}")
        entries, last = list(value), sizes["sites"][0] - 1
        for position, site in enumerate(entries):
            is_number = isinstance(site, REAL) and not isinstance(site, bool)
            if not is_number or not 0 <= site <= last or site != int(site):
                expected = f"a site index from 0 to {last}"
                place = _place(name, (position,))
                raise InputError(f"{place}: expected {expected}, not {brief(site)}")
        for site, times in Counter(map(int, entries)).items():
            if times > 1:
                advice = "list the index of each site once"
                raise InputError(f"field {name!r}: names site {site} {times} times; {advice}")
        return tuple(sorted(map(int, entries)))


@dataclass(frozen=True)
class SiteCount(Spec):
    """A limit on the number of open sites, or None for no limit."""

    kind: type = int

    def convert(self, name: str, value: Any, sizes: dict[str, tuple[int, str]]) -> Any:
        return None if value is None else super().convert(name, value, sizes)


@dataclass(frozen=True)
class Choice(Spec):
    """One of a few words."""

    kind: type = str
    words: tuple[str, ...] = ()

    def convert(self, name: str, value: Any, sizes: dict[str, tuple[int, str]]) -> Any:
        if not isinstance(value, str) or value not in self.words:
            expected = ", ".join(map(repr, self.words))
            raise InputError(f"field {name!r}: expected one of {expected}, not {brief(value)}")
        return str(value)


def _place(name: str, index: tuple[int, ...]) -> str:
    return f"field {name!r}" + "".join(f"[{position}]" for position in index)


def array(
    *axes: str | int,
    least: float = 0.0,
    most: float = LARGEST,
    positive: bool = False,
    nullable: bool = False,
    default: Any = MISSING,
) -> Any:
    """Declare a field of an `Instance` subclass that holds an array of numbers.

    Args:
        *axes: One entry for each dimension: "customers", "sites", a name of your own, or a fixed
            length. All fields that name the same axis must have the same length along it.
        least: The smallest value allowed.
        most: The largest value allowed.
        positive: Whether to refuse 0 as well.
        nullable: Whether None may mark a customer and a site that cannot be paired. The array
            holds infinity there, and the referee refuses a solution that uses the pair. The axes
            must then be ("customers", "sites").
        default: The value of the field when none is given. Without it, the field is required.

    Returns:
        The declaration, to assign in the class body. `Instance` has an example.
    """
    if nullable and axes != ("customers", "sites"):
        raise InputError(f"only a field along ('customers', 'sites') can be nullable, not {axes}")
    spec = Spec(axes, float, least, most, positive, nullable)
    return field(default=default, metadata={"spec": spec})


def number(
    *,
    least: float = 0.0,
    most: float = LARGEST,
    positive: bool = False,
    whole: bool = False,
    default: Any = MISSING,
) -> Any:
    """Declare a field of an `Instance` subclass that holds one number.

    Args:
        least: The smallest value allowed.
        most: The largest value allowed.
        positive: Whether to refuse 0 as well.
        whole: Whether the value must be a whole number. It is then kept as an `int`.
        default: The value of the field when none is given. Without it, the field is required.

    Returns:
        The declaration, to assign in the class body.
    """
    spec = Spec((), int if whole else float, least, most, positive)
    return field(default=default, metadata={"spec": spec})


def choice(*words: str, default: Any = MISSING) -> Any:
    """Declare a field that holds one of `words`."""
    return field(default=default, metadata={"spec": Choice(words=words)})


def flag(*, default: bool = False) -> Any:
    """Declare a field of an `Instance` subclass that is true or false.

    Args:
        default: The value of the field when none is given.

    Returns:
        The declaration, to assign in the class body.
    """
    return field(default=default, metadata={"spec": Spec(kind=bool)})
