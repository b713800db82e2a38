"""Solves one model in 0-1 variables again and again, at costs that change.

HiGHS starts each integer solve afresh, and most of that time goes to variables that are plainly too
dear. So the linear relaxation is kept between solves, and its reduced costs pick the few variables
that HiGHS gets. The choice widens until the gap is proved on the whole model.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms import clock
from algorithms.milp import highs
from algorithms.milp.milp_model import Floats, LinearModel


class RepeatedSolver:
    """`values` is the last solution found, which starts the next solve. `options` are HiGHS's."""

    def __init__(
        self, matrix: Any, row_lower: Floats, row_upper: Floats, options: Mapping[str, Any]
    ) -> None:
        self.values: Floats | None = None
        self._options = options
        whole = _binary_model(matrix, row_lower, row_upper, np.zeros(matrix.shape[1]))
        rows, self._row_lower, self._row_upper = whole.scaled_rows()
        self._matrix = rows.tocsc()
        self._relaxation = highs.LinearRelaxation(whole)

    def solve(self, cost: Floats, *, gap: float, slack: float, seconds: float) -> float:
        """A proved lower bound at these costs, which is infinite if there is no solution.

        Unless `seconds` run out, `values` is then within the relative `gap` of it, or `slack`.
        """
        deadline = clock.now() + seconds
        relaxed, duals = self._relaxation.solve(cost, seconds)
        floor, reduced_cost = self._dual_value(cost, duals)
        if relaxed is not None:
            self._consider(np.rint(relaxed), cost)
        core = np.zeros(len(cost), dtype=bool) if relaxed is None else relaxed > 1e-9
        order = np.argsort(reduced_cost, kind="stable")
        bound, size = floor, 3 * max(int(core.sum()), 10)
        while bound < self._target(cost, gap, slack) and clock.now() < deadline:
            core[order[:size]] = True
            if self.values is not None:
                core |= self.values > 0
            # A solution that uses a variable from outside pays at least its reduced cost more.
            outside = floor + reduced_cost[~core].clip(min=0).min(initial=math.inf)
            inside = self._solve_core(core, cost, gap, slack, deadline - clock.now())
            bound = max(bound, min(inside, outside))
            if inside <= outside:
                break
            could_help = int((floor + reduced_cost < self._target(cost, gap, slack)).sum())
            size = max(min(8 * size, could_help), size + 1)
        return bound

    def _value(self, cost: Floats) -> float:
        return math.inf if self.values is None else float(cost @ self.values)

    def _target(self, cost: Floats, gap: float, slack: float) -> float:
        """The bound that would prove `values` good enough."""
        value = self._value(cost)
        return value if self.values is None else value - max(gap * abs(value), slack)

    def _consider(self, values: Floats, cost: Floats) -> None:
        usage = self._matrix @ values
        fits = (self._row_lower <= usage).all() and (usage <= self._row_upper).all()
        if fits and cost @ values < self._value(cost):
            self.values = values

    def _dual_value(self, cost: Floats, duals: Floats) -> tuple[float, Floats]:
        """The bound that `duals` prove, whatever their accuracy, and the reduced costs."""
        side = np.where(duals > 0, self._row_lower, self._row_upper)
        duals, side = np.where(np.isinf(side), 0.0, (duals, side))
        reduced_cost = cost - duals @ self._matrix
        size = np.abs(cost[reduced_cost < 0]).sum() + np.abs(duals) @ (1 + np.abs(side))
        return duals @ side + reduced_cost.clip(max=0).sum() - 1e-12 * size, reduced_cost

    def _solve_core(
        self, core: NDArray[np.bool_], cost: Floats, gap: float, slack: float, seconds: float
    ) -> float:
        """A lower bound on the solutions that use only the variables of `core`."""
        model = _binary_model(self._matrix[:, core], self._row_lower, self._row_upper, cost[core])
        start = None if self.values is None else self.values[core]
        options = {**self._options, "mip_abs_gap": slack * model.cost_scale()}
        result = highs.solve(model, seconds=seconds, gap=gap, start=start, options=options)
        if result.values is not None and result.objective < self._value(cost):
            self.values = np.zeros(len(cost))
            self.values[core] = result.values[:-1]
        return math.inf if result.status == "infeasible" else result.bound - model.bound_error()


def _binary_model(matrix: Any, row_lower: Floats, row_upper: Floats, cost: Floats) -> LinearModel:
    model, terms = LinearModel(), matrix.tocoo()
    model.variables(cost, integer=True)
    model.rows(len(row_lower), lower=row_lower, upper=row_upper)
    model.add(terms.row, terms.col, terms.data)
    return model
