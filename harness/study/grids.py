"""Crosses the lists in a table of settings."""

import itertools
import math
from collections.abc import Callable, Collection, Iterator, Mapping
from inspect import Parameter
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from problems import InputError
from problems.parameters import parameters_of


class Grid:
    """Every combination of the listed values of `function`'s parameters.

    A parameter that takes nothing but a list, such as a range, is crossed over a list of lists.
    So are the settings named in `lists`.
    """

    def __init__(
        self,
        table: Mapping[str, Any],
        function: Callable[..., Any] | None,
        lists: Collection[str] = (),
    ) -> None:
        parameters = parameters_of(function) if function else {}
        self._choices: dict[str, list[Any]] = {}
        for name, value in table.items():
            own_depth = 1 if name in lists else _parameter_depth(parameters.get(name))
            self._choices[name] = value if _depth(value) > own_depth else [value]
            if not self._choices[name]:
                raise InputError(f"parameter {name!r}: the list is empty, so nothing would run")

    @property
    def size(self) -> int:
        return math.prod(map(len, self._choices.values()))

    @property
    def crossed(self) -> list[str]:
        """The parameters that have several values."""
        return [name for name, values in self._choices.items() if len(values) > 1]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for values in itertools.product(*self._choices.values()):
            yield dict(zip(self._choices, values, strict=True))


def path_parameters(function: Callable[..., Any]) -> set[str]:
    """The parameters that are annotated as paths."""
    parameters = parameters_of(function).items()
    return {name for name, p in parameters if Path in alternatives(p.annotation)}


def words(settings: Mapping[str, Any]) -> str:
    """Settings as they appear in a name or a label."""
    return " ".join(f"{name}={value}" for name, value in settings.items())


def _depth(value: Any) -> int:
    return 1 + max(map(_depth, value), default=0) if isinstance(value, list | tuple) else 0


def _parameter_depth(parameter: Parameter | None) -> int:
    if parameter is None:
        return 0
    if parameter.annotation is parameter.empty:
        return _depth(parameter.default)
    return _annotation_depth(parameter.annotation)


def _annotation_depth(annotation: Any) -> int:
    depths = []
    for alternative in alternatives(annotation):
        kind = get_origin(alternative) or alternative
        is_collection = isinstance(kind, type) and issubclass(kind, Collection)
        if is_collection and not issubclass(kind, str | Mapping):
            depths.append(1 + max(map(_annotation_depth, get_args(alternative)), default=0))
        elif alternative is not NoneType:
            depths.append(0)
    return min(depths, default=0)


def alternatives(annotation: Any) -> list[Any]:
    """The types that an annotation allows."""
    if get_origin(annotation) is Annotated:
        return alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [kind for member in get_args(annotation) for kind in alternatives(member)]
    return [annotation]
