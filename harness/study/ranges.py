"""The values that tuning may give a parameter: the key `tune` of an [[algorithms]] block."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from algorithms.registry import Algorithm
from harness.study.grids import alternatives
from problems import InputError
from problems.errors import brief, located, unknown
from problems.parameters import parameters_of

_NUMBER = r"[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?"
_INTERVAL = re.compile(rf"\s*({_NUMBER})\s*\.\.(?!\.)\s*({_NUMBER})(\s+log)?\s*")
_WHOLE = re.compile(r"[-+]?\d+")
# Optuna keeps numbers as floats, which hold whole numbers exactly up to about here.
LARGEST = 1e15


@dataclass(frozen=True)
class Interval:
    """The numbers from `low` to `high`, both included. With `log`, on a logarithmic scale."""

    low: float
    high: float
    whole: bool
    log: bool

    def __str__(self) -> str:
        return f"{self.low}..{self.high}{' log' * self.log}"


# A list holds the choices.
Range = Interval | list[Any]


def read_ranges(
    table: Mapping[str, Any], params: Mapping[str, Any], algorithm: Algorithm | None
) -> dict[str, Range]:
    """The ranges of `table`. `params` are the block's own, and a command has no `algorithm`."""
    defaults = {**(algorithm.defaults if algorithm else {}), **params}
    ranges = {}
    for name, given in table.items():
        if algorithm and name not in parameters_of(algorithm.function):
            raise unknown("parameter", name, parameters_of(algorithm.function))
        with located(f"parameter {name!r}"):
            if name not in defaults:
                raise InputError("it has no default to compare with; give one in 'params'")
            ranges[name] = _range(given, _takes_reals(name, defaults, algorithm))
    return ranges


def check_ranges(
    ranges: Mapping[str, Range], params: Mapping[str, Any], check: Callable[[dict[str, Any]], Any]
) -> None:
    """Have `check` try every choice, and both ends of every interval."""
    for name, values in ranges.items():
        for value in (values.low, values.high) if isinstance(values, Interval) else values:
            check({**params, name: value})


def finite_values(values: Range) -> Sequence[Any] | None:
    """All the values of a range, unless it is one of real numbers."""
    if not isinstance(values, Interval):
        return values
    return range(int(values.low), int(values.high) + 1) if values.whole else None


def _range(given: Any, reals: bool) -> Range:
    if isinstance(given, list):
        if not given:
            raise InputError("the list of choices is empty")
        if any(choice is None for choice in given):
            raise InputError("None cannot be a choice, since a study file cannot hold it")
        return list({repr(choice): choice for choice in given}.values())
    if not isinstance(given, str) or not (match := _INTERVAL.fullmatch(given)):
        expected = 'a range such as "20..200" or "0.001..0.1 log", or a list of choices'
        raise InputError(f"expected {expected}, not {brief(given)}; a fixed value goes in 'params'")
    low, high, log = float(match[1]), float(match[2]), bool(match[3])
    if not math.isfinite(high - low) or max(-low, high) > LARGEST:
        raise InputError(f"the ends of {brief(given)} must be within ±{LARGEST:g}")
    if low >= high:
        raise InputError(f"the first end of {brief(given)} must be below the second")
    if log and low <= 0:
        raise InputError(f"a logarithmic range must start above 0, unlike {brief(given)}")
    if not reals and _WHOLE.fullmatch(match[1]) and _WHOLE.fullmatch(match[2]):
        return Interval(int(low), int(high), True, log)
    return Interval(low, high, False, log)


def _takes_reals(name: str, defaults: Mapping[str, Any], algorithm: Algorithm | None) -> bool:
    """Whether "0..1" means all the numbers between, by the annotation or else by the default."""
    if algorithm is None:
        return isinstance(defaults[name], float)
    kinds = alternatives(parameters_of(algorithm.function)[name].annotation)
    return float in kinds or (int not in kinds and isinstance(defaults[name], float))
