"""A new model: facility location in which a site's cost grows with the square of its queue.

depotbench generate congestion --plugin examples/congestion.py -o queue.json
depotbench solve queue.json --plugin examples/congestion.py
"""

from collections.abc import Iterable

import numpy as np

import algorithms
import problems
from problems import Array, Instance, Problem, Solution, array, number


class Congestion(Instance):
    fixed_cost: Array = array("sites")
    cost: Array = array("customers", "sites")
    waiting_cost: float = number()


def generate(
    *, customers: int = 40, sites: int = 12, seed: int = 0, waiting_cost: float = 2.0
) -> Congestion:
    """Costs drawn at random, with no geography."""
    rng = np.random.default_rng(seed)
    return Congestion(
        fixed_cost=rng.uniform(40, 120, sites),
        cost=rng.uniform(5, 100, (customers, sites)),
        waiting_cost=waiting_cost,
    )


def objective(instance: Congestion, solution: Solution) -> float:
    """Σ_open f_j + Σ_i cost[i, primary_i] + waiting_cost Σ_j (customers of j)²."""
    primary = np.array(solution.primary)
    return (
        instance.fixed_cost[list(solution.open)].sum()
        + instance.cost[np.arange(instance.customers), primary].sum()
        + instance.waiting_cost * (np.bincount(primary) ** 2).sum()
    )


def violations(instance: Congestion, solution: Solution) -> list[str]:
    """None, beyond the open site for each customer that the suite checks itself."""
    return []


problems.register(
    Problem(
        name="congestion",
        summary="Facility location with a quadratic cost of waiting",
        instance=Congestion,
        generator=generate,
        objective=objective,
        violations=violations,
    )
)


@algorithms.site_subproblem("congestion")
def best_queue(instance: Congestion, site: int, multipliers: Array) -> tuple[float, Iterable[int]]:
    """A queue of k is best filled by the k least reduced costs, so try each k."""
    reduced_cost = instance.cost[:, site] - multipliers
    order = np.argsort(reduced_cost)
    lengths = np.arange(instance.customers + 1)
    totals = np.append(0, reduced_cost[order].cumsum()) + instance.waiting_cost * lengths**2
    return instance.fixed_cost[site] + totals.min(), order[: totals.argmin()]
