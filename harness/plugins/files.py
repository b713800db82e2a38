"""A plug-in file, read once together with the modules beside it that it imports."""

import ast
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from algorithms.import_path import PACKAGES, users_module
from harness.digests import digest
from problems import InputError


@dataclass(frozen=True)
class PluginFile:
    """`sources` holds the bytes of each file, by its path from the plug-in's folder."""

    path: Path
    sources: dict[str, bytes]

    @classmethod
    def read(cls, path: Path) -> "PluginFile":
        try:
            sources = {path.name: path.read_bytes()}
        except OSError as error:
            raise InputError(f"plug-in {path}: cannot be read: {error.strerror}") from None
        path = path.parent.resolve() / path.name
        waiting = [path.name]
        while waiting:
            for file in _neighbours(sources[waiting.pop()], path.parent):
                name = file.relative_to(path.parent).as_posix()
                if name not in sources:
                    sources[name] = file.read_bytes()
                    waiting.append(name)
        return cls(path, sources)

    @property
    def digest(self) -> str:
        return digest(sorted(source.hex() for source in self.sources.values()))

    def hidden_neighbours(self) -> list[Path]:
        """The user's modules that it may mean to import, but whose names are our packages'."""
        imported = {module for source in self.sources.values() for module in _imports(source)}
        names = sorted(imported.intersection(PACKAGES))
        found = (users_module(name, [str(self.path.parent)]) for name in names)
        return [path for path in found if path and path != self.path]

    def is_on_disk(self) -> bool:
        """Whether this machine has the very same files."""
        with suppress(InputError):
            return self.read(self.path).sources == self.sources
        return False

    def copied_to(self, folder: Path) -> "PluginFile":
        for name, source in self.sources.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(source)
        return PluginFile(folder / self.path.name, self.sources)


def _neighbours(source: bytes, folder: Path) -> Iterator[Path]:
    """The files in `folder` of the modules and packages that `source` imports."""
    for module in _imports(source):
        if module in PACKAGES:
            continue
        if (folder / f"{module}.py").is_file():
            yield folder / f"{module}.py"
        else:
            yield from sorted((folder / module).rglob("*.py"))


def _imports(source: bytes) -> Iterator[str]:
    with suppress(SyntaxError, ValueError):  # Loading the file reports these.
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]
