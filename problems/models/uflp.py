"""Uncapacitated facility location."""

from problems.coordinate_costs import CoordinateCosts
from problems.fields import Array, array
from problems.instance import SiteCountLimits
from problems.models.rules import primary_costs
from problems.models.sampling import Sampler, Values, a_fifth, service_costs
from problems.parameters import Count, Positive, Whole
from problems.problem import Problem
from problems.solution import Solution


class Uflp(SiteCountLimits):
    """`cost` is for a customer's whole demand."""

    fixed_cost: Array = array("sites")
    cost: Array = array("customers", "sites", nullable=True)


class UflpByCoordinates(CoordinateCosts, Uflp):
    """`uflp` with costs that are computed from coordinates."""


def objective(instance: Uflp, solution: Solution) -> float:
    """Σ_open f_j + Σ_i cost[i, primary_i]."""
    serving = primary_costs(instance, solution)
    return float(instance.fixed_cost[list(solution.open)].sum() + serving.sum())


def violations(instance: Uflp, solution: Solution) -> list[str]:
    """None beyond the form that every model needs: one open primary for each customer."""
    return []


def fixed_costs(
    sampler: Sampler, values: Values | None, demand: Array, sites: int, side: float
) -> Array:
    """The given fixed costs, or ones at which about a fifth of the sites pay."""
    if values is not None:
        return sampler.values("fixed_cost", values, sites)
    # k sites leave a mean distance near 0.5 side / √k, so the k-th saves 0.25 side k^-1.5 a unit.
    # The cheaper sites are the ones that open, so the mean is set a little higher.
    mean = 0.3 * side * demand.sum() * a_fifth(sites) ** -1.5
    return mean * sampler.uniform("fixed_cost", 0.7, 1.3, sites)


def generate(
    *,
    customers: Count = 100,
    sites: Count = 30,
    seed: Whole = 0,
    side: Positive = 100,
    demand: Values = "50..150",
    fixed_cost: Values | None = None,
    max_distance: Positive | None = None,
) -> Uflp:
    """Random points in a square. By default about a fifth of the sites open."""
    sampler = Sampler(seed)
    distance, coordinates = sampler.square(customers, sites, side)
    demands = sampler.values("demand", demand, customers, whole=True)
    return Uflp(
        fixed_cost=fixed_costs(sampler, fixed_cost, demands, sites, side),
        cost=service_costs(distance, demands, max_distance),
        **coordinates,
    )


PROBLEM = Problem(
    name="uflp",
    summary="Uncapacitated facility location",
    instance=Uflp,
    generator=generate,
    objective=objective,
    violations=violations,
    by_coordinates=UflpByCoordinates,
)
