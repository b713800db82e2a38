"""The Lagrangian decomposition of Esfandiari et al. (2020), section 4. Its bound is proved.

Sub1 has the first few variables of the model and Sub2 the rest. Rows that hold variables of both
are relaxed. A subproblem counts with its dual bound, so the sum is valid even if HiGHS stops early.
"""

import math

import numpy as np

from algorithms.methods.lagrangian_paper.hardened import Outage, Statement
from algorithms.methods.lagrangian_paper.hardened_greedy import greedy
from algorithms.methods.lagrangian_paper.solver import QUICK_SOLVE
from algorithms.methods.lagrangian_paper.subgradient_method import (
    Relaxed,
    Settings,
    ascend,
    offer,
    upper_bound,
)
from algorithms.methods.mip.formulation import check_size
from algorithms.milp import highs
from algorithms.milp.milp_model import Floats, Result
from algorithms.milp.repeated_solves import RepeatedSolver
from algorithms.run import Run

# The paper stops at a gap that it does not state. The gaps of its Table 12 are at most 0.8%, and
# those of Table 13, which do not look stopped by a gap, are all wider.
PUBLISHED = Settings(tolerance=0.008)


def decompose(run: Run, settings: Settings, outage: Outage, *, protects_in_sub1: bool) -> None:
    """Run section 4.3. Sub1 opens sites; either subproblem may be the one that protects them."""
    check_size(run.instance.customers * run.instance.sites**2)
    if settings.greedy_start and (solution := greedy(run.instance, outage)):
        offer(run, solution)
    if run.should_stop():
        return
    statement = Statement(run.instance, outage, relaxes_protection=protects_in_sub1)
    if run.should_stop():
        return
    in_sub1 = run.instance.sites * (2 if protects_in_sub1 else 1)
    relaxation = _Relaxation(run, settings, statement, in_sub1)
    if settings.greedy_start and run.solution is None:
        relaxation.find_any()
    if run.solution is not None:
        relaxation.sub2.values = statement.encode(run.solution)[in_sub1:]
    ascend(run, settings, relaxation, settings.start(len(relaxation.limit)), run.prove)


class _Relaxation:
    def __init__(self, run: Run, settings: Settings, statement: Statement, in_sub1: int) -> None:
        self.run, self.settings, self.statement = run, settings, statement
        self.whole = whole = statement.model
        matrix, first, second = whole.matrix(), slice(in_sub1), slice(in_sub1, None)
        has_first, has_second = (np.diff(matrix[:, part].indptr) > 0 for part in (first, second))
        self.columns = first, second
        self.sub1, self.sub2 = (
            RepeatedSolver(
                matrix[rows][:, columns], whole.row_lower[rows], whole.row_upper[rows], QUICK_SOLVE
            )
            for rows, columns in ((has_first & ~has_second, first), (~has_first, second))
        )
        # Every relaxed row has the form ≤, so its multiplier is not negative.
        relaxed = has_first & has_second
        self.relaxed_rows, self.limit = matrix[relaxed], whole.row_upper[relaxed]
        self.repaired: set[bytes] = set()

    def find_any(self) -> None:
        """Take the first solution that HiGHS finds, for want of a greedy one."""
        if self._solve_whole(gap=math.inf).status == "infeasible":
            self.run.prove_infeasible("The solver proved that no solution exists.")

    def solve(self, multipliers: Floats) -> Relaxed:
        """Steps 1.1 to 1.3."""
        cost = self.whole.cost + multipliers @ self.relaxed_rows
        bounds = [
            self._solve_part(part, cost[columns])
            for part, columns in zip((self.sub1, self.sub2), self.columns, strict=True)
        ]
        if math.inf in bounds:
            if self.run.solution is None:
                self.run.prove_infeasible("Even the relaxed problem has no solution.")
            return Relaxed()
        value = sum(bounds) - multipliers @ self.limit - 1e-12 * np.abs(multipliers).sum()
        if self.sub1.values is None or self.sub2.values is None:
            return Relaxed(value)
        values = np.concatenate((self.sub1.values, self.sub2.values))
        return Relaxed(value, self.relaxed_rows @ values - self.limit)

    def repair(self) -> None:
        """Step 1.5: solve the whole model with Sub1's variables fixed."""
        choice = self.sub1.values
        if choice is None or not choice.any() or choice.tobytes() in self.repaired:
            return
        self.repaired.add(choice.tobytes())
        self.whole.set_bounds(np.arange(len(choice)), choice, choice)
        self._solve_whole(self.settings.solver_gap)

    def _solve_part(self, part: RepeatedSolver, cost: Floats) -> float:
        run, settings, slack = self.run, self.settings, 0.0
        if part is self.sub2 and run.objective is not None and run.bound is not None:
            slack = settings.solver_gap_share * max(run.objective - run.bound, 0.0)
        # There is no step without a solution, so the first may take all the time left.
        seconds = run.seconds_left if part.values is None else settings.solver_seconds(run)
        return part.solve(cost, gap=settings.solver_gap, slack=slack, seconds=seconds)

    def _solve_whole(self, gap: float) -> Result:
        bounds = [-math.inf]
        result = highs.solve(
            self.whole,
            seconds=self.settings.solver_seconds(self.run),
            gap=gap,
            on_bound=bounds.append,
            should_stop=lambda: bounds[-1] >= upper_bound(self.run),  # No better solution is left.
            options=QUICK_SOLVE | {"presolve": "on"},
        )
        if result.values is not None:
            offer(self.run, self.statement.decode(result.values))
        return result
