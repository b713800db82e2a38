"""Fields that the user gives by name, beside those that a file holds."""

from collections.abc import Mapping
from dataclasses import MISSING, fields
from typing import Any

import numpy as np

from problems.errors import InputError, unknown
from problems.problem import Problem


def required_fields(problem: Problem) -> list[str]:
    """The fields of `problem` that have no default."""
    return [field.name for field in fields(problem.instance) if field.default is MISSING]


def expand_settings(
    problem: Problem, settings: Mapping[str, Any], sizes: Mapping[str, int]
) -> dict[str, Any]:
    """`settings` as fields. One number for an array stands for each of its entries."""
    specs = problem.instance.specs()
    expanded = dict(settings)
    for name, value in settings.items():
        if name not in specs:
            raise unknown(f"{problem.name} field", name, specs)
        axes = specs[name].axes
        if not axes or isinstance(value, bool) or not isinstance(value, int | float | np.number):
            continue
        lengths = {**sizes, **_listed_lengths(problem, settings)}
        shape = [axis if isinstance(axis, int) else lengths.get(axis, 0) for axis in axes]
        if 0 in shape:
            raise InputError(f"field {name!r}: give a list, one entry for each of the {axes[0]}")
        expanded[name] = np.full(shape, value)
    return expanded


def _listed_lengths(problem: Problem, settings: Mapping[str, Any]) -> dict[str | int, int]:
    """The lengths of other axes, such as scenarios, that lists among the settings give."""
    return {
        spec.axes[0]: len(settings[name])
        for name, spec in problem.instance.specs().items()
        if spec.axes
        and spec.axes[0] not in ("customers", "sites")
        and isinstance(settings.get(name), list | tuple | np.ndarray)
    }
