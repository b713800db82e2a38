"""The algorithms by name."""

import inspect
import pkgutil
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from problems import InputError, Problem
from problems.errors import unknown
from problems.parameters import check_arguments, parameters_of
from problems.reserved_names import check_unreserved, notify_replaced

Function = TypeVar("Function", bound=Callable[..., Any])
Support = Collection[str] | Callable[[Problem], bool] | None


@dataclass(frozen=True)
class Algorithm:
    """A registered function, with what `register` was told about it."""

    name: str
    function: Callable[..., Any]
    problems: Support
    deterministic: bool
    needs: str = ""

    @property
    def built_in(self) -> bool:
        return (self.function.__module__ or "").startswith(f"{__package__}.")

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.function) or "").partition("\n")[0]

    @property
    def defaults(self) -> dict[str, Any]:
        """Its parameters that have defaults."""
        parameters = parameters_of(self.function).items()
        return {name: p.default for name, p in parameters if p.default is not p.empty}

    def supports(self, problem: Problem) -> bool:
        if callable(self.problems):
            return self.problems(problem)
        return self.problems is None or problem.name in self.problems

    def check_params(self, params: Mapping[str, Any]) -> dict[str, Any]:
        """`params`, checked against the function's keyword-only arguments."""
        return check_arguments(self.function, params)


_built_in: dict[str, Algorithm] = {}
_added: dict[str, Algorithm] = {}


def register(
    name: str, *, problems: Support = None, deterministic: bool = False, needs: str = ""
) -> Callable[[Function], Function]:
    """Add an algorithm, by decorating a function `function(run, *, parameters...)`.

    The function's keyword-only arguments are the algorithm's parameters. Registering a name again
    replaces the algorithm, so a notebook cell can be run twice.

    Args:
        name: The algorithm's name in studies and on the command line.
        problems: The names of the models that it solves, or a test of a `Problem` such as
            `has_dual`. Without it, the algorithm takes every model.
        deterministic: Whether it ignores the seed. A study then runs it once, not once a seed.
        needs: What the other models lack. It completes the message "it needs ..." of their
            `unsupported` runs.

    Returns:
        The decorator, which returns the function unchanged.

    Examples:
        >>> from depotbench import Run, Solution, get_problem, register
        >>> uflp = get_problem("uflp")
        >>> instance = uflp.instance(fixed_cost=[4, 3], cost=[[1, 7], [6, 2], [3, 3]])
        >>> @register("open-all", problems=["uflp"], deterministic=True)
        ... def open_all(run):
        ...     cost = run.instance.cost
        ...     run.submit(Solution(open=range(cost.shape[1]), primary=cost.argmin(axis=1)))
        >>> run = Run(instance)
        >>> open_all(run)
        >>> run.objective
        13.0
    """
    if isinstance(name, Problem):
        raise InputError("this `register` adds algorithms; use depotbench.register_problem")
    if not isinstance(name, str) or not name.strip():
        raise InputError('register needs a name first, as in @register("my-method")')
    if isinstance(problems, str):
        problems = [problems]

    def add(function: Function) -> Function:
        algorithm = Algorithm(name, function, problems, deterministic, needs)
        if not algorithm.built_in:
            check_unreserved("algorithm", name)
        try:
            inspect.signature(function).bind(None, **dict.fromkeys(parameters_of(function)))
        except TypeError:
            form = "take the run first, and parameters after a `*`"
            raise InputError(f"algorithm {name!r}: the function must {form}") from None
        if not algorithm.built_in and name in built_in_algorithms() and name not in _added:
            notify_replaced("algorithm", name)
        (_built_in if algorithm.built_in else _added)[name] = algorithm
        return function

    return add


def unregister(name: str) -> None:
    """Forget a user's algorithm. A built-in one of that name comes back."""
    del _added[name]


@cache
def _load_built_in() -> None:
    # A method registers itself and imports nothing heavy, so listing stays quick.
    for module in pkgutil.iter_modules([str(Path(__file__).parent / "methods")]):
        import_module(f"{__package__}.methods.{module.name}")


def built_in_algorithms() -> dict[str, Algorithm]:
    """The algorithms that ship with the suite, also those whose names a user has taken."""
    _load_built_in()
    return dict(_built_in)


def all_algorithms() -> dict[str, Algorithm]:
    """Every algorithm, by name."""
    return dict(sorted((built_in_algorithms() | _added).items()))


def get_algorithm(name: str) -> Algorithm:
    """The algorithm called `name`."""
    known = all_algorithms()
    if not isinstance(name, str) or name not in known:
        raise unknown("algorithm", name, known)
    return known[name]
