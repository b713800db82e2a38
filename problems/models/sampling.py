"""Random data for the generators."""

import math
import zlib
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from problems.errors import InputError, brief
from problems.fields import LARGEST, Array
from problems.geometry import euclidean, random_points

_EXPECTED = 'should be a number from 0 up, a list of them, or a range such as "1..10"'


def _parsed(values: Any) -> Array:
    """The number, the list, or the two ends of the range. Raises ValueError if it is none."""
    if isinstance(values, str):
        low, high = map(float, values.split(".."))
        if low > high:
            raise ValueError(values)
        values = [low, high]
    entries = values if isinstance(values, list) else [values]
    if not all(type(entry) in (int, float) and 0 <= entry <= LARGEST for entry in entries):
        raise ValueError(values)
    return np.array(values, dtype=np.float64)


class _ValuesCheck:
    """Gives pydantic one message for `Values`, where a union would give three."""

    def __get_pydantic_core_schema__(self, *_: Any) -> Any:
        from pydantic_core import PydanticCustomError, core_schema

        def check(values: Any) -> Any:
            try:
                _parsed(values)
            except ValueError:
                raise PydanticCustomError("values", _EXPECTED) from None
            return values

        return core_schema.no_info_plain_validator_function(check)


# One number for all, a list with one each, or a range "low..high" to draw from uniformly. A range
# is text because a study crosses lists.
Values = Annotated[float | list[float] | str, _ValuesCheck()]


@dataclass(frozen=True)
class Sampler:
    """Each named quantity has its own stream, so that no draw depends on another parameter."""

    seed: int

    def stream(self, name: str) -> np.random.Generator:
        return np.random.default_rng([zlib.crc32(name.encode()), self.seed])

    def uniform(self, name: str, low: float, high: float, count: int | tuple[int, int]) -> Array:
        """Uniform in (low, high], so that a range from 0 gives positive numbers."""
        return high - (high - low) * self.stream(name).random(count)

    def values(self, name: str, values: Values, count: int, *, whole: bool = False) -> Array:
        """What the parameter `name` asks for. With `whole`, a range gives whole numbers."""
        place = f"parameter {name!r}"
        try:
            numbers = _parsed(values)
        except ValueError:
            raise InputError(f"{place}: {_EXPECTED}, not {brief(values)}") from None
        if not isinstance(values, str):
            if numbers.ndim and len(numbers) != count:
                raise InputError(f"{place}: has {len(numbers)} entries, but needs {count}")
            return np.full(count, numbers)
        low, high = numbers
        if not whole:
            return self.uniform(name, low, high, count)
        if math.ceil(low) > high:
            raise InputError(f"{place}: the range {values!r} holds no whole number")
        return np.ceil(self.uniform(name, math.ceil(low) - 1, math.floor(high), count))

    def square(self, customers: int, sites: int, side: float) -> tuple[Array, dict[str, Any]]:
        """Points uniform in a square: their distances, and their coordinates as fields."""
        homes = random_points(self.stream("customers"), customers, side)
        places = random_points(self.stream("sites"), sites, side)
        return euclidean(homes, places), {"customer_coordinates": homes, "site_coordinates": places}


def service_costs(distance: Array, demand: Array, max_distance: float | None = None) -> Array:
    """Distance × demand for each pair. A pair further apart than `max_distance` is unusable."""
    cost = distance * demand[:, None]
    return cost if max_distance is None else np.where(distance > max_distance, np.inf, cost)


def a_fifth(sites: int) -> int:
    """How many sites a generator's defaults aim to open."""
    return max(round(sites / 5), 1)
