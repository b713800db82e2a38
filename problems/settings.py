"""Fields that the user gives by name, beside those that a file holds."""

from collections.abc import Mapping
from dataclasses import MISSING, fields
from typing import Any

import numpy as np

from problems.errors import unknown
from problems.fields import Spec
from problems.instance import Instance
from problems.problem import Problem


def required_fields(model: Problem | type[Instance]) -> list[str]:
    """The fields of a model, or of one of its instance classes, that have no default."""
    kind = model.instance if isinstance(model, Problem) else model
    return [field.name for field in fields(kind) if field.default is MISSING]


def expand_settings(
    settings: Mapping[str, Any], specs: Mapping[str, Spec], sizes: Mapping[str, int]
) -> dict[str, Any]:
    """`settings` as fields. One number for an array stands for each of its entries.

    An axis that `sizes` lacks, such as scenarios, is as long as a list among the settings, or 1.
    """
    lengths: dict[str | int, int] = {}
    for name, value in settings.items():
        if name not in specs:
            raise unknown("field to set", name, specs)
        if specs[name].axes and isinstance(value, list | tuple):
            lengths[specs[name].axes[0]] = len(value)
    lengths.update(sizes.items())
    expanded = dict(settings)
    for name, value in settings.items():
        if specs[name].axes and isinstance(value, int | float | np.number):
            shape = [a if isinstance(a, int) else lengths.get(a, 1) for a in specs[name].axes]
            expanded[name] = np.full(shape, value)
    return expanded
