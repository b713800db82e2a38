"""Best-first search on the sites, and below them depth-first passes under a rising limit.

A limit just above a node's bound lets fixing settle nearly everything, so a pass is short, and it
needs no good solution to prune with. Each pass proves its limit, or finds the node's optimum. An
evaluation is a dual step.
"""

import heapq
import itertools
import math
from typing import NamedTuple

from algorithms.dual.capacities.sparse_node import UNDECIDED, SparseNode, whole_network
from algorithms.methods.branch_and_bound.capacities.depth_first import OVERSHOOT, DepthFirst
from algorithms.methods.branch_and_bound.capacities.node_bounds import Bounded, NodeBounds
from algorithms.methods.branch_and_bound.capacities.sparse_heuristic import SparseHeuristic
from algorithms.methods.branch_and_bound.capacities.sparse_root import bound_root
from algorithms.methods.branch_and_bound.capacities.splits import Brancher
from algorithms.run import Run

# A node's first limit is this share above its bound. Each further pass should take about GROWTH
# times the work of the last.
FIRST_RISE, GROWTH = 1e-4, 4.0
# Without a good solution, steps aim this share above the parent's bound.
FURTHEST_AIM = 0.02
MOST_TRIALS = 4
# After the first nodes, only one in so many is rounded to a solution.
FIRST_NODES, ROUND_EVERY = 20, 4
# Past this many bytes of waiting nodes the passes take over, which need few more.
MEMORY = 300e6


class Waiting(NamedTuple):
    bound: float
    turn: int
    node: SparseNode
    first_bound: float  # Before any pass.
    next_rise: float = 0.0
    last_work: float = math.inf


class CapacityTree:
    def __init__(self, run: Run) -> None:
        self.run, self._bounds = run, NodeBounds(run)
        self.solver = self._bounds.solver
        self._brancher = Brancher(self._bounds, MOST_TRIALS)
        self._heuristic = SparseHeuristic(self._bounds)
        self._heap: list[Waiting] = []
        self._turns, self._bytes, self._nodes = itertools.count(0, -1), 0, 0

    def warm_up(self) -> None:
        """Call all the compiled code once, which a quick solve would not."""
        self._bounds.bound(Bounded(-math.inf, whole_network(self.run._form)), math.inf, 1.0)
        self._heuristic.start()
        self.solver.landscape.assign(self._bounds.best.copy())

    def search(self) -> None:
        solver = self.solver
        self._heuristic.start()
        if (root := bound_root(self._bounds, self._heuristic)) is None:
            return
        self._root, self._root_cutoff = root, solver.cutoff
        self._push(Waiting(root.bound, 0, root.node.copy(), root.bound))
        while self._least_bound < solver.cutoff and not solver.finished:
            waiting = heapq.heappop(self._heap)
            self._bytes -= _size(waiting.node)
            if (waiting.node.state == UNDECIDED).any() and self._bytes < MEMORY:
                self._branch(Bounded(waiting.bound, waiting.node))
            else:
                self._deepen(waiting)
            # Small steps are left out, or the trace would grow with the tree.
            if self._least_bound - solver.root_bound > 0.02 * (solver.cutoff - solver.root_bound):
                solver.raise_root(self._least_bound)
            self._improve_best()
        solver.raise_root(self._least_bound)

    @property
    def _least_bound(self) -> float:
        return self._heap[0].bound if self._heap else math.inf

    @property
    def _own_work(self) -> float:
        return self._bounds.work - self._heuristic.work

    def _push(self, waiting: Waiting) -> None:
        heapq.heappush(self._heap, waiting._replace(turn=next(self._turns)))
        self._bytes += _size(waiting.node)

    def _branch(self, parent: Bounded) -> None:
        self._nodes += 1
        if self._nodes < FIRST_NODES or self._nodes % ROUND_EVERY == 0:
            self._heuristic.round(parent.node)
        if parent.bound >= (cutoff := self.solver.cutoff):
            return
        target = cutoff + OVERSHOOT * max(cutoff - self._root.bound, 0.0)
        target = min(target, parent.bound + FURTHEST_AIM * self._bounds.scale_of(parent.bound))
        for bound, node in self._brancher.children(parent, cutoff, target):
            # The copy lets go of the parent's longer arrays.
            self._push(Waiting(bound, 0, node.copy(), bound))

    def _deepen(self, waiting: Waiting) -> None:
        """Make one more pass through the node, and put it back with the bound that this proves."""
        bound, before = waiting.bound, self._own_work
        if not waiting.next_rise:
            self._heuristic.round(waiting.node)
        limit = self._limit(bound, waiting.next_rise or FIRST_RISE * self._bounds.scale_of(bound))
        search = DepthFirst(self._brancher, Bounded(bound, waiting.node), limit)
        while search.waiting and not self.solver.finished:
            search.step()
            self._improve_best()
        # The work grows about exponentially with the limit.
        work, so_far = self._own_work - before, limit - waiting.first_bound
        rise = (limit - bound) * math.log(GROWTH) / math.log(max(work / waiting.last_work, 1.01))
        rise = min(max(rise, 0.1 * so_far), so_far)
        if search.bound < self.solver.cutoff:
            self._push(waiting._replace(bound=search.bound, next_rise=rise, last_work=work))

    def _limit(self, bound: float, rise: float) -> float:
        limit, cutoff = bound + rise, self.solver.cutoff
        if self.solver.is_whole(limit):
            # This rules out a whole number, and proves the next.
            limit = max(round(limit), math.ceil(bound - 1e-3)) + 0.01
        return limit if bound < limit < cutoff - 0.5 * rise else cutoff

    def _improve_best(self) -> None:
        """Give the regions their share of the work. A better solution shrinks their root."""
        solver = self.solver
        while self._heuristic.is_due and not solver.finished:
            if solver.cutoff - self._root.bound < 0.8 * (self._root_cutoff - self._root.bound):
                self._root_cutoff = solver.cutoff
                if (root := self._bounds.bound(self._root, math.inf, solver.cutoff)) is None:
                    solver.raise_root(math.inf)
                    return
                self._root = root
            self._heuristic.search_region(self._root)


def _size(node: SparseNode) -> int:
    return 1500 + sum(array.nbytes for array in node)
