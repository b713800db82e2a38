"""Instances and solutions as plain data, in the form that their JSON files have."""

import math
from collections.abc import Mapping
from dataclasses import MISSING, fields
from typing import Any

import numpy as np

from problems.errors import InputError, brief, unknown
from problems.instance import Instance
from problems.problem import Problem
from problems.registry import get_problem, problem_of
from problems.side_constraints import unusable_pairs
from problems.solution import Solution

FORMAT = 1


def instance_to_dict(instance: Instance) -> dict[str, Any]:
    """`instance` as plain data. Labels and side constraints that are not set are left out."""
    document = {"format": FORMAT, "problem": problem_of(instance).name, "name": instance.name}
    labels = [label.name for label in fields(Instance) if "side" not in label.metadata]
    for name in [*instance.specs(), *instance.side_fields(), *labels]:
        value = getattr(instance, name)
        if isinstance(value, np.ndarray):
            null = np.isinf(value)
            document[name] = (
                np.where(null, np.array(None), value) if null.any() else value
            ).tolist()
        elif name in instance.specs() or value:
            document[name] = list(value) if isinstance(value, tuple) else value
    return document


def instance_from_dict(document: Any) -> Instance:
    """The instance that `document` describes, checked whole."""
    given = _fields_of(document, "an instance")
    for name in ("format", "problem"):
        if name not in document:
            raise InputError(f"field {name!r} is missing")
    problem = get_problem(given.pop("problem"))
    kind = problem.instance_class(given)
    if kind is problem.by_coordinates and "cost" in given:
        raise InputError("fields 'cost' and 'distance' both give the costs; leave one out")
    known = {field.name: field for field in fields(kind)}
    for name in given:
        if name not in known:
            raise unknown(f"{problem.name} field", name, known)
    for name, field in known.items():
        if field.default is MISSING and name not in given:
            other = ", or 'distance' with coordinates" if problem.by_coordinates else ""
            needs = f"{problem.name} needs it{other if name == 'cost' else ''}"
            raise InputError(f"field {name!r} is missing; {needs}")
    instance = kind(**given)
    if unusable_pairs(instance) is not None:
        for name in (name for name, spec in instance.specs().items() if spec.nullable):
            _refuse_infinity(name, given[name])
    return instance


def _refuse_infinity(name: str, rows: Any) -> None:
    """JSON has no infinity, and a number such as 1e999, which reads as one, may be a slip."""
    for customer, row in enumerate(rows):
        if isinstance(row, list) and math.inf in row:
            cause = "must be a finite number (or null, for a pair that cannot be used), not inf"
            raise InputError(f"field {name!r}[{customer}][{row.index(math.inf)}]: {cause}")


def solution_to_dict(solution: Solution, problem: Problem) -> dict[str, Any]:
    """The parts of `solution` that `problem` uses, as plain data."""
    document: dict[str, Any] = {"format": FORMAT}
    for part in problem.parts:
        document[part] = [list(e) if isinstance(e, tuple) else e for e in getattr(solution, part)]
    return document


def solution_from_dict(document: Any) -> Solution:
    """The solution in `document`, which may also be a result with a "solution" inside."""
    if isinstance(document, Mapping) and "solution" in document:
        document = document["solution"]
    given = _fields_of(document, "a solution")
    given.pop("objective", None)  # The referee works it out again.
    known = [field.name for field in fields(Solution)]
    for name in given:
        if name not in known:
            raise unknown("solution field", name, known)
    if "open" not in given:
        raise InputError("field 'open' is missing")
    return Solution(**given)


def _fields_of(document: Any, what: str) -> dict[str, Any]:
    if not isinstance(document, Mapping):
        raise InputError(f"expected {what} as one JSON object, not {brief(document)}")
    given = dict(document)
    version = given.pop("format", FORMAT)
    if type(version) is int and version > FORMAT:
        newest = f"this release reads up to format {FORMAT}; upgrade depotbench"
        raise InputError(f"field 'format': the file has format {version}, and {newest}")
    if isinstance(version, bool) or version != FORMAT:
        raise InputError(f"field 'format': expected {FORMAT}, not {brief(version)}")
    return given
