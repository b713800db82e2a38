"""Site subproblems that users supply for their own models."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from problems import InputError, Problem
from problems.reserved_names import RESERVED

Subproblem = Callable[[Any, int, Any], tuple[float, Iterable[int]]]
Function = TypeVar("Function", bound=Subproblem)

SUBPROBLEMS: dict[str, Subproblem] = {}


def site_subproblem(problem: str) -> Callable[[Function], Function]:
    """Give a model of your own a Lagrangian dual, by decorating a function that solves one site.

    The model's objective must be a sum over its open sites. The function is called as
    `function(instance, site, multipliers)`, with a multiplier for each customer. Over all sets of
    customers, it finds the least value of the open site's whole cost minus the multipliers of those
    customers. It returns that value and that set. For a maximised model, cost is minus profit.

    The bound is valid only if this minimum is exact.

    Args:
        problem: The model's name.

    Returns:
        The decorator, which returns the function unchanged.

    Examples:
        >>> import numpy as np
        >>> from depotbench import site_subproblem
        >>> @site_subproblem("my-depots")
        ... def best_customers(instance, site, multipliers):
        ...     reduced_cost = instance.cost[:, site] - multipliers
        ...     taken = np.flatnonzero(reduced_cost < 0)
        ...     return instance.fixed_cost[site] + reduced_cost[taken].sum(), taken
    """
    if not isinstance(problem, str):
        raise InputError('site_subproblem needs a name first, as in @site_subproblem("my-model")')
    if problem in RESERVED["problem"]:
        raise InputError(f"problem {problem!r} is built in, and has its own site subproblem")

    def add(function: Function) -> Function:
        SUBPROBLEMS[problem] = function
        return function

    return add


def has_subproblem(problem: Problem) -> bool:
    return problem.name in SUBPROBLEMS
