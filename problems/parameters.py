"""Checks the arguments of a generator or an algorithm against the function's own signature."""

import inspect
import json
import os
from collections.abc import Callable, Mapping
from functools import cache
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Gt, Le

from problems.errors import InputError, brief, unknown

Count = Annotated[int, Ge(1)]
Whole = Annotated[int, Ge(0)]
Amount = Annotated[float, Ge(0)]
Positive = Annotated[float, Gt(0)]
Fraction = Annotated[float, Ge(0), Le(1)]


@cache
def parameters_of(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    """The keyword-only arguments of `function`."""
    try:
        signature = inspect.signature(function, eval_str=True)
    except NameError:  # An annotation names something that only a type checker imports.
        signature = inspect.signature(function)
    return {name: p for name, p in signature.parameters.items() if p.kind is p.KEYWORD_ONLY}


def check_arguments(function: Callable[..., Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """`given`, with each value checked against its annotation and converted to it."""
    parameters = parameters_of(function)
    for name in given:
        if name not in parameters:
            raise unknown("parameter", name, parameters)
    for name, parameter in parameters.items():
        if parameter.default is parameter.empty and name not in given:
            raise InputError(f"parameter {name!r} is missing and has no default")
    return {name: _checked(parameters[name], value) for name, value in given.items()}


def _checked(parameter: inspect.Parameter, value: Any) -> Any:
    place = f"parameter {parameter.name!r}"
    try:
        text = json.dumps(value, allow_nan=False, default=_plain)
    except (TypeError, ValueError):
        cause = "is not a finite number, text, a flag or a list of them"
        raise InputError(f"{place}: {brief(value)} {cause}") from None
    if parameter.annotation is parameter.empty or isinstance(parameter.annotation, str):
        return value

    from pydantic import ValidationError

    try:
        # Strict JSON takes a list for a tuple and 1 for 1.0, but not "1" or true for a number.
        return _adapter(parameter.annotation).validate_json(text, strict=True)
    except ValidationError as error:
        cause = error.errors()[0]["msg"].removeprefix("Input ")
        raise InputError(f"{place}: {cause}, not {brief(value)}") from None


@cache
def _adapter(annotation: Any) -> Any:
    from pydantic import ConfigDict, TypeAdapter

    return TypeAdapter(annotation, config=ConfigDict(arbitrary_types_allowed=True))


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else os.fspath(value)
