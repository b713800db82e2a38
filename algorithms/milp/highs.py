"""Solves a LinearModel with HiGHS, on one thread.

To solve a model again, change it (`set_cost`, `set_bounds`, more rows) and call `solve` again.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from algorithms import clock
from algorithms.milp.milp_model import Floats, LinearModel, Result, rescaling
from algorithms.per_model import load

_MOST_NODES = 2**31 - 1
# HiGHS sets up and winds down without looking at the clock, for about this long a coefficient.
_BLIND_SECONDS = 2e-6
_STOPPED = ("kTimeLimit", "kIterationLimit", "kSolutionLimit", "kInterrupt", "kHighsInterrupt")


def solve(
    model: LinearModel,
    *,
    seconds: float = math.inf,
    gap: float = 1e-7,
    nodes: int | None = None,
    start: Floats | None = None,
    on_solution: Callable[[Floats], object] | None = None,
    on_bound: Callable[[float], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
    options: Mapping[str, Any] | None = None,
    grace: float = 0.0,
    note: Callable[[str], object] = lambda _: None,
) -> Result:
    """Minimise `model` to a relative `gap`, within `seconds` and `nodes`.

    `start` is a solution to start from, such as an earlier result's values. `on_solution` gets
    each better solution's values, and `on_bound` the dual bound as it goes. `options` are
    HiGHS's own. Rows hold only within the solver's tolerance: have the referee check a solution.

    A large model needs time to wind down. That comes out of `grace`, the seconds by which the
    call may end late, and then out of `seconds`. `note` is told if this cut the search short.
    """
    deadline = clock.now() + seconds
    if not len(model.cost):
        return _without_variables(model)
    # Imported late: its library clashes with that of OR-Tools, which a plug-in may use.
    highspy = load("highspy")
    # HiGHS keeps one thread pool a process, and fails if a plug-in left it at another size.
    highspy.Highs.resetGlobalScheduler(True)
    highs, scale = highspy.Highs(), model.cost_scale()
    settings = {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": float(gap),
        "mip_abs_gap": 0.0,
        "mip_max_nodes": _MOST_NODES if nodes is None else min(nodes, _MOST_NODES),
    }
    for name, value in (settings | dict(options or {})).items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name} = {value!r}")
    _pass_model(highspy, highs, model, scale)
    if start is not None:
        count = len(model.cost)
        highs.setSolution(count, np.arange(count, dtype=np.int32), start[:count])
    coefficients, available = highs.getNumNz(), max(deadline - clock.now(), 0.0)
    reserve = max(_BLIND_SECONDS * coefficients - grace, 0.0)
    left = available - reserve
    why = f"on {coefficients:,} coefficients it needs {reserve:.3g} s of the limit to stop in time"
    if left <= 0:
        cause = f"{available:.3g} s were left, and {why}" if available else "no time was left"
        note(f"HiGHS was not started: {cause}. Raise the time limit.")
        return Result("stopped")

    def improved(event: Any) -> None:
        if on_solution:
            on_solution(model.cleaned(event.data_out.mip_solution))

    def progressed(event: Any) -> None:
        if on_bound and math.isfinite(event.data_out.mip_dual_bound):
            on_bound(event.data_out.mip_dual_bound / scale)
        if should_stop and should_stop():
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(progressed)
    highs.setOptionValue("time_limit", left)
    highs.run()
    if reserve and highs.getModelStatus().name == "kTimeLimit":
        note(f"HiGHS was given {left:.3g} s of the {available:.3g} s left, since {why}.")
    return _result(highspy, highs, model, scale)


class LinearRelaxation:
    """A model without its integrality, kept in HiGHS so that each solve starts from the last."""

    def __init__(self, model: LinearModel) -> None:
        self._highspy = load("highspy")
        self._highs, self._rows = self._highspy.Highs(), len(model.row_lower)
        options = {"output_flag": False, "threads": 1, "solve_relaxation": True, "presolve": "off"}
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        _pass_model(self._highspy, self._highs, model, 1.0)

    def solve(self, cost: Floats, seconds: float) -> tuple[Floats | None, Floats]:
        """The optimal values, and the duals of the model's `scaled_rows`; or else None and 0."""
        highs, scale = self._highs, float(rescaling(np.abs(cost).max(initial=0)))
        self._highspy.Highs.resetGlobalScheduler(True)
        highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost * scale)
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 0.0))
        highs.run()
        if highs.getModelStatus().name != "kOptimal":
            return None, np.zeros(self._rows)
        solution = highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual) / scale


def _without_variables(model: LinearModel) -> Result:
    if (model.row_lower > 0).any() or (model.row_upper < 0).any():
        return Result("infeasible")
    return Result("solved", np.zeros(1), model.offset, model.offset)


def _pass_model(highspy: Any, highs: Any, model: LinearModel, scale: float) -> None:
    matrix, row_lower, row_upper = model.scaled_rows()
    status = highs.passModel(
        len(model.cost),
        len(row_lower),
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        model.offset * scale,
        model.cost * scale,
        model.lower,
        model.upper,
        row_lower,
        row_upper,
        matrix.indptr,
        matrix.indices,
        matrix.data,
        model.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refuses the model.")


def _result(highspy: Any, highs: Any, model: LinearModel, scale: float) -> Result:
    status, info = highs.getModelStatus().name, highs.getInfo()
    nodes = max(info.mip_node_count, 0)
    if status == "kInfeasible" or (
        status == "kUnboundedOrInfeasible" and model.floor() > -math.inf
    ):
        return Result("infeasible", nodes=nodes)
    if status == "kMemoryLimit":
        raise MemoryError("HiGHS ran out of memory.")
    solved = status == "kOptimal"
    if not solved and status not in _STOPPED:
        raise RuntimeError(f"HiGHS ended with the status {status}.")
    values, objective, bound = None, math.inf, -math.inf
    if solved or info.primal_solution_status == highspy.kSolutionStatusFeasible:
        values = model.cleaned(highs.getSolution().col_value)
        objective = info.objective_function_value / scale
    if model.integer.any():
        bound = info.mip_dual_bound / scale if info.valid else bound
    elif solved:
        bound = objective
    return Result("solved" if solved else "stopped", values, objective, bound, nodes)
