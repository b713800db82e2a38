"""Site subproblems that users supply for their own models."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from problems import InputError, Problem
from problems.reserved_names import RESERVED

Subproblem = Callable[[Any, int, Any], tuple[float, Iterable[int]]]
Function = TypeVar("Function", bound=Subproblem)

SUBPROBLEMS: dict[str, Subproblem] = {}


def site_subproblem(problem: str) -> Callable[[Function], Function]:
    """Give the model called `problem` to `lagrangian`, by `function(instance, site, multipliers)`.

    The model's objective must be a sum over its open sites. The function returns the least value
    of  (the open site's whole cost) − Σ multipliers of its customers,  and those customers. For
    a maximised model, cost is minus profit. The bound is only as true as this minimum is exact.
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
