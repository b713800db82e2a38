"""Solutions for the tree: by rounding, and by small trees on regions of the best solution."""

import math

import numpy as np

from algorithms.compiled import Flags
from algorithms.dual.capacities.sparse_node import UNDECIDED, SparseNode
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN
from algorithms.methods.branch_and_bound.capacities.depth_first import DepthFirst
from algorithms.methods.branch_and_bound.capacities.node_bounds import Bounded, NodeBounds
from algorithms.methods.branch_and_bound.capacities.splits import Brancher
from algorithms.methods.lagrangian.primal_heuristic import REPAIR_WORK
from algorithms.search.landscape import Design

# Rounding adds up to this many sites, one by one, where the customers do not fit.
MOST_ADDED = 4
# The open sites of the first region, and the work for its tree.
FIRST_SITES, FIRST_EFFORT = 5.0, 3e7
# The effort doubles once regions with this many times all the open sites have brought nothing.
IDLE_SWEEPS = 4
# The share of the regions that are in two pieces, so that a site can move a long way.
TWO_PIECE_SHARE = 0.3
# In a region, a customer keeps the links that cost no more than this many open sites do.
NEAR = 5
# The work of the regions for each unit of the tree's: while they pay, and once they do not.
BUSY, IDLE = 2.0, 0.15
# The tree has this much work to itself first, which solves an easy instance.
HEAD_START = 3e7


class SparseHeuristic:
    """`work` is its own part of `NodeBounds.work`."""

    def __init__(self, bounds: NodeBounds) -> None:
        self._bounds, self._landscape, self.work = bounds, bounds.solver.landscape, 0.0
        self._landscape.descent_work = REPAIR_WORK
        self._brancher = Brancher(bounds, trials=1)
        self._size, self._effort = FIRST_SITES, FIRST_EFFORT
        self._last_gain, self._failures = FIRST_EFFORT, 0
        self._rounded: set[bytes] = set()

    def start(self) -> None:
        """A first solution, which is quick and poor."""
        self._bounds.keep(self._landscape.first_design())

    def round(self, node: SparseNode) -> None:
        """Open the sites that the relaxed solutions mostly had, and assign the customers."""
        landscape, bounds = self._landscape, self._bounds
        share = np.where(node.state == UNDECIDED, node.site_share, node.state == OPEN)
        design = landscape.blank(np.where(share > 0.5, OPEN, CLOSED))
        if (sites := design.state.tobytes()) in self._rounded:
            return
        self._rounded.add(sites)
        design.primary[:] = node.primary
        for least in (0.1, 0.5):
            used = np.flatnonzero(node.link_share > least)
            design.primary[node.link_customer[used]] = node.link_site[used]
        for _ in range(1 + MOST_ADDED):
            if not landscape.repair_sites(design):
                return
            landscape.assign(design)
            bounds.keep(design)
            is_full = np.count_nonzero(design.state) >= bounds.net.most
            if design.excess == 0 or is_full or not design.cost < bounds.solver.upper:
                return
            design.state[np.where(design.state == CLOSED, share, -1).argmax()] = OPEN

    @property
    def is_due(self) -> bool:
        """Whether the regions are behind their share of the work."""
        share = BUSY if self.work < 2 * self._last_gain else IDLE
        tree_work = self._bounds.work - self.work - HEAD_START
        return self._bounds.best.excess == 0 and self.work < share * tree_work

    def search_region(self, root: Bounded) -> None:
        """Solve a random region again. Its size is steered so that most such trees finish."""
        bounds, design, before = self._bounds, self._bounds.best, self._bounds.work
        region = Bounded(root.bound, self._freed(root.node, design, self._core(design)))
        search = DepthFirst(self._brancher, region, math.inf)
        end = bounds.work + self._effort
        while search.waiting and bounds.work < end and not bounds.run.should_stop():
            search.step()
        self.work += bounds.work - before
        opened = int(np.count_nonzero(design.state))
        self._size = min(max(self._size * (0.9 if search.waiting else 1.05), 2), opened)
        self._failures += 1
        if bounds.best is not design:
            self._last_gain, self._failures = max(self.work, self._last_gain), 0
        elif self._failures * self._size > IDLE_SWEEPS * opened:
            self._effort, self._failures = 2 * self._effort, 0

    def _core(self, design: Design) -> Flags:
        """The open sites that are nearest to one or two random customers."""
        rng, opened = self._landscape.rng, np.flatnonzero(design.state)
        centres = rng.integers(len(design.primary), size=1 + (rng.random() < TWO_PIECE_SHARE))
        cost = self._bounds.net.cost[np.ix_(opened, centres)]
        rank = cost.argsort(axis=0, kind="stable").argsort(axis=0).min(axis=1)
        core = np.zeros(len(design.state), bool)
        core[opened[rank.argsort(kind="stable")[: round(self._size)]]] = True
        return core

    def _freed(self, root: SparseNode, design: Design, core: Flags) -> SparseNode:
        """The root, with the design's assignments fixed outside the `core` sites.

        An assignment that the root has ruled out is in no better solution, so it is freed too.
        """
        cost = self._bounds.net.cost
        own = design.primary[root.link_customer] == root.link_site
        may_stay = np.zeros(len(design.primary), bool)
        may_stay[root.link_customer[own]] = True
        primary = np.where(may_stay & ~core[design.primary], design.primary, root.primary)
        is_free = (primary == NOWHERE)[root.link_customer]
        node = root.with_links(is_free)

        ranked = np.sort(cost[design.state == OPEN], axis=0)
        dearest = ranked[NEAR - 1] if len(ranked) > NEAR else math.inf
        dearest = np.maximum(dearest, root.multipliers)[node.link_customer]
        node = node.with_links(own[is_free] | (cost[node.link_site, node.link_customer] <= dearest))
        in_use = (root.state == OPEN) | (design.state == OPEN)
        in_use[node.link_site] = True
        return node._replace(state=np.where(in_use, root.state, CLOSED), primary=primary)
