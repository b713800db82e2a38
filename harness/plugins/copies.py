"""Copies of built-in algorithms, as plug-ins to start from."""

import inspect
import keyword
import re
import sys
from types import CodeType

from algorithms.registry import Algorithm, built_in_algorithms
from problems import InputError
from problems.errors import unknown

_PRIVATE_IMPORT = re.compile(r"^\s*(from|import) (algorithms|problems)\.", re.MULTILINE)


def copyable() -> list[str]:
    """The built-in algorithms that are one file, written on public names alone."""
    known = built_in_algorithms()
    return [name for name in sorted(known) if not _PRIVATE_IMPORT.search(_source(known[name]))]


def renamed_copy(original: str, name: str) -> str:
    """The source of the built-in algorithm `original`, registered as `name`."""
    known, choices = built_in_algorithms(), copyable()
    if original not in known:
        raise unknown("algorithm to copy", original, choices)
    if original not in choices:
        cause = "it is built on private parts of the suite"
        raise InputError(f"{original} cannot be copied: {cause}. These can: {', '.join(choices)}")
    source = _source(known[original])
    source = re.sub(rf'(@register\(\s*)"{original}"', rf'\1"{name}"', source)
    old, new = known[original].function.__name__, name.replace("-", "_")
    # The function keeps its name where the new one is no name in Python, or is taken in the file.
    code = compile(source, name, "exec")
    if new.isidentifier() and not keyword.iskeyword(new) and new not in _global_names(code):
        source = source.replace(f"\ndef {old}(", f"\ndef {new}(")
    return source


def _source(algorithm: Algorithm) -> str:
    return inspect.getsource(sys.modules[algorithm.function.__module__])


def _global_names(code: CodeType) -> set[str]:
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*map(_global_names, inner))
