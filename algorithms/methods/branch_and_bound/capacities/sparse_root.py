"""The ascent at the root, which starts with neither good multipliers nor a good solution."""

import math

import numpy as np

from algorithms.dual.capacities.sparse_ascent import AscentParams
from algorithms.dual.capacities.sparse_node import Network, SparseNode, whole_network
from algorithms.forms.sites import CLOSED
from algorithms.methods.branch_and_bound.capacities.node_bounds import Bounded, NodeBounds
from algorithms.methods.branch_and_bound.capacities.sparse_heuristic import SparseHeuristic

ROOT_PARAMS = AscentParams(window=30, progress=0.05, memory=0.1, failures=8, again=0.0)
# The ascent ends when its target is less than this share above the bound.
PRECISION = 2e-4
# The share of the fixed costs in the first multipliers. Too much is mended far more slowly than
# too little, and makes the knapsacks large.
FIXED_SHARE = 0.1


def bound_root(bounds: NodeBounds, heuristic: SparseHeuristic) -> Bounded | None:
    """The root, or None if the run is finished. Each round aims `reach` above the bound."""
    solver, node = bounds.solver, whole_network(bounds.run._form)
    reach = _start_multipliers(bounds.net, node) or bounds.scale_of(0.0)
    solver.raise_root(solver.relaxation.floor)
    root = Bounded(solver.root_bound, node)
    while not solver.finished:
        before = root.bound
        raised = bounds.bound(root, math.inf, min(before + reach, solver.upper), ROOT_PARAMS)
        solver.raise_root(raised.bound if raised else math.inf)
        bounds.run.record_multipliers(node.multipliers)
        if raised is None:
            break
        root = raised
        if root.bound - before >= 0.5 * reach:
            reach *= 2
            continue
        heuristic.round(root.node)
        reach = max(reach / 16, (root.bound - before) / 2)
        if reach < PRECISION * bounds.scale_of(root.bound):
            return root
    return None


def _start_multipliers(net: Network, node: SparseNode) -> float:
    """Give each customer its cost at a near site. Returns a rough estimate of the optimum."""
    usable = (node.state != CLOSED) & (net.capacity > 0)
    if not usable.any():
        return 0.0
    cost = net.cost[usable]
    fixed_cost = np.outer(net.fixed_cost[usable] / net.capacity[usable], net.demand)
    # The fewer sites are open, the further down its list a customer must go.
    rank = min(len(cost) // net.fewest // 2, 8)
    near = np.sort(cost + FIXED_SHARE * fixed_cost, axis=0)[: rank + 1]
    node.multipliers[:] = near.max(axis=0, where=near < math.inf, initial=0.0)
    estimate = np.maximum((cost + fixed_cost).min(axis=0), node.multipliers)
    return float(estimate.sum(where=estimate < math.inf))
