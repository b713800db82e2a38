"""Loads plug-ins from files and entry points, and remembers what each of them registered."""

import importlib
import sys
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from algorithms.import_path import name_clash
from harness.plugins.files import PluginFile
from harness.plugins.registries import Entry, additions, module_of, remove
from problems import InputError

ENTRY_POINTS = "depotbench.plugins"

Origin = PluginFile | EntryPoint

_origins: dict[Entry, tuple[Any, Origin]] = {}
_loaded: list[PluginFile] = []
_added_folders: list[str] = []


def load_plugins(paths: Iterable[str | Path] = ()) -> list[Entry]:
    """Load the installed plug-ins, and these files afresh. Returns what the files registered."""
    files = {file.path: file for file in (PluginFile.read(Path(path)) for path in paths)}
    return load_files(list(files.values()))


def load_files(files: Sequence[PluginFile]) -> list[Entry]:
    _load_entry_points()
    if not files:
        return []
    _check_neighbours(files)
    _forget_additions({file.path for file in files})
    _forget_modules([*_loaded, *files])
    _loaded[:] = files
    registered: dict[Entry, PluginFile] = {}
    for file in files:
        for entry, addition in _execute(file).items():
            if entry in registered:
                clash = f"{entry[0]} {entry[1]!r} is also registered by {registered[entry].path}"
                raise InputError(f"plug-in {file.path}: {clash}")
            home = _path_of(sys.modules.get(module_of(entry, addition)))
            registered[entry] = next((other for other in files if other.path == home), file)
            _origins[entry] = addition, registered[entry]
    return list(registered)


def origin_of(entry: Entry, addition: Any) -> Origin | None:
    """Where `addition` was loaded from; None if the user's own script registered it."""
    known, origin = _origins.get(entry, (None, None))
    return origin if known is addition else None


@cache
def _load_entry_points() -> None:
    for point in entry_points(group=ENTRY_POINTS):
        with _registering(f"{point.name} ({point.value})"):
            point.load()
        # Not by what is new: the user's script may have imported the package already.
        package = point.module.partition(".")[0]
        for entry, addition in additions().items():
            if module_of(entry, addition).partition(".")[0] == package:
                _origins[entry] = addition, point


def _execute(file: PluginFile) -> dict[Entry, Any]:
    """Run the file as a module, unless another plug-in has imported it. Returns what is new."""
    if (folder := str(file.path.parent)) not in sys.path:
        sys.path.append(folder)  # Last, so that no file of the user's hides a library.
        _added_folders.append(folder)
    name = file.path.stem
    if not _imports_as(name, file.path):
        name = f"depotbench_plugin_{file.digest}"
    elif name in sys.modules:
        return {}
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(file.path)
    before = additions()
    with _registering(str(file.path), file.hidden_neighbours()):
        exec(compile(file.sources[file.path.name], file.path, "exec"), module.__dict__)
    return {entry: new for entry, new in additions().items() if before.get(entry) is not new}


def _imports_as(name: str, path: Path) -> bool:
    if name in sys.modules:
        return _path_of(sys.modules[name]) == path
    spec = find_spec(name) if name.isidentifier() else None
    return bool(spec and spec.origin and Path(spec.origin) == path)


def _path_of(module: ModuleType | None) -> Path | None:
    file = getattr(module, "__dict__", {}).get("__file__")
    return Path(file) if isinstance(file, str) else None


def _forget_additions(paths: set[Path]) -> None:
    """What a file registered before must not outlive its removal from the file."""
    for entry, addition in additions().items():
        origin = origin_of(entry, addition)
        if isinstance(origin, PluginFile) and origin.path in paths:
            remove(entry)


def _forget_modules(files: Sequence[PluginFile]) -> None:
    """Drop the modules of `files`, so that an edit takes effect."""
    stale = {str(file.path.parent / name) for file in files for name in file.sources}
    for name, module in list(sys.modules.items()):
        if name != "__main__" and str(_path_of(module)) in stale:
            del sys.modules[name]
    sys.path[:] = [folder for folder in sys.path if folder not in _added_folders]
    _added_folders.clear()
    importlib.invalidate_caches()


def _check_neighbours(files: Sequence[PluginFile]) -> None:
    seen: dict[str, PluginFile] = {}
    for file in files:
        for name in file.sources.keys() - {file.path.name}:
            other = seen.setdefault(name, file)
            if other.sources[name] != file.sources[name]:
                both = f"plug-ins {other.path} and {file.path}"
                raise InputError(f"{both} import different files named {name}; rename one")


@contextmanager
def _registering(place: str, hidden: Sequence[Path] = ()) -> Iterator[None]:
    """Turn a failure into one message. Cached bytecode could miss a quick edit, so write none."""
    usual, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == place]
        where = f"{place}, line {lines[-1]}" if lines else place
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        if hidden and isinstance(error, ImportError | AttributeError | NameError):
            cause = f"{cause}. {' '.join(map(name_clash, hidden))}"
        raise InputError(f"plug-in {where}: {cause}") from None
    finally:
        sys.dont_write_bytecode = usual
