"""`lagrangian` in a tree."""

from algorithms.forms import has_form
from algorithms.methods.lagrangian import warm_up as warm_up
from algorithms.per_model import load
from algorithms.registry import register
from algorithms.run import Run


@register(
    "branch-and-bound",
    problems=lambda problem: has_form(problem) and "supply" not in problem.parts,
    deterministic=True,
    needs="a built-in model with one echelon of sites",
)
def branch_and_bound(run: Run) -> None:
    """Lagrangian bounds in a tree that branches on sites, then on assignments."""
    load(f"{__name__}.tree").Tree(run).search()
