"""A run's limits and results. The toolkits stand on this, and `Run` adds them to it."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from algorithms import clock
from algorithms.forms import form_of
from algorithms.outcome import Event, Limits, proved_gap
from problems import Instance, Solution, problem_of
from problems.prohibitive_costs import prohibitive_costs

# No gap narrower than this is asked for on account of prohibitive costs: rounding would hide it.
FINEST_GAP = 2e-14


class Refused(BaseException):
    """Ends a run that handed in something invalid. `except Exception` does not swallow it."""


class BaseRun:
    """An instance, the limits on the work, and the best solution and bound found so far."""

    def __init__(
        self,
        instance: Instance,
        *,
        seed: int = 0,
        limits: Limits | None = None,
        listener: Callable[[Event], None] | None = None,
    ) -> None:
        self.instance: Any = instance
        self.problem = problem_of(instance)
        self.limits = limits or Limits()
        self.rng = np.random.default_rng(seed)
        self._listener = listener
        self._best: dict[str, float] = {}
        self._solution: Solution | None = None
        self._trace: list[Event] = []
        self._refusal = ""
        self._infeasible = ""
        self._ended = ""  # Why a toolkit ended the run early, with no fault.
        self._multipliers: NDArray[np.float64] | None = None
        self._evaluations = 0
        self._counts_itself = False
        self._other_share: float | None = None
        self._started = clock.now()

    @cached_property
    def _form(self) -> Any:
        """The instance's form, which the toolkits share because it may be large."""
        return form_of(self.instance)

    @property
    def solution(self) -> Solution | None:
        """The best solution submitted so far, or None."""
        return self._solution

    @property
    def objective(self) -> float | None:
        """The objective of the best solution so far, or None."""
        return self._best.get("incumbent")

    @property
    def bound(self) -> float | None:
        """The tightest bound proved so far, or None."""
        return self._best.get("bound")

    @property
    def gap(self) -> float | None:
        """|objective − bound| / |objective|; None if either is missing or they contradict."""
        return proved_gap(self.objective, self.bound, self.problem.sign)

    @property
    def seconds(self) -> float:
        """The wall time used so far, without imports and compilation."""
        return clock.now() - self._started

    @property
    def seconds_left(self) -> float:
        """The time until the limit, which is infinite without one."""
        limit = self.limits.time_limit
        return math.inf if limit is None else max(limit - self.seconds, 0.0)

    @property
    def evaluations(self) -> int:
        """The number of evaluations counted so far."""
        return self._evaluations

    def submit(self, solution: Solution) -> float:
        """Check a solution, and keep it if it is the best so far.

        Args:
            solution: A feasible solution. Anything else ends the run as `invalid`.

        Returns:
            Its objective, in the model's own sense.
        """
        if not isinstance(solution, Solution):
            self._refuse(f"submit takes a Solution, not {type(solution).__name__}.")
        verdict = self.problem.check(self.instance, solution)
        if verdict.objective is None:
            more = len(verdict.violations) - 3
            self._refuse(" ".join(verdict.violations[:3]) + (f" And {more} more." * (more > 0)))
        assert verdict.objective is not None
        if self.objective is None or self.problem.sign * (verdict.objective - self.objective) < 0:
            self._solution, self._other_share = solution, None
            self._record(Event("incumbent", self.seconds, verdict.objective, solution))
        return verdict.objective

    def prove(self, bound: float) -> None:
        """Record a proved bound on the optimum. The tightest one is kept.

        Args:
            bound: A lower bound if the model minimises, and an upper bound if it maximises.
        """
        self._tighten("bound", bound)

    def record_multipliers(self, multipliers: ArrayLike) -> None:
        """Keep the multipliers of the best bound, for `depotbench solve --json` to print.

        Args:
            multipliers: Finite numbers, which are copied into one flat array.
        """
        kept = np.array(multipliers, dtype=np.float64).ravel()
        if not np.isfinite(kept).all():
            raise ValueError("record_multipliers needs finite numbers")
        self._multipliers = kept

    def claim(self, value: float) -> None:
        """Record a value that a method publishes as a bound without proof. No gap uses it.

        Args:
            value: The claimed bound, in the model's own sense.
        """
        self._tighten("claim", value)

    def prove_infeasible(self, reason: str = "") -> None:
        """Record that the instance is proved to have no solution.

        Args:
            reason: A sentence for the run's message.
        """
        self._infeasible = reason or "The search proved that no solution exists."

    def count(self, evaluations: int = 1) -> None:
        """Count work against the evaluation budget.

        An algorithm that never calls this is charged one evaluation each time that `should_stop`
        returns False.

        Args:
            evaluations: How many units of work were done since the last call.
        """
        self._counts_itself = True
        self._evaluations += int(evaluations)

    def narrowed_gap(self, gap: float) -> float:
        """Tighten a target gap if the best solution pays a cost that dwarfs all its others.

        Such a prohibitive cost makes every relative gap look small.

        Args:
            gap: The target, as a fraction of the costs that are not prohibitive.

        Returns:
            The same target as a fraction of the whole objective. Usually it is `gap` itself.
        """
        if self._solution is None:
            return gap
        if self._other_share is None:
            prohibitive = prohibitive_costs(self.instance, self._solution)
            self._other_share = prohibitive.other_share if prohibitive else 1.0
        return max(gap * self._other_share, min(gap, FINEST_GAP))

    def is_within(self, gap: float) -> bool:
        """Test whether the best solution is proved to be near enough to the optimum.

        Args:
            gap: The target, as a fraction. It is first tightened by `narrowed_gap`.

        Returns:
            Whether the run's proved gap meets the target.
        """
        if (proved := self.gap) is None or proved > gap:
            return False
        is_crossed = self.problem.sign * (self._best["incumbent"] - self._best["bound"]) < 0
        return is_crossed or proved <= self.narrowed_gap(gap)

    def should_stop(self) -> bool:
        """Ask whether the run should end. Call this in every loop of an algorithm.

        Returns:
            Whether the time limit, the evaluation budget or the target gap has been reached, or
            the instance has been proved infeasible.
        """
        budget = self.limits.evaluations
        stop = (
            self.seconds_left <= 0
            or (budget is not None and self._evaluations >= budget)
            or self.is_within(self.limits.gap)
            or bool(self._infeasible or self._refusal or self._ended)
        )
        if not stop and not self._counts_itself:
            self._evaluations += 1
        return stop

    def _tighten(self, kind: Any, value: float) -> None:
        value = float(value) + 0.0
        if self.problem.sign * value == -math.inf:
            return
        if not math.isfinite(value):
            self._refuse(f"A bound must be a finite number, not {value}.")
        if kind not in self._best or self.problem.sign * (value - self._best[kind]) > 0:
            self._record(Event(kind, self.seconds, value))

    def _record(self, event: Event) -> None:
        self._best[event.kind] = event.value
        self._trace.append(event._replace(solution=None))
        if self._listener:
            self._listener(event)

    def _refuse(self, reason: str) -> None:
        self._refusal = self._refusal or reason
        raise Refused(reason)
