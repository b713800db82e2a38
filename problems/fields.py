"""How a model declares its fields, and how their values are checked."""

from dataclasses import MISSING, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError, brief

Array = NDArray[np.float64]

# A cost is a product of up to five fields, which must stay within a float.
LARGEST = 1e50

REAL = int | float | np.integer | np.floating


@dataclass(frozen=True)
class Spec:
    """What a field may hold. An axis is a fixed length, or a name that fields share."""

    axes: tuple[str | int, ...] = ()
    kind: type = float
    least: float = 0.0
    most: float = LARGEST
    positive: bool = False

    def convert(self, name: str, value: Any, sizes: dict[str, tuple[int, str]]) -> Any:
        """`value` as a read-only array or a scalar. `sizes` collects each axis's length."""
        if self.kind is bool:
            if not isinstance(value, bool | np.bool_):
                raise InputError(f"field {name!r}: expected true or false, not {brief(value)}")
            return bool(value)
        if hasattr(value, "to_numpy"):
            value = value.to_numpy()
        self._check_shape(name, (), value, sizes)
        try:
            values = np.array(value, dtype=np.float64, order="C")
        except OverflowError:
            raise InputError(f"field {name!r}: a number is above {LARGEST:g}") from None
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
        if len(index) == len(self.axes):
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
        elif len(index) + 1 == len(self.axes) and set(map(type, value)) <= {int, float}:
            return
        for position, entry in enumerate(value):
            self._check_shape(name, (*index, position), entry, sizes)

    def _check_range(self, name: str, values: Array) -> None:
        faults = [
            (~np.isfinite(values), "must be a finite number"),
            (self.positive & (values <= 0), "must be above 0"),
            (
                values < self.least,
                f"must be at least {self.least:g}" if self.least else "must not be negative",
            ),
            (values > self.most, f"must be at most {self.most:g}"),
        ]
        if self.kind is int:
            faults.append((values != np.round(values), "must be a whole number"))
        for wrong, cause in faults:
            if wrong.any():
                index = tuple(np.argwhere(wrong)[0].tolist())
                found = "NaN" if np.isnan(values[index]) else f"{values[index]:.12g}"
                raise InputError(f"{_place(name, index)}: {cause}, not {found}")


def _place(name: str, index: tuple[int, ...]) -> str:
    return f"field {name!r}" + "".join(f"[{position}]" for position in index)


def array(
    *axes: str | int, least: float = 0.0, most: float = LARGEST, positive: bool = False
) -> Any:
    """Declare an array field, such as `array("customers", "sites")`."""
    return field(metadata={"spec": Spec(axes, float, least, most, positive)})


def number(
    *,
    least: float = 0.0,
    most: float = LARGEST,
    positive: bool = False,
    whole: bool = False,
    default: Any = MISSING,
) -> Any:
    """Declare a field that holds one number."""
    spec = Spec((), int if whole else float, least, most, positive)
    return field(default=default, metadata={"spec": spec})


def flag(*, default: bool = False) -> Any:
    """Declare a field that is true or false."""
    return field(default=default, metadata={"spec": Spec(kind=bool)})
