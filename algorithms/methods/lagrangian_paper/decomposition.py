"""The Lagrangian decomposition of Esfandiari et al. (2020), section 4. Its bound is proved.

Sub1 has the first few variables of the model and Sub2 the rest. Rows that hold variables of both
are priced. A subproblem counts with its dual bound, so the sum is valid even if HiGHS stops early.
"""

import math
from typing import Any

import numpy as np

from algorithms.methods.lagrangian_paper.hardened import Outage, Statement
from algorithms.methods.lagrangian_paper.hardened_greedy import greedy
from algorithms.methods.lagrangian_paper.solver import solve_relaxed
from algorithms.methods.lagrangian_paper.subgradient_method import Relaxed, Settings, ascend, offer
from algorithms.methods.mip.formulation import check_size
from algorithms.milp import highs
from algorithms.milp.milp_model import Floats, LinearModel, Result
from algorithms.run import Run

# A subproblem is solved again and again from its last solution. These options drop work that pays
# only on a single long solve.
_RESOLVING = {
    "presolve": "off",
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 1,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def decompose(run: Run, settings: Settings, outage: Outage, *, protects_in_sub1: bool) -> None:
    """Run section 4.3. Sub1 opens sites; either subproblem may be the one that protects them."""
    check_size(run.instance.customers * run.instance.sites**2)
    if settings.greedy_start and (solution := greedy(run.instance, outage)):
        offer(run, solution)
    if run.should_stop():
        return
    statement = Statement(run.instance, outage, prices_protection=protects_in_sub1)
    if run.should_stop():
        return
    in_sub1 = run.instance.sites * (2 if protects_in_sub1 else 1)
    relaxation = _Relaxation(run, settings, statement, in_sub1)
    if settings.greedy_start and run.solution is None:
        relaxation.find_any()
    if run.solution is not None:
        relaxation.sub2.values = statement.encode(run.solution)[in_sub1:]
    ascend(run, settings, relaxation, settings.start(len(relaxation.limit)), run.prove)


class _Subproblem:
    """Some variables of a model, with the rows that hold no others."""

    def __init__(self, whole: LinearModel, matrix: Any, rows: Any, columns: slice) -> None:
        self.columns, self.model = columns, LinearModel()
        self.variables = self.model.variables(whole.cost[columns], integer=True)
        lower, upper = whole.row_lower[rows], whole.row_upper[rows]
        self.model.rows(len(lower), lower=lower, upper=upper)
        terms = matrix[rows][:, columns].tocoo()
        self.model.add(terms.row, terms.col, terms.data)
        self.values: Floats | None = None

    def solve(self, run: Run, settings: Settings, cost: Floats) -> float:
        """A lower bound at these costs; infinite if there is no solution at any."""
        self.model.set_cost(self.variables, cost[self.columns])
        bound, result = solve_relaxed(run, settings, self.model, self.values, _RESOLVING)
        if result.values is not None:
            self.values = result.values[:-1]
        return math.inf if result.status == "infeasible" else bound


class _Relaxation:
    def __init__(self, run: Run, settings: Settings, statement: Statement, in_sub1: int) -> None:
        self.run, self.settings, self.statement = run, settings, statement
        self.whole = whole = statement.model
        matrix, first, second = whole.matrix(), slice(in_sub1), slice(in_sub1, None)
        has_first, has_second = (np.diff(matrix[:, part].indptr) > 0 for part in (first, second))
        self.sub1 = _Subproblem(whole, matrix, has_first & ~has_second, first)
        self.sub2 = _Subproblem(whole, matrix, ~has_first, second)
        # Every priced row has the form ≤, so its multiplier is not negative.
        priced = has_first & has_second
        self.priced, self.limit = matrix[priced], whole.row_upper[priced]
        self.repaired: set[bytes] = set()

    def find_any(self) -> None:
        """Take the first solution that HiGHS finds, for want of a greedy one."""
        if self._solve_whole(gap=math.inf).status == "infeasible":
            self.run.prove_infeasible("The solver proved that no solution exists.")

    def solve(self, multipliers: Floats) -> Relaxed:
        """Steps 1.1 to 1.3."""
        cost = self.whole.cost + multipliers @ self.priced
        bounds = [part.solve(self.run, self.settings, cost) for part in (self.sub1, self.sub2)]
        if math.inf in bounds:
            if self.run.solution is None:
                self.run.prove_infeasible("Even the relaxed problem has no solution.")
            return Relaxed()
        value = sum(bounds) - multipliers @ self.limit - 1e-12 * np.abs(multipliers).sum()
        if self.sub1.values is None or self.sub2.values is None:
            return Relaxed(value)
        values = np.concatenate((self.sub1.values, self.sub2.values))
        return Relaxed(value, self.priced @ values - self.limit)

    def repair(self) -> None:
        """Step 1.5: solve the whole model with Sub1's variables fixed."""
        choice = self.sub1.values
        if choice is None or not choice.any() or choice.tobytes() in self.repaired:
            return
        self.repaired.add(choice.tobytes())
        self.whole.set_bounds(self.sub1.variables, choice, choice)
        self._solve_whole(self.settings.solver_gap)

    def _solve_whole(self, gap: float) -> Result:
        result = highs.solve(self.whole, seconds=self.settings.solver_seconds(self.run), gap=gap)
        if result.values is not None:
            offer(self.run, self.statement.decode(result.values))
        return result
