"""What a model's module hands to the engine."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from algorithms.milp import highs
from algorithms.milp.milp_model import Floats, Indexes, LinearModel, Result
from algorithms.outcome import Unsupported
from problems import Solution
from problems.limits import limit

MAX_VARIABLES = 2_000_000


@dataclass(frozen=True)
class Formulation:
    """A model whose optimum is the instance's, negated if that is a maximum.

    `opened` holds the 0-1 variables that open the sites, with a row for each state if there are
    several; the side constraints on sites are stated on them.
    `decode` turns the solver's values into a solution, which the referee then checks.
    `solve` is called as `highs.solve` is. `fallback` is a plain solution, so that a run stopped
    early has one; it is dropped if it breaks a side constraint.
    """

    model: LinearModel
    opened: Indexes
    decode: Callable[[Floats], Solution]
    solve: Callable[..., Result] = highs.solve
    fallback: Solution | None = None


def tight_form(
    model: LinearModel,
    opened: Indexes,
    decode: Callable[[Floats], Solution],
    fallback: Solution | None = None,
) -> Formulation:
    """A formulation that is reduced and tight as stated, with HiGHS set up to suit."""
    # The jump heuristic pays only as a source of some solution during a long first relaxation.
    # It heeds no clock, so the largest models do without.
    jump = fallback is None and 20_000 < len(model.cost) < 200_000
    options = {
        "presolve": "off",
        "mip_detect_symmetry": False,
        "mip_heuristic_run_feasibility_jump": jump,
    }
    return Formulation(model, opened, decode, partial(highs.solve, options=options), fallback)


def check_size(variables: int) -> None:
    """Refuse a model that would take gigabytes. Call it before building."""
    most = limit("DEPOTBENCH_MAX_VARIABLES", MAX_VARIABLES)
    if variables > most:
        raise Unsupported(
            f"The formulation would have up to {variables:,} variables, above the limit of "
            f"{most:,}; set DEPOTBENCH_MAX_VARIABLES to raise it."
        )
