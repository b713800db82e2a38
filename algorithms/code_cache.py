"""Where compiled code is kept between processes.

numba's own cache misses an edit to a callee in another file, needs a writable folder beside the
source, and starts afresh for each install. Here each function is cached in a folder named after a
digest of its module, of all that the module imports from this package, and of the constants and
functions that those modules take from `problems`.
"""

import atexit
import hashlib
import importlib
import inspect
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import numpy as np
from filelock import FileLock
from numba.core.caching import UserProvidedCacheLocator
from platformdirs import user_cache_path

_IMPORT = re.compile(r"^from ((?:algorithms|problems)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


class Locator(UserProvidedCacheLocator):
    """The digest says all about the source, so neither its place nor its date counts."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return Path(py_file).parent.name

    def get_source_stamp(self) -> int:
        return 0


@contextmanager
def caching(modules: tuple[str, ...], tag: str = "") -> Iterator[Path]:
    """Cache the functions jitted inside, in a folder that changes with the source of `modules`."""
    config = numba.config
    usual = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    versions = f"numba-{numba.__version__}-numpy-{np.__version__}"
    folder = _cache_root() / versions / (tag + _digest(modules))
    config.CACHE_DIR = str(folder)
    config.CACHE_LOCATOR_CLASSES = f"{__name__}.{Locator.__name__}"
    try:
        yield folder
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = usual


@contextmanager
def sole_writer(lock_file: Path) -> Iterator[None]:
    """Wait for any other process that compiles the same function, so that its work is reused.

    Two at once could also mix up numba's index of the function's versions. A caller is locked
    before its callees, so no two processes wait for each other.
    """
    with ExitStack() as held:
        with suppress(OSError, NotImplementedError):  # Some network disks have no locks.
            held.enter_context(FileLock(lock_file, is_singleton=True))
        yield


@cache
def _cache_root() -> Path:
    chosen = os.environ.get("DEPOTBENCH_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    root = Path(chosen) if chosen else user_cache_path("depotbench")
    if _is_writable(root):
        return root
    # Cached code is run, so a folder in the shared temporary space must be this user's alone.
    user = os.getuid() if hasattr(os, "getuid") else None
    root = Path(tempfile.gettempdir(), f"depotbench-cache-{user}")
    if _is_writable(root):
        status = root.lstat()
        if user is None or (status.st_uid == user and not status.st_mode & 0o077):
            return root
    root = Path(tempfile.mkdtemp(prefix="depotbench-"))
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    return root


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def _digest(modules: tuple[str, ...]) -> str:
    sources: dict[str, str] = {}
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        if module not in sources:
            sources[module] = _source(module)
            for package, names in _IMPORT.findall(sources[module]):
                if package.startswith("problems"):
                    _add_definitions(sources, vars(importlib.import_module(package)), names)
                else:
                    waiting += [package, *(f"{package}.{name}" for name in _words(names))]
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:16]


def _add_definitions(sources: dict[str, str], namespace: dict[str, Any], text: str) -> None:
    """Add what `text` names in a module of `problems`, if numba could compile it in.

    Whole files would be too much: an edit to a reader or a model's class changes no compiled code.
    """
    for name in _words(text):
        value, key = namespace.get(name), f"{namespace['__name__']}:{name}"
        if key in sources or name.startswith("__"):
            continue
        if _is_constant(value):
            sources[key] = repr(value.tolist() if isinstance(value, np.ndarray) else value)
        elif inspect.isfunction(value) and value.__module__.startswith("problems"):
            sources[key] = _function_source(value)
            _add_definitions(sources, value.__globals__, sources[key])
        elif inspect.ismodule(value) and value.__name__.startswith("problems"):
            sources[key] = _source(value.__name__)


def _is_constant(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return isinstance(value, int | float | str | np.generic | np.ndarray)


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", text)


@cache
def _function_source(function: FunctionType) -> str:
    return inspect.getsource(function)


@cache
def _source(module: str) -> str:
    path = Path(__file__).parents[1].joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else ""
