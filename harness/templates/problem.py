"""A model for depotbench: facility location in which a site serves only so many customers.

Test it with `depotbench verify my_problem.py`. `ga`, `memetic` and `local-search` need only the
fields, the generator, `objective` and `violations`. The site subproblem adds `lagrangian`.
"""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

import algorithms
import problems
from problems import Array, Instance, Problem, Solution, array, number


class Data(Instance):
    fixed_cost: Array = array("sites")
    cost: Array = array("customers", "sites")
    most_customers: int = number(least=1, whole=True)


def generate(*, customers: int = 30, sites: int = 10, seed: int = 0) -> Data:
    """Random points in a 100 x 100 square."""
    rng = np.random.default_rng(seed)
    homes, places = rng.uniform(0, 100, (customers, 2)), rng.uniform(0, 100, (sites, 2))
    return Data(
        fixed_cost=rng.uniform(50, 150, sites),
        cost=np.linalg.norm(homes[:, None] - places, axis=2),
        most_customers=2 * customers // sites + 1,
        customer_coordinates=homes,
        site_coordinates=places,
    )


def objective(instance: Data, solution: Solution) -> float:
    """The cost of a feasible solution."""
    serving = sum(instance.cost[customer, site] for customer, site in enumerate(solution.primary))
    return float(instance.fixed_cost[list(solution.open)].sum() + serving)


def violations(instance: Data, solution: Solution) -> Iterator[str]:
    """A sentence for each broken rule. That each customer has an open site is checked already."""
    for site, count in Counter(solution.primary).items():
        if count > instance.most_customers:
            yield f"Site {site} has {count} customers, above {instance.most_customers}."


problems.register(
    Problem(
        name="my-problem",
        summary="Facility location with a limit on each site's customers",
        sense="min",
        instance=Data,
        generator=generate,
        objective=objective,
        violations=violations,
    )
)


# Change this with the model, or delete it: an inexact subproblem gives false bounds.
@algorithms.site_subproblem("my-problem")
def best_customers(instance: Data, site: int, multipliers: Array) -> tuple[float, Iterable[int]]:
    """The least of the open site's cost minus its customers' multipliers, and those customers."""
    reduced_cost = instance.cost[:, site] - multipliers
    cheapest = np.argsort(reduced_cost)[: instance.most_customers]
    taken = cheapest[reduced_cost[cheapest] < 0]
    return instance.fixed_cost[site] + reduced_cost[taken].sum(), taken
