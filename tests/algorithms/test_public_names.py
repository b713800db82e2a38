"""The textbook methods get nothing that a user's method cannot have."""

import ast
import inspect
import sys
from importlib import import_module

import pytest

from algorithms.registry import get_algorithm

TEXTBOOK = ("tabu", "vns", "annealing", "subgradient", "volume", "bundle")
OURS, LIBRARIES = ("algorithms", "problems"), ("annotated_types", "numpy", "scipy")
BACK_DOORS = ("importlib", "sys", "__import__", "vars", "eval", "exec")


def private_uses(source):
    """What `source` uses of the suite beyond the `__all__` of its packages."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and node.module in OURS and not node.level:
            public = import_module(node.module).__all__
            yield from (alias.name for alias in node.names if alias.name not in public)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            is_from = isinstance(node, ast.ImportFrom)
            for module in [node.module or "."] if is_from else [a.name for a in node.names]:
                package = module.partition(".")[0]
                if package in BACK_DOORS or package not in {*LIBRARIES, *sys.stdlib_module_names}:
                    yield module
        elif isinstance(node, ast.Attribute) and node.attr.startswith("_"):
            is_own = isinstance(node.value, ast.Name) and node.value.id == "self"
            yield from [] if is_own else [node.attr]
        elif isinstance(node, ast.Name) and node.id in BACK_DOORS:
            yield node.id


@pytest.mark.parametrize("name", TEXTBOOK)
def test_a_textbook_method_is_one_short_file_of_public_names(name):
    source = inspect.getsource(inspect.getmodule(get_algorithm(name).function))
    assert list(private_uses(source)) == []
    assert len(source.splitlines()) < 200


@pytest.mark.parametrize(
    "source",
    [
        "from algorithms import clock",
        "from algorithms.search.landscape import Design",
        "import algorithms",
        "from . import ga",
        "run.search()._landscape",
        "import importlib",
    ],
)
def test_private_names_are_noticed(source):
    assert len(list(private_uses(source))) == 1
