"""The depth-first tree on sites of Diabat, Battaïa and Nazzal (2015), section 4.2."""

from typing import NamedTuple, Protocol

import numpy as np

from algorithms.compiled import Floats, Ints
from algorithms.methods.lagrangian_paper.subgradient_method import (
    Relaxation,
    Settings,
    ascend,
    is_closed,
    upper_bound,
)
from algorithms.run import Run

FREE, FORCED_CLOSED, FORCED_OPEN = 0, 1, 2


class Branching(Relaxation, Protocol):
    """A relaxation that obeys `forced`, which holds one of the three states for each site."""

    forced: Ints

    def assigned_demand(self) -> Floats:
        """The demand of each site that the last relaxed solution opens, and -1 for the others."""


class _Node(NamedTuple):
    forced: Ints
    bound: float
    multipliers: Floats


def search(run: Run, settings: Settings, relaxation: Branching, multipliers: Floats) -> None:
    """Ascend at the root, then branch while the gap is open. Bounds are claimed, not proved."""
    root = _Node(relaxation.forced, *ascend(run, settings, relaxation, multipliers, run.claim))
    waiting = _children(run, settings, relaxation, root) if settings.tree else []
    least_leaf = np.inf
    while waiting and not run.should_stop():
        node = waiting.pop()
        if not is_closed(settings, upper_bound(run), node.bound):
            relaxation.forced = node.forced
            bound, multipliers = ascend(run, settings, relaxation, node.multipliers, None)
            node = _Node(node.forced, max(bound, node.bound), multipliers)
        children = _children(run, settings, relaxation, node)
        waiting += children
        if not children:
            least_leaf = min(least_leaf, node.bound)
        run.claim(min(least_leaf, upper_bound(run), *(other.bound for other in waiting)))


def _children(run: Run, settings: Settings, relaxation: Branching, node: _Node) -> list[_Node]:
    """Branch on the free site of most demand. The child that closes it is last, so taken first."""
    free = np.flatnonzero(node.forced == FREE)
    if not len(free) or is_closed(settings, upper_bound(run), node.bound) or run.should_stop():
        return []
    relaxation.solve(node.multipliers)
    site = free[relaxation.assigned_demand()[free].argmax()]
    children = []
    for state in (FORCED_OPEN, FORCED_CLOSED):
        forced = node.forced.copy()
        forced[site] = state
        if (forced != FORCED_CLOSED).any():
            children.append(node._replace(forced=forced))
    return children
