"""Bounds sparse nodes for a run, and hands it the solutions that turn up."""

from typing import NamedTuple

import numpy as np

from algorithms.compiled import Ints
from algorithms.dual.capacities.sparse_ascent import AscentParams, Goals, bound_node
from algorithms.dual.capacities.sparse_node import SparseNode, network_of, new_residual
from algorithms.forms.sites import NOWHERE
from algorithms.methods.lagrangian.node_solver import NodeSolver
from algorithms.run import Run
from algorithms.search.landscape import Design

CHILD_PARAMS = AscentParams(window=20, progress=0.1, memory=0.2, failures=4, again=0.7)
MOST_STEPS = 600
# What a call from Python costs, in the units of `NodeBounds.work`.
CALL_WORK = 40_000


class Bounded(NamedTuple):
    """A node, and a bound on the solutions that it still holds."""

    bound: float
    node: SparseNode


class NodeBounds:
    """`solver` supplies the cutoff and the landscape. `best` is the best design so far."""

    def __init__(self, run: Run) -> None:
        self.run, self.solver, self.net = run, NodeSolver(run), network_of(run._form)
        self.best = self.solver.landscape.blank()
        self._residual = new_residual(self.net)
        self._spent = self._residual.knapsack.table.spent
        self._found = np.zeros(run.instance.customers, np.int64)

    @property
    def work(self) -> float:
        """The work so far, in units of about a nanosecond. Unlike a clock, it repeats."""
        return float(self._spent["work"])

    def bound(
        self, given: Bounded, limit: float, target: float, params: AscentParams = CHILD_PARAMS
    ) -> Bounded | None:
        """`given`, shrunk in place to what may cost less than `limit` and the cutoff, or None.

        The steps aim at `target`. With no time or evaluations left it comes back as it is.
        """
        run, steps, cutoff = self.run, MOST_STEPS, min(limit, self.solver.cutoff)
        if run.limits.evaluations is not None:
            steps = min(steps, run.limits.evaluations - run.evaluations)
        if steps < 1 or run.seconds_left <= 0:
            return given
        goals = Goals(float(cutoff), float(target), steps, float(self.solver.landscape.deadline))
        bound, links, steps = bound_node(self._residual, given.node, params, goals, self._found)
        run.count(steps)
        self._spent["work"] += CALL_WORK
        if self._found[0] != NOWHERE:
            self.check(self._residual.found_open.astype(np.int64), self._found)
        bound = max(bound, given.bound)
        return Bounded(bound, given.node.with_links(slice(links))) if bound < cutoff else None

    def check(self, state: Ints, primary: Ints) -> None:
        """Submit a design if the referee accepts it, so that no solution is lost to rounding."""
        design = self.solver.landscape.blank(state)
        design.primary[:] = primary
        solution = self.solver.landscape.solution(design)
        verdict = self.run.problem.check(self.run.instance, solution)
        if verdict.objective is not None and verdict.objective < self.solver.upper:
            design.cost, design.excess, self.best = self.run.submit(solution), 0.0, design

    def keep(self, design: Design) -> None:
        """Take an evaluated design, if it is the best so far."""
        if design.beats(self.best):
            self.best = design.copy()
            self.solver.landscape.offer(design)

    def scale_of(self, bound: float) -> float:
        """The size of the costs near `bound`, even if that is 0."""
        return abs(bound) or min(self.solver.upper, self.solver.relaxation.ceiling)
