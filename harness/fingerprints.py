"""Digests of the code that a run depends on, so that an edit reruns what it touches."""

import hashlib
import re
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from algorithms.registry import Algorithm
from harness.digests import digest
from harness.plugins.files import PluginFile
from harness.plugins.loading import origin_of
from harness.plugins.registries import Entry, additions
from problems import Problem
from problems.registry import built_in

_ROOT = Path(__file__).parents[1]
_MENTION = re.compile(r"\b((?:algorithms|problems)(?:\.\w+)*)(?: import (\([^)]*\)|.*))?")
# The methods of Run that lead into a toolkit.
_TOOLKITS = {
    "complete": "algorithms.search",
    "search": "algorithms.search",
    "dual": "algorithms.dual",
}
# `search` and `dual` take no argument, which tells them from `re.search(...)` and the like.
_CALL = re.compile(rb"\.(complete\b|(?:search|dual)\b(?!\(\s*[^\s)]))")


def algorithm_digest(algorithm: Algorithm) -> str:
    if algorithm.built_in:
        return built_in_digest(algorithm.function.__module__)
    return _plugin_digest(("algorithm", algorithm.name), algorithm)


def problem_digest(problem: Problem) -> str:
    if problem.name in built_in():
        return built_in_digest(problem.instance.__module__)
    ours = {e: a for e, a in additions().items() if e[0] != "algorithm" and e[1] == problem.name}
    return digest([_plugin_digest(entry, addition) for entry, addition in ours.items()])


@cache
def built_in_digest(module: str) -> str:
    """Of `module` and all that it reaches in algorithms/ and problems/."""
    reached: set[Path] = set()
    waiting = set(_files(module))
    while waiting:
        reached.add(file := waiting.pop())
        waiting |= _dependencies(file) - reached
    return _files_digest(reached)


def toolkit_calls(plugin: Algorithm) -> list[str]:
    """Which of `complete`, `search` and `dual`, the toolkits of Run, a plug-in's code mentions."""
    return _read_plugin(("algorithm", plugin.name), plugin)[1]


def _plugin_digest(entry: Entry, addition: Any) -> str:
    own, calls = _read_plugin(entry, addition)
    return digest([own, *(built_in_digest(_TOOLKITS[call]) for call in calls)]) if calls else own


def _read_plugin(entry: Entry, addition: Any) -> tuple[str, list[str]]:
    """(the digest of a plug-in's own code, its `toolkit_calls`)."""
    origin = origin_of(entry, addition)
    if origin is None:
        from harness.plugins.scripts import ScriptCode

        code = ScriptCode(addition)
        return code.digest, [call for call in _TOOLKITS if code.mentions(call)]
    if isinstance(origin, PluginFile):
        return origin.digest, _calls(origin.sources.values())
    sources = [file.read_bytes() for file in _package_files(origin.module.partition(".")[0])]
    return digest([source.hex() for source in sources]), _calls(sources)


def _calls(sources: Iterable[bytes]) -> list[str]:
    found = {name.decode() for source in sources for name in _CALL.findall(source)}
    return [call for call in _TOOLKITS if call in found]


def _package_files(name: str) -> list[Path]:
    package = sys.modules[name]
    folders = getattr(package, "__path__", None)
    if folders is None:
        return [Path(str(package.__file__))]
    return [file for folder in folders for file in sorted(Path(folder).rglob("*.py"))]


@cache
def _dependencies(file: Path) -> set[Path]:
    if file.suffix != ".py":
        return set()
    source = file.read_bytes()
    found = {other for module in _mentions(source.decode()) for other in _files(module)}
    found |= {data for data in _ROOT.glob("problems/data/*.csv") if data.name.encode() in source}
    if file == _ROOT / "problems" / "__init__.py":
        # It offers the readers too, which only the key of a file depends on.
        return found.difference(_files("problems.files"), _files("problems.tables"))
    if file.parent == _ROOT / "algorithms":
        # Run and the registries reach into methods and toolkits, but only on request.
        return {other for other in found if not _is_solver_code(other)}
    if file.is_relative_to(_ROOT / "algorithms" / "methods"):
        calls = [call for call in _TOOLKITS if f"run.{call}".encode() in source]
        return found.union(*(_files(_TOOLKITS[call]) for call in calls))
    return found


def _mentions(source: str) -> Iterator[str]:
    for module, names in _MENTION.findall(source):
        yield module
        yield from (f"{module}.{name}" for name in re.findall(r"\w+", names))


def _is_solver_code(file: Path) -> bool:
    parts = file.relative_to(_ROOT).parts
    return parts[0] == "algorithms" and len(parts) > 2


@cache
def _files(module: str) -> tuple[Path, ...]:
    """A subpackage counts whole, since it finds its per-model code and its data by name."""
    parts = module.split(".")
    depth = 3 if parts[:2] == ["algorithms", "methods"] else 2
    package = _ROOT.joinpath(*parts[:depth])
    if len(parts) >= depth and package.is_dir() and parts[:2] != ["problems", "models"]:
        files = [f for f in package.rglob("[!.]*") if f.is_file() and "__pycache__" not in f.parts]
        return tuple(files)
    path = _ROOT.joinpath(*parts)
    return tuple(file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file())


def _files_digest(files: Iterable[Path]) -> str:
    return digest({file.relative_to(_ROOT).as_posix(): _file_digest(file) for file in files})


@cache
def _file_digest(file: Path) -> str:
    # Line ends depend on the system that checked the file out.
    return hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).hexdigest()
