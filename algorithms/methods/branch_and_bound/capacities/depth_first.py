"""Depth-first search of a node, below a limit."""

from algorithms.methods.branch_and_bound.capacities.node_bounds import Bounded
from algorithms.methods.branch_and_bound.capacities.splits import Brancher

# Steps aim beyond the limit, by this share of the gap at the top of the search.
OVERSHOOT = 0.2


class DepthFirst:
    """Finds the best solution of `top` that costs less than `limit`, if there is one."""

    def __init__(self, brancher: Brancher, top: Bounded, limit: float) -> None:
        self._brancher, self._limit, self._top_bound = brancher, limit, top.bound
        first = brancher.bounds.bound(Bounded(top.bound, top.node.copy()), limit, self._target)
        self.waiting = [first] if first else []
        self._top_bound = first.bound if first else top.bound

    @property
    def _cutoff(self) -> float:
        return min(self._limit, self._brancher.bounds.solver.cutoff)

    @property
    def _target(self) -> float:
        return self._cutoff + OVERSHOOT * (self._cutoff - self._top_bound)

    @property
    def bound(self) -> float:
        """No solution that is left costs less."""
        return min([self._cutoff, *(each.bound for each in self.waiting)])

    def step(self) -> None:
        """Replace the last waiting node by its children."""
        parent = self.waiting.pop()
        if parent.bound < self._cutoff:
            self.waiting += self._brancher.children(parent, self._cutoff, self._target)
