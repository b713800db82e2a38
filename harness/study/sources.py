"""Where a study's instances come from. A source has a key before its instance is loaded."""

import glob
import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from harness.digests import digest
from harness.fingerprints import built_in_digest, problem_digest
from harness.study.grids import Grid, path_parameters, words
from harness.study.schema import InstancesBlock
from problems import InputError, Instance, Problem, get_problem, problem_of
from problems.errors import located
from problems.fields import SiteList
from problems.files import read_instance
from problems.json_size import check_json_size
from problems.text import read_bytes

DATA = "{data}"


@dataclass(frozen=True, eq=False)
class Source:
    """`traits` tell it from other sources whose instances have the same name.

    `table` has the keys of an [[instances]] block that give it, with one value for each setting
    and with absolute paths. It is empty for an instance that was given as an object.
    """

    key: str
    problem: str
    load: Callable[[], Instance]
    settings: dict[str, Any] = field(default_factory=dict)
    traits: dict[str, Any] = field(default_factory=dict)
    table: dict[str, Any] = field(default_factory=dict)


class Sources:
    """Makes the sources of one study, whose paths start at `folder`."""

    def __init__(self, folder: Path, data: Path | None) -> None:
        self._folder, self._data = folder, data
        self._code = cache(lambda name: problem_digest(get_problem(name)))

    def of_instance(self, instance: Instance) -> Source:
        problem = problem_of(instance).name
        key = digest([problem, self._code(problem), instance.digest(), instance.name])
        return Source(key, problem, lambda: instance)

    def of_block(self, block: InstancesBlock) -> tuple[int, Iterator[Source]]:
        """How many sources the block has, and the sources, made on demand."""
        problem = get_problem(block.problem) if block.problem else None
        if (block.generate is None) == (block.files is None):
            raise InputError("give either 'generate' or 'files'")
        if block.generate is None:
            files = self._matches(block.files or [])
            side = (problem.instance if problem else Instance).side_specs()
            lists = [name for name, spec in side.items() if isinstance(spec, SiteList)]
            grid = Grid(block.settings, None, lists)
            made = (self._file(f, block, settings) for f in files for settings in grid)
            return len(files) * grid.size, made
        if problem is None:
            raise InputError("key 'problem' is missing; 'generate' needs it")
        if block.format or block.settings:
            raise InputError("'format' and 'settings' go with 'files', not with 'generate'")
        given = {k: v for k, v in block.generate.items() if self._data or DATA not in str(v)}
        grid = Grid(given, problem.constrained_generator)
        paths = path_parameters(problem.generator)
        return grid.size, (self._generated(problem, settings, paths) for settings in grid)

    def _generated(self, problem: Problem, given: dict[str, Any], paths: set[str]) -> Source:
        files = {k: self._path(v) for k, v in given.items() if k in paths and isinstance(v, str)}
        rest = {name: value for name, value in given.items() if name not in files}
        problem.check_settings(given | files)
        load = partial(generated, problem, given, files)
        # Only the generator knows which files it reads, so here the content decides.
        content = load().digest() if files else None
        key = digest([problem.name, self._code(problem.name), rest, content])
        table = {"problem": problem.name, "generate": given | files}
        return Source(key, problem.name, load, given, given, table)

    def _file(self, path: Path, block: InstancesBlock, settings: dict[str, Any]) -> Source:
        load = partial(
            read_instance, path, problem=block.problem, format=block.format, settings=settings
        )
        problem = block.problem or problem_of(load()).name
        with located(path):
            check_json_size(path)
            content = hashlib.sha256(read_bytes(path)).hexdigest()
        code = [self._code(problem), built_in_digest(read_instance.__module__)]
        key = digest([problem, code, content, path.name, block.format, repr(settings)])
        traits = {"folder": path.parent.name, "file": path.name, **settings}
        table = {"problem": problem, "files": path, "format": block.format, "settings": settings}
        return Source(key, problem, load, traits=traits, table=table)

    def _matches(self, patterns: list[str]) -> list[Path]:
        if not patterns:
            raise InputError("key 'files': the list is empty")
        found: list[Path] = []
        for pattern in patterns:
            if DATA in pattern and not self._data:
                raise InputError(f"{pattern!r} needs the folder of data; name it with --data")
            if (literal := self._path(pattern)).is_file():
                found.append(literal)
                continue
            escaped = self._path(pattern, escape=glob.escape)
            files = sorted(Path(name) for name in glob.glob(str(escaped), recursive=True))
            if not any(file.is_file() for file in files):
                raise InputError(f"no file matches {literal}")
            found += filter(Path.is_file, files)
        return list(dict.fromkeys(found))

    def _path(self, text: str, escape: Callable[[str], str] = str) -> Path:
        filled = text.replace(DATA, escape(str(self._data)))
        return Path(escape(str(self._folder)), Path(filled).expanduser())


def generated(problem: Problem, given: dict[str, Any], files: dict[str, Path]) -> Instance:
    with located(f"{problem.name} {words(given)}".strip()):
        try:
            instance = problem.generate(**given | files)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # A plug-in's generator may raise anything.
            raise InputError(f"the generator raised {type(error).__name__}: {error}") from error
        if type(instance) is not problem.instance:
            raise InputError(f"the generator must return a {problem.instance.__name__}")
    name = instance.name
    for setting, path in files.items():  # A name must not depend on where the study is kept.
        name = name.replace(f"{setting}={path}", f"{setting}={Path(given[setting]).name}")
    name = name.replace(f" data={DATA}", "")
    return instance if name == instance.name else replace(instance, name=name)
