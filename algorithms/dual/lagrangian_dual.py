"""`Run.dual`: a model's Lagrangian dual, for any rule that chooses multipliers.

This module imports no compiled code, so that its types are cheap to name.
"""

import math
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from algorithms.base_run import BaseRun
from algorithms.dual.user_subproblems import has_subproblem
from algorithms.forms import has_form
from algorithms.outcome import Unsupported
from algorithms.per_model import load
from problems import Array, Problem

if TYPE_CHECKING:
    from algorithms.dual.dual_function import DualFunction, RelaxedSolution
    from algorithms.dual.greedy_repair import GreedyRepair

# Larger multipliers are evaluated at this size. An overflow could pass for a proof.
LARGEST = 1e100
# Up to this size, the rounding in a whole cost is far below 1.
LARGEST_WHOLE = 1e10


def has_dual(problem: Problem) -> bool:
    """Test whether `Run.dual` takes a model. Pass this as `problems` to `register`.

    Args:
        problem: The model.

    Returns:
        True for every built-in model, and for one of your own that has a `site_subproblem`.
    """
    return has_form(problem) or has_subproblem(problem)


class DualPoint:
    """The dual function at some multipliers. `Dual.evaluate` returns it.

    Later evaluations leave a point as it is.

    Attributes:
        multipliers (Array): The multipliers at which it was evaluated, read-only.
        value (float): A proved lower bound on the minimised cost. It is infinite if the relaxed
            problem has no solution.
        subgradient (Array): By how much the relaxed solution breaks each relaxed constraint.
    """

    def __init__(self, function: "DualFunction", multipliers: Array, sites: int) -> None:
        self._function, self._sites = function, sites
        self.value, self.subgradient, relaxed = function(multipliers)
        self._relaxed: RelaxedSolution = relaxed
        self._is_stationary = not self.subgradient.any()
        self.multipliers = _read_only(multipliers)

    @cached_property
    def open(self) -> NDArray[np.intp]:
        """The indexes of the sites that the relaxed solution opens."""
        return np.flatnonzero(self._relaxed.state[: self._sites])

    @cached_property
    def protected(self) -> NDArray[np.intp]:
        """The indexes of the open sites that it protects."""
        return np.flatnonzero(self._relaxed.state[: self._sites] > 1)

    @cached_property
    def reduced_cost(self) -> Array:
        """For each site, what it adds to `value` when open: its fixed cost plus its subproblem.

        It is infinite for a site that cannot open. Its first use solves every site exactly.
        """
        _, _, relaxed = self._function(self.multipliers.copy(), thorough=True)
        return relaxed.site_value[: self._sites, 1:].min(axis=1)

    def __repr__(self) -> str:
        return f"DualPoint(value={self.value!r}, open={self.open.tolist()})"


class Dual:
    """The Lagrangian dual of a run's instance. `Run.dual` returns it.

    The model is seen as a minimisation, with a profit negated, so the dual is always maximised.

    Attributes:
        lower (Array): The lower limit on each multiplier, which may be infinite.
        upper (Array): The upper limit on each multiplier, which may be infinite.
        scale (Array): A weight for each multiplier's step, by the size of its constraint.
        blocks (dict[str, slice]): The slice of the multipliers for each kind of constraint.
        ceiling (float): A cost that no solution reaches, which may be infinite. A value that
            reaches it proves that there is no solution.

    Examples:
        >>> from depotbench import Run, get_problem
        >>> uflp = get_problem("uflp")
        >>> instance = uflp.instance(fixed_cost=[4, 3], cost=[[1, 7], [6, 2], [3, 3]])
        >>> dual = Run(instance).dual()
        >>> point = dual.evaluate([3, 3, 3])
        >>> round(point.value, 6), point.subgradient.tolist()
        (11.0, [0.0, 1.0, 1.0])
        >>> round(dual.evaluate([5, 5, 3]).value, 6)
        13.0
    """

    def __init__(self, run: BaseRun) -> None:
        if not has_dual(run.problem):
            name = run.problem.name
            cure = f'supply one with @algorithms.site_subproblem("{name}")'
            raise Unsupported(f"run.dual() needs the site subproblem of {name}: {cure}.")
        self._run, form = run, run._form
        function = load(f"{__package__}.dual_function").DualFunction(form, run.instance.customers)
        self._function: DualFunction = function
        self._repair: GreedyRepair = load(f"{__package__}.greedy_repair").GreedyRepair(run, form)
        relaxation = self._function.relaxation
        self.lower = _read_only(relaxation.rows.lower)
        self.upper = _read_only(relaxation.rows.upper)
        self.scale = _read_only(relaxation.rows.scale)
        self.ceiling = relaxation.ceiling
        sizes = relaxation.block_sizes()
        ends = zip(sizes.items(), accumulate(sizes.values()), strict=True)
        self.blocks = {name: slice(end - size, end) for (name, size), end in ends if size}
        self._lowest = np.maximum(self.lower, -LARGEST)
        self._highest = np.minimum(self.upper, LARGEST)
        start = relaxation.first_multipliers(self._repair.start)
        self._start = np.clip(np.where(np.isfinite(start), start, 0.0), self._lowest, self._highest)
        self._best = -math.inf
        self._repaired: DualPoint | None = None  # The last point, if `repair` has had it.

    @property
    def start(self) -> Array:
        """Multipliers to start from, made from a greedy solution's costs. Each use gives a copy."""
        return self._start.copy()

    @property
    def incumbent(self) -> float:
        """The minimised cost of the run's best solution; infinite before there is one."""
        objective = self._run.objective
        return math.inf if objective is None else self._run.problem.sign * objective

    def evaluate(self, multipliers: ArrayLike) -> DualPoint:
        """Solve the relaxed problem, and record its value as a proved bound of the run.

        Args:
            multipliers: One finite number for each relaxed constraint, within `lower` and `upper`.

        Returns:
            The value, a subgradient and the relaxed solution at these multipliers.

        Raises:
            ValueError: If the multipliers have the wrong shape, or one is outside its limits.
        """
        given = self._as_array(multipliers)
        if not ((given >= self._lowest) & (given <= self._highest)).all():
            if self._repaired and (reason := self._why_no_step(self._repaired, given)):
                self._run._ended = reason
                return self._repaired
            self._check_limits(given)
            given = np.clip(given, self._lowest, self._highest)
        self._repaired = None
        point = DualPoint(self._function, given, self._run.instance.sites)
        if point.value >= self.ceiling:
            self._run.prove_infeasible("The Lagrangian bound is above the cost of any solution.")
        elif point.value > self._best:
            self._best = point.value
            self._run.record_multipliers(given)
            self._prove()
        return point

    def repair(self, point: DualPoint, *others: DualPoint) -> float:
        """Make a feasible solution from a relaxed one greedily, and submit it if it is the best.

        Args:
            point: A point that `evaluate` returned.
            *others: Further points. The repair then starts from the rounded average of all their
                relaxed solutions.

        Returns:
            The solution's minimised cost, which is infinite if no feasible one was found.
        """
        points = (point, *others)
        if not all(isinstance(p, DualPoint) and p._function is self._function for p in points):
            raise ValueError("repair takes points that this dual's evaluate returned")
        if point.value >= self.ceiling:
            return math.inf
        self._repaired, before = point, self.incumbent
        cost = self._repair([p._relaxed for p in points])
        if self.incumbent < before:
            self._prove()
        return cost

    def _prove(self) -> None:
        """Record the best value, or the incumbent where the data show that nothing is cheaper."""
        bound, incumbent, relaxation = self._best, self.incumbent, self._function.relaxation
        is_whole = relaxation.whole and abs(incumbent) < LARGEST_WHOLE
        # Against a cost of 0, the mere allowance for rounding would be a gap of 100%.
        is_free = incumbent == 0 <= relaxation.floor
        if is_free or (is_whole and incumbent - 0.999 < bound < incumbent):
            bound = incumbent
        self._run.prove(self._run.problem.sign * bound)

    def _why_no_step(self, point: DualPoint, multipliers: Array) -> str:
        """Why Polyak's step from a repaired `point` gave `multipliers` that are no numbers.

        That step divides by the subgradient and aims at the incumbent. Where either is missing
        the rule has no next point, which ends its run and is no fault. Otherwise this is "".
        """
        if np.isfinite(multipliers).all():
            return ""
        if self.incumbent == math.inf:
            cure = "aim at an estimate while dual.incumbent is infinite"
            return f"The multipliers are not finite, as repair has found no solution yet: {cure}."
        if point._is_stationary and not self._run.is_within(self._run.limits.gap):
            return "The subgradient is null, so the dual is at its maximum."
        return ""

    def _as_array(self, multipliers: ArrayLike) -> Array:
        expected = f"evaluate needs {len(self.lower)} multipliers in one flat array"
        try:
            given = np.asarray(multipliers)
        except ValueError:
            raise ValueError(f"{expected}, not sequences of several lengths") from None
        if given.dtype.kind not in "fiub":
            raise ValueError(f"{expected} of real numbers, not of type {given.dtype}")
        if given.shape != self.lower.shape:
            raise ValueError(f"{expected}, not the shape {given.shape}")
        return given.astype(np.float64)

    def _check_limits(self, multipliers: Array) -> None:
        is_good = np.isfinite(multipliers) & (multipliers >= self.lower)
        is_good &= multipliers <= self.upper
        if is_good.all():
            return
        row = int(is_good.argmin())
        block = next(name for name, rows in self.blocks.items() if row < rows.stop)
        what = f"multiplier {row}, of the block {block!r}, is {multipliers[row]:g}"
        if not math.isfinite(multipliers[row]):
            causes = "a null subgradient or an infinite dual.incumbent in the step"
            raise ValueError(f"{what}, which is not finite; look for {causes}")
        limits = f"{self.lower[row]:g} to {self.upper[row]:g}"
        cure = "use np.clip(multipliers, dual.lower, dual.upper)"
        raise ValueError(f"{what}, outside its limits of {limits}; {cure}")


def _read_only(values: Array) -> Array:
    copy = values.copy()
    copy.flags.writeable = False
    return copy
