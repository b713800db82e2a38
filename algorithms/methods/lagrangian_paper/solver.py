"""A relaxed problem that HiGHS solves again at each step."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from algorithms.methods.lagrangian_paper.subgradient_method import Settings
from algorithms.milp import highs
from algorithms.milp.milp_model import Floats, LinearModel, Result
from algorithms.run import Run

# These options drop work of HiGHS's that pays only on a single long solve.
QUICK_SOLVE = {
    "presolve": "off",
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 1,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def solve_relaxed(
    run: Run,
    settings: Settings,
    model: LinearModel,
    last: Floats | None,
    options: Mapping[str, Any],
) -> tuple[float, Result]:
    """(a bound that holds even if HiGHS stops early, its result), from the `last` solution."""
    solve = partial(highs.solve, model, gap=settings.solver_gap, start=last, options=options)
    result = solve(seconds=settings.solver_seconds(run))
    if result.status == "stopped" and result.values is None and last is None:
        # There is no step without a solution, so the first may take all the time left.
        result = solve(seconds=run.seconds_left)
    return max(result.bound - model.bound_error(), model.floor()), result
