"""OR-Library's p-median graphs: `nodes edges p`, then edges `a b length`, numbered from 1."""

import numpy as np

from problems.errors import InputError
from problems.formats.tokens import Contents, Tokens
from problems.limits import check_cells


def read_pmed(tokens: Tokens) -> Contents:
    """Every node is a customer and a site. Costs are the lengths of shortest paths."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    nodes = tokens.count(0, "the number of nodes")
    edges = tokens.count(1, "the number of edges", least=0)
    p = tokens.count(2, "p")
    check_cells(nodes * nodes, f"the distances between {nodes:,} nodes")
    rows = tokens.numbers(3 + 3 * edges, f"{edges} edges")[3:].reshape(edges, 3)
    ends = rows[:, :2]
    if (wrong := (ends < 1) | (ends > nodes) | (ends % 1 != 0)).any():
        edge, end = np.argwhere(wrong)[0].tolist()
        cause = f"the nodes are 1 to {nodes}, not {ends[edge, end]:g}"
        raise tokens.fault(3 + 3 * edge + end, cause)

    # The last of a repeated edge counts: the published optima depend on it.
    pairs, last = np.unique(np.sort(ends[::-1]).astype(np.int32) - 1, axis=0, return_index=True)
    graph = csr_array((rows[::-1, 2][last], tuple(pairs.T)), shape=(nodes, nodes))
    cost = dijkstra(graph, directed=False)
    if np.isinf(cost[0]).any():
        raise InputError(f"no path joins node 1 and node {cost[0].argmax() + 1}")
    return Contents({"p": p, "cost": cost}, nodes, nodes)
