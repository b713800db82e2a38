"""Each paper's own Lagrangian method, compiled but otherwise as it was published."""

from dataclasses import replace
from typing import Annotated

from annotated_types import Interval

from algorithms.outcome import Unsupported
from algorithms.per_model import has_module, model_module
from algorithms.registry import register
from algorithms.run import Run
from problems.fields import LARGEST
from problems.parameters import Amount, Count, Fraction, Positive
from problems.side_constraints import has_side_constraints


@register(
    "lagrangian-paper",
    problems=lambda problem: has_module(__name__, problem),
    deterministic=True,
    needs="a published Lagrangian method for the model",
)
def lagrangian_paper(
    run: Run,
    *,
    iterations: Count | None = None,
    step_factor: Positive | None = None,
    least_step_factor: Amount | None = None,
    stalls: Count | None = None,
    least_progress: Fraction | None = None,
    tolerance: Fraction | None = None,
    first_multiplier: Annotated[float, Interval(ge=-LARGEST, le=LARGEST)] | None = None,
    greedy_start: bool | None = None,
    own_upper_bound: bool | None = None,
    fix_sites: bool | None = None,
    tree: bool | None = None,
    solver_gap: Fraction | None = None,
    solver_gap_share: Fraction | None = None,
    solver_share: Fraction | None = None,
) -> None:
    """Each paper's Lagrangian method, with its published settings.

    A parameter left at None has that paper's value, or ours where the paper is silent. The
    page docs/models/README.md says what each means.
    """
    given = {name: value for name, value in locals().items() if name != "run" and value is not None}
    if has_side_constraints(run.instance):
        raise Unsupported("The published method has no side constraints; use lagrangian.")
    method = model_module(__name__, run.problem)
    run.count(0)
    method.solve(run, replace(method.PUBLISHED, **given))
