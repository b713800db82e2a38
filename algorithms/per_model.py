"""Finds a method's code for a model: the module named after it in the method's `models` folder."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from algorithms import clock
from problems import Problem
from problems.registry import built_in


def has_module(method: str, problem: Problem) -> bool:
    """Whether the package `method` has code of its own for `problem`."""
    return problem.name in built_in() and find_spec(_name(method, problem)) is not None


def model_module(method: str, problem: Problem) -> ModuleType:
    """That code, imported off the clock."""
    return load(_name(method, problem))


def model_source(method: str, problem: Problem) -> str:
    """The text of that code."""
    spec = find_spec(_name(method, problem))
    return Path(spec.origin).read_text(encoding="utf-8") if spec and spec.origin else ""


def load(name: str) -> ModuleType:
    """Import a module off the clock."""
    with clock.paused():
        return import_module(name)


def _name(method: str, problem: Problem) -> str:
    return f"{method}.models.{problem.name.replace('-', '_')}"
