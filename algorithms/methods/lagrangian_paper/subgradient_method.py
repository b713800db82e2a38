"""Subgradient optimisation as Fisher (1981) gives it, which all five papers use.

Values here are those of a minimisation: a profit is negated.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from algorithms import clock
from algorithms.milp.milp_model import Floats
from algorithms.run import Run
from problems import Solution


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The defaults are ours, for where a paper is silent.

    iterations:        the most dual steps, at each node if there is a tree.
    step_factor:       Fisher's factor at first. It is halved after `stalls` steps in a row that
                       do not raise the bound, and the ascent ends below `least_step_factor`.
    least_progress:    the share of the gap that a step must close to count as raising the bound.
                       At 0, steps of factor 2 can swing to and fro for ever, gaining slivers.
    tolerance:         the method's own relative gap at which it ends.
    first_multiplier:  where every multiplier starts; None for the paper's rule, or else 0.
    greedy_start:      whether to start from a greedy solution.
    own_upper_bound:   whether the step and the stop use the paper's own figure for a solution,
                       in the method where that is not its true cost.
    fix_sites, tree:   whether to fix sites and to branch, in the methods that do.
    solver_gap:        the relative gap to which HiGHS solves a subproblem.
    solver_gap_share:  the share of the method's own gap that a subproblem may leave open, where
                       that is more. The decomposition alone uses it.
    solver_share:      the most of a run's time limit that one such solve may take.
    """

    iterations: int = 300
    step_factor: float = 2.0
    least_step_factor: float = 0.0
    stalls: int = 12
    least_progress: float = 0.0
    tolerance: float = 0.0
    first_multiplier: float | None = None
    greedy_start: bool = True
    own_upper_bound: bool = True
    fix_sites: bool = True
    tree: bool = True
    solver_gap: float = 1e-4
    solver_gap_share: float = 0.05
    solver_share: float = 0.2

    def start(self, shape: int | tuple[int, ...], published: Floats | float = 0.0) -> Floats:
        """The first multipliers."""
        first = published if self.first_multiplier is None else self.first_multiplier
        return np.full(shape, first, dtype=np.float64)

    def solver_seconds(self, run: Run) -> float:
        """How long the next call of HiGHS may take."""
        limit = run.limits.time_limit
        return math.inf if limit is None else min(self.solver_share * limit, run.seconds_left)


class Relaxed(NamedTuple):
    """A relaxation's value, and the slack of its relaxed rows. Without that the ascent ends."""

    value: float = -math.inf
    subgradient: Floats | None = None


class Relaxation(Protocol):
    """A paper's two steps."""

    def solve(self, multipliers: Floats) -> Relaxed:
        """Solve the relaxed problem, or give up if time runs out."""

    def repair(self) -> None:
        """Make a solution from the last relaxed one, and `offer` it."""


def upper_bound(run: Run) -> float:
    """The best solution's value; infinite without one."""
    return math.inf if run.objective is None else run.problem.sign * run.objective


def deadline(run: Run) -> float:
    """When compiled loops must give up, on the clock that `now` reads."""
    return clock.now() + run.seconds_left


def offer(run: Run, solution: Solution) -> None:
    """Submit `solution` if it is feasible and better than the best so far."""
    objective = run.problem.check(run.instance, solution).objective
    if objective is not None and run.problem.sign * objective < upper_bound(run):
        run.submit(solution)


def is_closed(settings: Settings, upper: float, bound: float) -> bool:
    """Whether `bound` is within the method's own tolerance of the upper bound."""
    return upper < math.inf and upper - bound <= settings.tolerance * abs(upper)


def ascend(
    run: Run,
    settings: Settings,
    relaxation: Relaxation,
    multipliers: Floats,
    report: Callable[[float], None] | None,
    within: tuple[float, float] = (0.0, math.inf),
    upper: Callable[[], float] | None = None,
) -> tuple[float, Floats]:
    """The best value and its multipliers, which are kept `within` a range.

    `report` gets each better value in the model's own sense: it is `run.prove` or `run.claim`.
    `upper` gives the upper bound for the step and the stop, by default the best solution's value.
    """
    upper = upper or partial(upper_bound, run)
    multipliers = np.clip(multipliers, *within)
    best, best_multipliers = -math.inf, multipliers
    factor, stalls = settings.step_factor, 0
    for _ in range(settings.iterations):
        if run.should_stop() or factor < settings.least_step_factor:
            break
        value, subgradient = relaxation.solve(multipliers)
        least_rise = settings.least_progress * _distance(upper(), value)
        stalls = 0 if value - best > least_rise else stalls + 1
        if value > best:
            best, best_multipliers = value, multipliers
            if report:
                report(run.problem.sign * value)
        if subgradient is not None:
            relaxation.repair()
        run.count()
        if subgradient is None or not subgradient.any() or is_closed(settings, upper(), best):
            break
        if stalls >= settings.stalls:
            factor, stalls = factor / 2, 0
        step = factor * _distance(upper(), value) / np.square(subgradient).sum()
        if not math.isfinite(step):
            break
        multipliers = np.clip(multipliers + step * subgradient, *within)
    return best, best_multipliers


def _distance(upper: float, value: float) -> float:
    """How far the step aims above `value`: at the upper bound, or a tenth up without one."""
    return abs(upper - value) if upper < math.inf else 0.1 * (abs(value) or 1.0)
