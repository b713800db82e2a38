"""The search tree. An evaluation is a dual step, as in `lagrangian`."""

import heapq
import itertools
import math
from typing import NamedTuple

from algorithms.compiled import Floats
from algorithms.dual.node import Node, Split
from algorithms.methods.branch_and_bound.branching import Brancher, only_design
from algorithms.methods.lagrangian import volume_ascent
from algorithms.methods.lagrangian.node_solver import NodeSolver
from algorithms.run import Run

ROOT_PARAMS = volume_ascent.VolumeParams(
    window=50, progress=0.03, factor=0.1, memory=0.1, failures=10
)
ROOT_STEPS = 5000
POLISH_EVERY, POLISH_PATIENCE = 50, 5
# Past this many bytes of waiting nodes the search goes depth first, which needs few more.
MEMORY = 300e6


class Waiting(NamedTuple):
    """A child that is not yet made. Siblings share their parent's arrays."""

    bound: float
    turn: int
    parent: Node
    start: Floats  # The parent's multipliers.
    split: Split
    required: bool


class Tree:
    def __init__(self, run: Run) -> None:
        self.run, self.solver = run, NodeSolver(run)
        scale = self.solver.relaxation.rows.scale[: run.instance.customers]
        self._brancher = Brancher(self.solver.landscape.sites, scale)
        self._heap: list[Waiting] = []
        self._stack: list[Waiting] = []
        self._turns = itertools.count(0, -1)
        size = sum(array.nbytes for array in self.solver.root) + self.solver.ascent.center.nbytes
        self._most_waiting = MEMORY / (size + 1500)
        self._nodes = 0
        self._leaf_bound = math.inf

    def warm_up(self) -> None:
        self.solver.warm_up()

    def search(self) -> None:
        solver, run = self.solver, self.run
        solver.begin(ROOT_PARAMS)
        solver.work_root(ROOT_PARAMS, ROOT_STEPS)
        if solver.finished:
            return
        reported = solver.root_bound
        self._branch(solver.root, reported)
        while (self._heap or self._stack) and not run.should_stop():
            self._solve(self._stack.pop() if self._stack else heapq.heappop(self._heap))
            least = self._least_bound()
            # Small steps are left out, or the trace would grow with the tree.
            if least - reported > 0.02 * (solver.cutoff - reported):
                solver.report(reported := least)
        solver.report(self._least_bound())

    def _least_bound(self) -> float:
        return min([self._leaf_bound, *(each.bound for each in self._heap[:1] + self._stack)])

    def _solve(self, waiting: Waiting) -> None:
        solver = self.solver
        if waiting.bound >= solver.cutoff:
            return
        node = solver.bound_child(waiting.parent, waiting.split, waiting.required, waiting.start)
        bound = solver.cutoff if node is None else max(solver.bound, waiting.bound)
        if (gain := bound - waiting.bound) < math.inf:
            self._brancher.learn(waiting.split, waiting.required, gain)
        if node is not None:
            self._branch(node, bound)
        # A tree that keeps growing may lack a good solution, so local search gets a share.
        self._nodes += 1
        if self._nodes % POLISH_EVERY == 0:
            solver.heuristic.polish(POLISH_PATIENCE)

    def _branch(self, node: Node, bound: float) -> None:
        solver = self.solver
        split = self._brancher.split(node, *solver.shares())
        if split is None:
            # The referee itself rules on a leaf, so that no solution is lost to rounding.
            solution = solver.landscape.solution(only_design(node, solver.landscape))
            if self.run.problem.check(self.run.instance, solution).feasible:
                self.run.submit(solution)
            if (exact := solver.relaxation.leaf_bound(node)) is not None:
                self._leaf_bound = min(self._leaf_bound, max(exact, bound))
            return
        multipliers = solver.ascent.center.copy()
        likely = bool(split.share > 0.5)
        for required in (not likely, likely):
            child = Waiting(bound, next(self._turns), node, multipliers, split, required)
            if len(self._heap) < self._most_waiting:
                heapq.heappush(self._heap, child)
            else:
                self._stack.append(child)
