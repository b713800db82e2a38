"""`lagrangian` in a tree."""

from typing import Any

from algorithms.forms import has_form, own_module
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
    _tree(run).search()


def warm_up(run: Run) -> None:
    _tree(run).warm_up()


def _tree(run: Run) -> Any:
    own = own_module(__name__, run._form, "tree")
    return own.tree(run) if own else load(f"{__name__}.tree").Tree(run)
