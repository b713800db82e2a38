"""Lagrangian relaxation with exact site subproblems, and so a proved bound."""

from algorithms.dual.lagrangian_dual import has_dual
from algorithms.per_model import load
from algorithms.registry import register
from algorithms.run import Run
from problems.parameters import Count, Whole


@register(
    "lagrangian",
    problems=has_dual,
    deterministic=True,
    needs="the model's site subproblem",
)
def lagrangian(run: Run, *, iterations: Count = 20_000, probes: Whole = 40) -> None:
    """Lagrangian relaxation: a proved bound, repair with local search, and variable fixing.

    It ends at the target gap, when the bound stops rising, or after about `iterations` dual
    steps. Once the ascent stalls, fixing goes on by trying up to `probes` doubtful sites both
    ways; with 0 the bound is that of the Lagrangian dual and reduced-cost fixing alone.
    """
    load(f"{__name__}.root_node").solve(run, iterations, probes)


def warm_up(run: Run) -> None:
    load(f"{__name__}.node_solver").NodeSolver(run).warm_up()
