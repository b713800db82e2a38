"""The models by name. Each module of `problems.models` that defines PROBLEM is built in."""

import pkgutil
from functools import cache
from importlib import import_module

from problems import models
from problems.errors import InputError, unknown
from problems.instance import Instance
from problems.problem import Problem
from problems.reserved_names import check_unreserved, notify_replaced

_added: dict[str, Problem] = {}


@cache
def built_in() -> dict[str, Problem]:
    """The models that ship with the suite, less any whose name a user's model has taken."""
    names = [module.name for module in pkgutil.iter_modules(models.__path__)]
    modules = [import_module(f"{models.__name__}.{name}") for name in names]
    shipped = [module.PROBLEM for module in modules if hasattr(module, "PROBLEM")]
    return {problem.name: problem for problem in shipped if problem.name not in _added}


def register(problem: Problem) -> Problem:
    """Add a model of your own. The module `depotbench` calls this function `register_problem`.

    Registering a name again replaces the model, so a notebook cell can be run twice.

    Args:
        problem: The model. Its instance class must belong to no other model.

    Returns:
        The same `problem`.

    Raises:
        InputError: If the name is reserved for a built-in model, or the class is taken.
    """
    check_unreserved("problem", problem.name)
    for other in all_problems().values():
        if other.instance is problem.instance and other.name != problem.name:
            taken = f"{problem.instance.__name__} is the instance class of {other.name!r}"
            raise InputError(f"problem {problem.name!r}: {taken}; subclass it")
    if problem.name in built_in():
        notify_replaced("problem", problem.name)
    _added[problem.name] = problem
    built_in.cache_clear()
    return problem


def unregister(name: str) -> None:
    """Forget a user's model. A built-in one of that name comes back."""
    del _added[name]
    built_in.cache_clear()


def all_problems() -> dict[str, Problem]:
    """Return every model by its name, both the built-in ones and those that you registered."""
    return built_in() | _added


def get_problem(name: str) -> Problem:
    """Look a model up by its name.

    Args:
        name: A name such as "uflp".

    Returns:
        The model.

    Raises:
        InputError: If there is no such model. The message suggests the nearest name.
    """
    known = all_problems()
    if not isinstance(name, str) or name not in known:
        raise unknown("problem", name, known)
    return known[name]


def problem_of(instance: Instance) -> Problem:
    """Find the model that an instance belongs to.

    Args:
        instance: An instance of a built-in or registered model.

    Returns:
        The model.

    Raises:
        InputError: If no registered model has the instance's class.
    """
    for problem in all_problems().values():
        if type(instance) in (problem.instance, problem.by_coordinates):
            return problem
    raise InputError(f"{type(instance).__name__} is the instance class of no registered problem")
