"""The exact yardstick: each model stated for a general solver, HiGHS or SCIP."""

from algorithms.per_model import has_module, load
from algorithms.registry import register
from algorithms.run import Run


@register(
    "mip",
    problems=lambda problem: has_module(__name__, problem),
    deterministic=True,
    needs="a linear or conic formulation of the model",
)
def mip(run: Run) -> None:
    """An exact solver: HiGHS on the tight form, or SCIP on the conic form."""
    load(f"{__name__}.solver_call").search(run)
