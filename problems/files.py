"""Instances and solutions in files. Every fault is an InputError that names the file."""

import json
import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from problems.documents import (
    instance_from_dict,
    instance_to_dict,
    solution_from_dict,
    solution_to_dict,
)
from problems.errors import InputError, located, unknown
from problems.formats import FORMATS, read_benchmark
from problems.instance import Instance
from problems.json_size import check_json_size
from problems.limits import check_cells
from problems.problem import Problem
from problems.registry import built_in, get_problem
from problems.settings import expand_settings
from problems.solution import Solution
from problems.text import decode, read_bytes, write_text

FORMAT_NAMES = ("json", *FORMATS)

PathLike = str | os.PathLike[str]


def read_instance(
    path: PathLike,
    *,
    problem: str | None = None,
    format: str | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Instance:
    """Read an instance from a JSON file or from a public benchmark file.

    Args:
        path: The file.
        problem: The model to read a benchmark file as. For a JSON file it must agree with the
            model that the file names, except that a `capacitated` instance may be read as
            `split-capacitated`.
        format: The file's format, such as "orlib". It is needed only where the file leaves a doubt.
        settings: Fields to supply or replace, such as `{"p": 5}` or `{"capacity": 8000}`.

    Returns:
        The instance. It is named after the file, unless the file gives a name.

    Raises:
        InputError: If the file cannot be read, or holds no valid instance.

    Examples:
        >>> from depotbench import generate, read_instance, write_instance
        >>> write_instance(generate("p-median", customers=6, sites=4, p=2), "small.json")
        >>> read_instance("small.json", settings={"p": 3}).p
        3
    """
    file = Path(path)
    name = file.stem.encode(errors="replace").decode()
    with located(path):
        if format is not None and format not in FORMAT_NAMES:
            raise unknown("format", format, FORMAT_NAMES)
        if problem is not None:
            get_problem(problem)
        check_json_size(file)
        data = read_bytes(file)
        text = decode(data, padded=True)
        looks_like_json = file.suffix.lower() == ".json" or text.lstrip()[:1] in ("{", "[")
        if format == "json" or (format is None and looks_like_json):
            return _json_instance(_parse(decode(data)), name, problem, settings or {})
        return read_benchmark(
            text, name=name, problem=problem, format=format, settings=settings or {}
        )


def write_instance(instance: Instance, path: PathLike) -> None:
    """Write an instance as JSON. Reading it back gives the same numbers, bit for bit.

    Args:
        instance: The instance to write.
        path: The file, which is replaced if it exists.
    """
    write_text(path, _dump(instance_to_dict(instance)))


def read_solution(path: PathLike) -> Solution:
    """Read a solution from a JSON file. Only `check` can tell whether it is feasible.

    Args:
        path: The file, which may also hold the output of `depotbench solve --json`.

    Returns:
        The solution.

    Raises:
        InputError: If the file cannot be read, or holds no solution.
    """
    with located(path):
        return solution_from_dict(_parse(decode(read_bytes(Path(path)))))


def write_solution(solution: Solution, problem: Problem | str, path: PathLike) -> None:
    """Write a solution as JSON.

    Args:
        solution: The solution to write.
        problem: Its model, or the model's name. Only the parts that the model uses are written.
        path: The file, which is replaced if it exists.
    """
    model = get_problem(problem) if isinstance(problem, str) else problem
    write_text(path, _dump(solution_to_dict(solution, model)))


def _json_instance(
    document: Any, name: str, problem: str | None, settings: Mapping[str, Any]
) -> Instance:
    if isinstance(document, dict):
        if problem is not None and document.setdefault("problem", problem) != problem:
            if not _is_variant(problem, document["problem"]):
                raise InputError(f"the file holds a {document['problem']} instance, not {problem}")
            document["problem"] = problem
        if document.get("name") in (None, ""):
            document["name"] = name
        for field, value in document.items():
            if value and isinstance(value, list) and isinstance(value[0], list):
                check_cells(len(value) * len(value[0]), f"field {field!r}")
    instance = instance_from_dict(document)
    if not settings:
        return instance
    specs = instance.specs() | instance.side_specs()
    return replace(instance, **expand_settings(settings, specs, instance.sizes))


def _is_variant(problem: str, other: Any) -> bool:
    """Whether both are built in, and the first puts the very fields of `other` to another use."""
    if not isinstance(other, str) or not {problem, other} <= built_in().keys():
        return False
    kind, base = get_problem(problem).instance, get_problem(other).instance
    return issubclass(kind, base) and kind.specs() == base.specs()


def _parse(text: str) -> Any:
    """NaN and Infinity pass here, since the check of their field can say where they are."""
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: broken JSON: {error.msg.removesuffix(' at')}") from None
    except RecursionError:
        raise InputError("broken JSON: it is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("broken JSON: a number has too many digits") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, times in Counter(key for key, _ in pairs).items():
        if times > 1:
            raise InputError(f"field {key!r} is given {times} times")
    return dict(pairs)


def _dump(document: dict[str, Any]) -> str:
    """One field to a line, and one line for each row of a matrix."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    lines = []
    for key, value in document.items():
        if value and isinstance(value, list) and isinstance(value[0], list):
            rows = ",\n    ".join(map(encode, value))
            lines.append(f"  {encode(key)}: [\n    {rows}\n  ]")
        else:
            lines.append(f"  {encode(key)}: {encode(value)}")
    return "{\n" + ",\n".join(lines) + "\n}\n"
