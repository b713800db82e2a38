"""Code that was registered in a script or a notebook, and so has no file of its own."""

import dataclasses
import inspect
import pickle
import site
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache, cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import joblib

from algorithms.import_path import PACKAGES
from harness.digests import digest
from problems import InputError

_PLAIN = (str, bytes, int, float, complex, type(None), type(...))


class ScriptCode:
    """An object with all the user's functions, classes and values that it reaches.

    A pickle would not do for the digest: it changes with the process and the notebook cell.
    """

    def __init__(self, root: Any) -> None:
        self._root = root
        self._seen: dict[int, Any] = {}
        self._modules: set[ModuleType] = set()
        self._mentioned: set[str] = set()
        self.digest = digest(self._describe(root))

    def mentions(self, name: str) -> bool:
        """Whether its code uses an attribute or a global of this name."""
        return name in self._mentioned

    def pickled(self) -> bytes:
        """By value, since a worker may not have the user's modules."""
        already = cloudpickle.list_registry_pickle_by_value()
        modules = [m for m in self._modules if m.__name__ not in {"__main__", *already}]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            return cloudpickle.dumps(self._root)
        except (pickle.PicklingError, TypeError) as error:
            advice = "create that inside the function, or move the code to a plug-in file"
            raise InputError(f"cannot be sent to a worker ({error}); {advice}") from None
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)

    def _describe(self, value: Any) -> Any:
        if isinstance(value, _PLAIN):
            return repr(value)
        if isinstance(value, tuple):
            return [self._describe(entry) for entry in value]
        if isinstance(value, set | frozenset):
            return [self._describe(entry) for entry in sorted(value, key=repr)]
        if id(value) in self._seen:
            return "again"
        self._seen[id(value)] = value  # Kept alive, so that its id is not used again.
        return [type(value).__name__, *map(self._describe, self._parts(value))]

    def _parts(self, value: Any) -> Iterator[Any]:
        if isinstance(value, list):
            yield from value
        elif isinstance(value, dict):
            yield from value.items()
        elif isinstance(value, CodeType):
            self._mentioned.update(value.co_names)
            yield from (value.co_code, value.co_consts, value.co_names, value.co_varnames)
        elif isinstance(value, ModuleType):
            yield value.__name__
            if self._is_users(value.__name__):
                yield from _members(value)
        elif isinstance(value, FunctionType | type):
            yield value.__qualname__
            if self._is_users(value.__module__):
                yield from _class_parts(value) if isinstance(value, type) else _reached(value)
            else:
                yield from _closure(value)
        else:
            yield from self._object_parts(value)

    def _object_parts(self, value: Any) -> Iterator[Any]:
        if isinstance(value, partial):
            yield from (value.func, value.args, value.keywords)
        elif isinstance(value, property):
            yield value.fget
        elif inspect.ismethod(value):
            yield from (value.__func__, value.__self__)
        elif isinstance(value, cached_property):
            yield value.func
        elif hasattr(value, "__wrapped__"):  # Compiled by numba, cached, or a class method.
            yield value.__wrapped__
        elif dataclasses.is_dataclass(value) or self._is_users(type(value).__module__):
            yield from (type(value), getattr(value, "__dict__", None))
        else:
            try:
                yield joblib.hash(value)
            except (pickle.PicklingError, TypeError):
                yield type(value).__qualname__

    def _is_users(self, name: str | None) -> bool:
        module = sys.modules.get(name or "")
        if module is None:
            return True
        file = getattr(module, "__file__", None)
        if name == "__main__" or (file and not _is_installed(file)):
            self._modules.add(module)
            return True
        return False


def _reached(function: FunctionType) -> Iterator[Any]:
    yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
    yield from _closure(function)
    for name in sorted(set(_names(function.__code__))):
        if name in function.__globals__ and not name.startswith("__"):
            yield function.__globals__[name]


def _closure(function: Any) -> Iterator[Any]:
    for cell in getattr(function, "__closure__", None) or ():
        try:
            yield cell.cell_contents
        except ValueError:  # The variable is not assigned yet.
            yield None


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _class_parts(kind: type) -> Iterator[Any]:
    yield kind.__bases__
    if dataclasses.is_dataclass(kind):
        yield [(field.name, dict(field.metadata)) for field in dataclasses.fields(kind)]
    yield from _members(kind)


def _members(owner: Any) -> Iterator[Any]:
    for name, member in vars(owner).items():
        if not name.startswith(("__", "_abc_")) or isinstance(member, FunctionType):
            yield name, member


@cache
def _is_installed(file: str) -> bool:
    ours = [Path(__file__).parents[2] / name for name in PACKAGES]
    libraries = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return any(Path(file).is_relative_to(folder) for folder in [*map(str, ours), *libraries])
