"""The registries that a plug-in can add to, seen as one."""

from typing import Any, Literal

from algorithms.registry import Algorithm, all_algorithms, register
from problems import Problem, all_problems
from problems import register as register_problem
from problems.registry import built_in

Kind = Literal["problem", "algorithm"]
Entry = tuple[Kind, str]


def additions() -> dict[Entry, Any]:
    """All that is registered and not built in, models first."""
    found: dict[Entry, Any] = {}
    found |= {("problem", n): p for n, p in all_problems().items() if n not in built_in()}
    found |= {("algorithm", n): a for n, a in all_algorithms().items() if not a.built_in}
    return found


def add(entry: Entry, addition: Any) -> None:
    """Register what `additions` gave in another process."""
    if isinstance(addition, Problem):
        register_problem(addition)
    elif isinstance(addition, Algorithm):
        options = {"problems": addition.problems, "deterministic": addition.deterministic}
        register(entry[1], **options)(addition.function)  # type: ignore[arg-type]


def module_of(addition: Any) -> str:
    """The name of the module that defines it."""
    if isinstance(addition, Problem):
        return addition.instance.__module__
    return getattr(addition, "function", addition).__module__
