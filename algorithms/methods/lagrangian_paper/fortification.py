"""M2 of Najafi-Ghobadi and Sherafati (2022), eqs. 18 to 23: which sites to fortify.

Each customer gains from the best fortified site alone, and the sites' costs must fit a budget. The
paper calls GAMS at every step. A short search settles most steps far sooner than a solver starts.
"""

import numpy as np

from algorithms.compiled import Flags, Floats, Ints, compiled
from algorithms.methods.lagrangian_paper.solver import QUICK_SOLVE
from algorithms.milp import highs
from algorithms.milp.milp_model import LinearModel

# After looking at this many gains, which takes some 50 ms, the search gives way to HiGHS.
MOST_WORK = 5e7


def fortify(
    gain: Floats, cost: Floats, budget: float, *, seconds: float, gap: float
) -> Ints | None:
    """The sites that bring most `gain[customer, site]`, or None if time allowed no answer."""
    sites = np.flatnonzero((gain > 0).any(axis=0) & (cost <= budget))
    gain, cost = np.ascontiguousarray(gain[:, sites].T.clip(min=0)), cost[sites]
    if cost.sum() <= budget:
        return sites
    chosen = np.zeros(len(sites), dtype=bool)
    if _search(gain, cost, budget, int(MOST_WORK / gain.size), chosen):
        return sites[chosen]
    model = LinearModel()
    fortifies = model.variables(np.zeros(len(sites)), integer=True)
    gains = model.variables(-gain, where=gain > 0)
    model.at_most(gains, fortifies[:, None])
    model.add(model.rows(gain.shape[1], upper=1), gains)
    model.add(model.rows(upper=budget), fortifies, cost)
    result = highs.solve(model, seconds=seconds, gap=gap, options=QUICK_SOLVE)
    if result.status != "solved" or result.values is None:
        return None
    return sites[result.values[fortifies] > 0.5]


@compiled
def _search(gain: Floats, cost: Floats, budget: float, nodes: int, best: Flags) -> bool:
    """Fill `best` by depth-first search on `gain[site, customer]`. False if the nodes ran out.

    A site adds no more once others join it, so a fractional knapsack of what each would add now
    bounds a node. `barred[site]` is the depth at which the site was ruled out or taken.
    """
    sites, customers = gain.shape
    held, left = np.zeros((sites + 1, customers)), np.full(sites + 1, budget)
    path, barred = np.zeros(sites, np.int64), np.full(sites, sites + 1)
    added, depth, most = np.zeros(sites), 0, 0.0
    for _ in range(nodes):
        bound = held[depth].sum()
        if bound > most:
            most, best[:] = bound, False
            for site in path[:depth]:
                best[site] = True
        for site in range(sites):
            added[site] = 0.0
            if barred[site] > depth and cost[site] <= left[depth]:
                for customer in range(customers):
                    added[site] += max(gain[site, customer] - held[depth, customer], 0.0)
        free = np.flatnonzero(added)
        order, room = free[np.argsort(cost[free] / added[free])], left[depth]
        for site in order:
            bound += added[site] * (1.0 if cost[site] <= room else room / cost[site])
            room = max(room - cost[site], 0.0)
        if len(order) and bound > most * (1 + 1e-12):
            site = order[0]
            path[depth], barred[site] = site, depth
            for customer in range(customers):
                held[depth + 1, customer] = max(held[depth, customer], gain[site, customer])
            left[depth + 1] = left[depth] - cost[site]
            depth += 1
        elif depth == 0:
            return True
        else:
            for site in range(sites):
                if barred[site] == depth:
                    barred[site] = sites + 1
            depth -= 1
    return False
