"""A program's command: its placeholders, its executable and the files that it names."""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from algorithms.outcome import Limits
from harness.digests import digest
from problems import InputError
from problems.errors import brief, unknown

PLACEHOLDERS = ("instance", "seconds", "seed", "gap", "evaluations")

_PLACEHOLDER = re.compile(r"\{([\w-]+)\}")
# Other braces may belong to a script in the command, so only these can be called misspelt.
_LONE_PLACEHOLDER = re.compile(r"(?:[-\w]+=)?\{([A-Za-z][\w-]*)\}")
_REDIRECTION = re.compile(r">+\s*\S+")


@dataclass(frozen=True)
class Program:
    """An algorithm that is a command, run from `folder`.

    `params` are filled in like the placeholders. `files` has the digest of each file that the
    command names, by its name there, as it was when the study was read.
    """

    name: str
    command: tuple[str, ...]
    folder: Path
    params: dict[str, str]
    files: dict[str, str]

    @property
    def digest(self) -> str:
        return digest([self.command, self.params, self.files])

    def arguments(self, instance: Path, seed: int, limits: Limits) -> list[str]:
        """The command of one run. Raises InputError if the executable is gone or has changed."""
        values = {
            "instance": str(instance),
            "seed": str(seed),
            "seconds": repr(limits.time_limit).removesuffix(".0"),
            "gap": repr(limits.gap),
            "evaluations": str(limits.evaluations),
        }
        first, *rest = self._filled(values)
        executable = _find_executable(first, self.folder)
        if _file_digest(executable) != self.files[first]:
            raise InputError(f"{executable} has changed since the study began; start it again")
        return [executable, *rest]

    def changed_files(self) -> list[str]:
        """The named files that are not as they were when the study was read."""
        now = dict(self._named_files())
        return [name for name, content in self.files.items() if now.get(name) != content]

    def _filled(self, values: Mapping[str, str]) -> list[str]:
        known = {**self.params, **values}
        return [_PLACEHOLDER.sub(lambda m: known.get(m[1], m[0]), part) for part in self.command]

    def _named_files(self) -> Iterator[tuple[str, str]]:
        first, *rest = self._filled({})
        yield first, _file_digest(_find_executable(first, self.folder))
        for argument in rest:
            # A file may be one word of an argument: --config=a.ini, or sh -c "./solver > log".
            words = re.split(r"[\s=,:;]+", _REDIRECTION.sub("", argument))
            for name in dict.fromkeys([argument, argument.partition("=")[2], *words]):
                path = os.path.join(self.folder, name)
                if os.path.isfile(path) and not name.startswith(("/dev/", "/proc/")):
                    yield name, _file_digest(path)


def make_program(
    name: str, command: Sequence[str], folder: Path, params: Mapping[str, Any], limits: Limits
) -> Program:
    """The program of an [[algorithms]] block, checked. Raises InputError if it could not start."""
    if any("\0" in part for part in command):
        raise InputError("key 'command': an argument has a NUL character")
    _check_placeholders(command, params, limits)
    texts = {key: _as_argument(key, value) for key, value in params.items()}
    program = Program(name, tuple(command), folder, texts, {})
    return replace(program, files=dict(program._named_files()))


def _check_placeholders(command: Sequence[str], params: Mapping[str, Any], limits: Limits) -> None:
    used = {name for part in command for name in _PLACEHOLDER.findall(part)}
    for part in command:
        lone = _LONE_PLACEHOLDER.fullmatch(part)
        if lone and lone[1] not in (*PLACEHOLDERS, *params):
            known = [f"{{{name}}}" for name in (*PLACEHOLDERS, *params)]
            raise InputError(f"key 'command': {unknown('placeholder', f'{{{lone[1]}}}', known)}")
    for name in params:
        if name in PLACEHOLDERS:
            raise InputError(f"parameter {name!r}: the study fills in {{{name}}}; rename it")
        if name not in used:
            raise InputError(f"parameter {name!r}: the command has no {{{name}}} to pass it in")
    for name, key in (("seconds", "time_limit"), ("evaluations", "evaluations")):
        if name in used and getattr(limits, key) is None:
            raise InputError(f"key 'command': {{{name}}} needs the key {key!r}, which is not set")


def _as_argument(name: str, value: Any) -> str:
    try:
        return value if isinstance(value, str) else json.dumps(value, allow_nan=False)
    except (TypeError, ValueError):
        cause = "is not a finite number, text, a flag or a list of them"
        raise InputError(f"parameter {name!r}: {brief(value)} {cause}") from None


def _find_executable(name: str, folder: Path) -> str:
    """A bare name is looked up on the PATH, as a shell does. A path starts at `folder`."""
    path = os.path.join(folder, os.path.expanduser(name))
    if found := shutil.which(path if os.path.dirname(name) else name):
        return str(Path(found).absolute())
    if os.path.isfile(path) and not os.path.dirname(name):
        cause = f"is not on the PATH; for the file in {folder}, write './{name}'"
    elif os.path.isfile(path):
        cause = "is not executable; use chmod +x, or put its interpreter first in the list"
    elif re.search(r"\s", name):
        cause = "is no program; there is no shell, so give each argument its own entry in the list"
    elif os.path.dirname(name):
        cause = f"is no file (paths start at {folder}); has it been built?"
    else:
        cause = "is not on the PATH"
    raise InputError(f"key 'command': {name!r} {cause}")


def _file_digest(path: str) -> str:
    try:
        status = os.stat(path)
        return _content_digest(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except OSError as error:
        raise InputError(f"key 'command': {path} cannot be read: {error.strerror}") from None


@cache
def _content_digest(path: str, *_version: int) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
