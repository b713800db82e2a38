"""The keys of a study file."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from annotated_types import Le, MinLen

from harness.report.settings import DEFAULT_COLUMNS
from problems import InputError
from problems.errors import brief, unknown
from problems.parameters import Count, Fraction, Positive, Whole, check_arguments

FORMAT = 1

Seed = Annotated[Whole, Le(2**63 - 1)]
Text = Annotated[str, MinLen(1)]
Table = TypeVar("Table")

# The keys whose list may be given as one text.
_LISTS = ("files", "plugins", "by", "algorithms", "columns", "group_by")


@dataclass(frozen=True, kw_only=True)
class Budget:
    """What a study sets for all its runs, and an [[algorithms]] block for its own."""

    seeds: Annotated[list[Seed], MinLen(1)] | None = None
    time_limit: Positive | None = None
    gap: Fraction | None = None
    evaluations: Count | None = None
    memory_limit_mb: Positive | None = None


@dataclass(frozen=True, kw_only=True)
class Header(Budget):
    """The keys above the first block."""

    format: int = FORMAT
    title: Text | None = None
    by: list[Text] = field(default_factory=list)
    plugins: list[Text] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class InstancesBlock:
    problem: Text | None = None
    generate: dict[str, Any] | None = None
    files: list[Text] | None = None
    format: Text | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    algorithms: Annotated[list[Text], MinLen(1)] | None = None
    split: Literal["training", "test"] | None = None


@dataclass(frozen=True, kw_only=True)
class AlgorithmsBlock(Budget):
    name: Text
    label: Text | None = None
    command: Annotated[list[str], MinLen(1)] | None = None
    folder: Text | None = None
    params: dict[str, Any] = field(default_factory=dict)
    tune: dict[str, Any] = field(default_factory=dict)
    tune_for: Literal["objective", "bound"] = "objective"


@dataclass(frozen=True, kw_only=True)
class ReportBlock:
    columns: Annotated[list[Text], MinLen(1)] = field(default_factory=lambda: list(DEFAULT_COLUMNS))
    group_by: list[Text] = field(default_factory=list)
    control: Text | None = None
    budgets: list[Positive] = field(default_factory=list)
    families: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class PublishedBlock:
    name: Text
    file: Text
    problem: Text | None = None
    decimal: Literal["point", "comma"] | None = None


def read_table(kind: type[Table], table: Any, *, others: tuple[str, ...] = ()) -> Table:
    """`table`, checked as a `kind`. The keys in `others` are the caller's to read."""
    if not isinstance(table, Mapping):
        raise InputError(f"expected a table of keys and values, not {brief(table)}")
    known = [key.name for key in fields(kind)]  # type: ignore[arg-type]
    given = {key: plain(value) for key, value in table.items() if key not in others}
    for key, value in given.items():
        if key not in known:
            raise _unknown_key(key, [*known, *others], kind)
        if key == "command" and isinstance(value, str):
            example = '["./solver", "{instance}"]'
            raise InputError(f"key 'command': there is no shell, so give a list, as in {example}")
        if key in _LISTS and isinstance(value, str):
            given[key] = [value]
        elif isinstance(value, dict):  # Its values are checked against their own function.
            given[key] = {}
    try:
        checked = check_arguments(kind, given)
    except InputError as error:
        raise InputError(str(error).replace("parameter", "key", 1)) from None
    tables = {key: plain(table[key]) for key, value in checked.items() if value == {}}
    return kind(**checked | tables)


def _unknown_key(key: str, known: list[str], kind: type) -> InputError:
    if kind is not Header and key in (other.name for other in fields(Header)):
        return InputError(f"key {key!r} belongs at the top of the study, above the first block")
    if kind is not ReportBlock and key in (other.name for other in fields(ReportBlock)):
        return InputError(f"key {key!r} belongs in the table [report]")
    return unknown("key", key, known)


def plain(value: Any) -> Any:
    """`value` as TOML would give it, where Python offers other ways to write it."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(entry) for entry in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value
