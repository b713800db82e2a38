"""The registries that a plug-in can add to, seen as one."""

from typing import Any, Literal

from algorithms import register, site_subproblem
from algorithms.dual.user_subproblems import SUBPROBLEMS
from algorithms.registry import all_algorithms, unregister
from problems import all_problems
from problems import register as register_problem
from problems.registry import built_in
from problems.registry import unregister as unregister_problem

Kind = Literal["problem", "subproblem", "algorithm"]
Entry = tuple[Kind, str]


def additions() -> dict[Entry, Any]:
    """All that is registered and not built in, models first."""
    found: dict[Entry, Any] = {}
    found |= {("problem", n): p for n, p in all_problems().items() if n not in built_in()}
    found |= {("subproblem", name): function for name, function in SUBPROBLEMS.items()}
    found |= {("algorithm", n): a for n, a in all_algorithms().items() if not a.built_in}
    return found


def add(entry: Entry, addition: Any) -> None:
    """Register what `additions` gave in another process."""
    kind, name = entry
    if kind == "problem":
        register_problem(addition)
    elif kind == "subproblem":
        site_subproblem(name)(addition)
    else:
        options = {key: getattr(addition, key) for key in ("problems", "deterministic", "needs")}
        register(name, **options)(addition.function)


def remove(entry: Entry) -> None:
    """Forget an addition."""
    kind, name = entry
    if kind == "problem":
        unregister_problem(name)
    elif kind == "subproblem":
        del SUBPROBLEMS[name]
    else:
        unregister(name)


def module_of(entry: Entry, addition: Any) -> str:
    """The name of the module that defines it."""
    holder = {"problem": "instance", "algorithm": "function"}.get(entry[0])
    return (getattr(addition, holder) if holder else addition).__module__ or ""
