"""Uncapacitated facility location."""

import numpy as np

from problems.fields import Array, array
from problems.geometry import euclidean, random_points
from problems.instance import Instance
from problems.parameters import Amount, Count, Whole
from problems.problem import Problem
from problems.solution import Solution


class Uflp(Instance):
    """`cost` is for a customer's whole demand."""

    fixed_cost: Array = array("sites")
    cost: Array = array("customers", "sites")


def objective(instance: Uflp, solution: Solution) -> float:
    """Σ_open f_j + Σ_i cost[i, primary_i]."""
    serving = instance.cost[np.arange(instance.customers), np.array(solution.primary)]
    return float(instance.fixed_cost[list(solution.open)].sum() + serving.sum())


def violations(instance: Uflp, solution: Solution) -> list[str]:
    """None beyond the form that every model needs: one open primary for each customer."""
    return []


def generate(
    *, customers: Count = 100, sites: Count = 30, seed: Whole = 0, fixed_cost: Amount | None = None
) -> Uflp:
    """Random points in a 100 × 100 square. The mean `fixed_cost` defaults to a fifth open."""
    rng = np.random.default_rng(seed)
    homes, places = random_points(rng, customers), random_points(rng, sites)
    demand = rng.integers(50, 151, customers)
    if fixed_cost is None:
        # k sites leave a mean distance near 40 / √k, so the k-th saves 20 k^-1.5 a unit.
        fixed_cost = 30 * demand.sum() * max(sites / 5, 1) ** -1.5
    return Uflp(
        fixed_cost=fixed_cost * rng.uniform(0.7, 1.3, sites),
        cost=euclidean(homes, places) * demand[:, None],
        customer_coordinates=homes,
        site_coordinates=places,
    )


PROBLEM = Problem(
    name="uflp",
    summary="Uncapacitated facility location",
    instance=Uflp,
    generator=generate,
    objective=objective,
    violations=violations,
)
