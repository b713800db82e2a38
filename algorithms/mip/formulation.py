"""What a model's module hands to the engine."""

from collections.abc import Callable
from dataclasses import dataclass

from algorithms import highs
from algorithms.linear import Floats, LinearModel, Result
from algorithms.outcome import Unsupported
from problems import Solution
from problems.limits import limit

MAX_VARIABLES = 2_000_000


@dataclass(frozen=True)
class Formulation:
    """A model whose optimum is the instance's, negated if that is a maximum.

    `decode` turns the solver's values into a solution, which the referee then checks.
    `solve` is called as `highs.solve` is.
    """

    model: LinearModel
    decode: Callable[[Floats], Solution]
    solve: Callable[..., Result] = highs.solve


def check_size(variables: int) -> None:
    """Refuse a model that would take gigabytes. Call it before building."""
    most = limit("DEPOTBENCH_MAX_VARIABLES", MAX_VARIABLES)
    if variables > most:
        raise Unsupported(
            f"The formulation would have up to {variables:,} variables, above the limit of "
            f"{most:,}; set DEPOTBENCH_MAX_VARIABLES to raise it."
        )
