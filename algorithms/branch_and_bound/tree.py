"""The search tree. An evaluation is a dual step, as in `lagrangian`."""

import heapq
import itertools
import math
from typing import NamedTuple

from algorithms.branch_and_bound.branching import Brancher, only_design
from algorithms.compiled import Floats
from algorithms.lagrangian import volume
from algorithms.lagrangian.engine import Engine
from algorithms.lagrangian.node import Node, Split
from algorithms.run import Run

ROOT_PACE = volume.Pace(window=50, progress=0.03, factor=0.1, memory=0.1, failures=10)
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
        self.run, self.engine = run, Engine(run)
        scale = self.engine.relaxation.rows.scale[: run.instance.customers]
        self._brancher = Brancher(self.engine.landscape.sites, scale)
        self._heap: list[Waiting] = []
        self._stack: list[Waiting] = []
        self._turns = itertools.count(0, -1)
        size = sum(array.nbytes for array in self.engine.root) + self.engine.ascent.center.nbytes
        self._most_waiting = MEMORY / (size + 1500)
        self._nodes = 0

    def search(self) -> None:
        engine, run = self.engine, self.run
        engine.begin(ROOT_PACE)
        engine.work_root(ROOT_PACE, ROOT_STEPS)
        if engine.finished:
            return
        reported = engine.root_bound
        self._branch(engine.root, reported)
        while (self._heap or self._stack) and not run.should_stop():
            self._solve(self._stack.pop() if self._stack else heapq.heappop(self._heap))
            least = self._least_bound()
            # Small steps are left out, or the trace would grow with the tree.
            if least - reported > 0.02 * (engine.cutoff - reported):
                engine.report(reported := least)
        engine.report(self._least_bound())

    def _least_bound(self) -> float:
        return min((waiting.bound for waiting in self._heap[:1] + self._stack), default=math.inf)

    def _solve(self, waiting: Waiting) -> None:
        engine = self.engine
        if waiting.bound >= engine.cutoff:
            return
        node = engine.bound_child(waiting.parent, waiting.split, waiting.required, waiting.start)
        bound = engine.cutoff if node is None else max(engine.bound, waiting.bound)
        if (gain := bound - waiting.bound) < math.inf:
            self._brancher.learn(waiting.split, waiting.required, gain)
        if node is not None:
            self._branch(node, bound)
        # A tree that keeps growing may lack a good solution, so local search gets a share.
        self._nodes += 1
        if self._nodes % POLISH_EVERY == 0:
            engine.repairer.polish(POLISH_PATIENCE)

    def _branch(self, node: Node, bound: float) -> None:
        engine = self.engine
        split = self._brancher.split(node, *engine.shares())
        if split is None:
            # The referee itself rules on a leaf, so that no solution is lost to rounding.
            solution = engine.landscape.solution(only_design(node, engine.landscape))
            if self.run.problem.check(self.run.instance, solution).feasible:
                self.run.submit(solution)
            return
        multipliers = engine.ascent.center.copy()
        likely = bool(split.share > 0.5)
        for required in (not likely, likely):
            child = Waiting(bound, next(self._turns), node, multipliers, split, required)
            if len(self._heap) < self._most_waiting:
                heapq.heappush(self._heap, child)
            else:
                self._stack.append(child)
