"""The p-median problem."""

from collections.abc import Iterator

from problems.coordinate_costs import CoordinateCosts
from problems.fields import Array, array, number
from problems.instance import Instance
from problems.models.rules import check_p, count_violations, p_obstacle, primary_costs
from problems.models.sampling import Sampler, Values, a_fifth, service_costs
from problems.parameters import Count, Positive, Whole
from problems.problem import Problem
from problems.solution import Solution


class PMedian(Instance):
    """Exactly `p` sites open, at no fixed cost. `cost` is for a customer's whole demand."""

    p: int = number(least=1, whole=True)
    cost: Array = array("customers", "sites", nullable=True)

    def validate(self) -> None:
        check_p(self.p, self.sites)


class PMedianByCoordinates(CoordinateCosts, PMedian):
    """`p-median` with costs that are computed from coordinates."""


def objective(instance: PMedian, solution: Solution) -> float:
    """Σ_i cost[i, primary_i]."""
    return float(primary_costs(instance, solution).sum())


def violations(instance: PMedian, solution: Solution) -> Iterator[str]:
    return count_violations(solution, instance.p)


def generate(
    *,
    customers: Count = 100,
    sites: Count = 30,
    seed: Whole = 0,
    p: Count | None = None,
    side: Positive = 100,
    demand: Values = "50..150",
    max_distance: Positive | None = None,
) -> PMedian:
    """Random points in a square. `p` defaults to a fifth of the sites."""
    sampler = Sampler(seed)
    distance, coordinates = sampler.square(customers, sites, side)
    demands = sampler.values("demand", demand, customers, whole=True)
    cost = service_costs(distance, demands, max_distance)
    return PMedian(p=p or a_fifth(sites), cost=cost, **coordinates)


PROBLEM = Problem(
    name="p-median",
    summary="Exactly p sites, at the least cost of serving",
    instance=PMedian,
    generator=generate,
    objective=objective,
    violations=violations,
    obstacle=p_obstacle,
    by_coordinates=PMedianByCoordinates,
)
