"""Single-source capacitated facility location."""

from collections.abc import Iterator

import numpy as np

from problems.fields import Array, array
from problems.instance import SiteCountLimits
from problems.models import uflp
from problems.models.rules import capacity_obstacle, capacity_violations, indexes, site_totals
from problems.models.sampling import Sampler, Values, a_fifth, service_costs
from problems.models.split_feasibility import splitting_advice
from problems.parameters import Count, Positive, Whole
from problems.problem import Problem
from problems.solution import Solution


class Capacitated(SiteCountLimits):
    """One site serves all of a customer's demand, and `cost` is for the whole of it."""

    fixed_cost: Array = array("sites")
    cost: Array = array("customers", "sites", nullable=True)
    demand: Array = array("customers")
    capacity: Array = array("sites")


def violations(instance: Capacitated, solution: Solution) -> Iterator[str]:
    load = site_totals(instance, indexes(solution.primary), instance.demand)
    return capacity_violations(instance, load)


def capacities(
    sampler: Sampler, capacity: Values | None, share: Values, demand: Array, sites: int
) -> Array:
    """The given capacities, or else each site's `share` of total demand, rounded up."""
    if capacity is not None:
        return sampler.values("capacity", capacity, sites)
    return np.ceil(sampler.values("capacity_share", share, sites) * demand.sum())


def generate(
    *,
    customers: Count = 100,
    sites: Count = 30,
    seed: Whole = 0,
    side: Positive = 100,
    demand: Values = "50..150",
    fixed_cost: Values | None = None,
    capacity_share: Values | None = None,
    capacity: Values | None = None,
    max_distance: Positive | None = None,
) -> Capacitated:
    """Random points in a square. By default about a fifth of the sites open, nearly full.

    With fixed_cost="2000..4000" and capacity_share="0.28..0.52" it is the network that
    `hardening`, `resilience` and `hardening-resilience` have at the same size and seed.
    """
    sampler = Sampler(seed)
    distance, coordinates = sampler.square(customers, sites, side)
    demands = sampler.values("demand", demand, customers, whole=True)
    if capacity_share is None:
        # Never so small that the largest customer, or all of them at a lone site, cannot fit.
        least = max(1 / (a_fifth(sites) * 1.15 - 0.15), demands.max() / (demands.sum() or 1))
        capacity_share = f"{least:.17f}..{least * 1.7:.17f}"
    return Capacitated(
        fixed_cost=uflp.fixed_costs(sampler, fixed_cost, demands, sites, side),
        cost=service_costs(distance, demands, max_distance),
        demand=demands,
        capacity=capacities(sampler, capacity, capacity_share, demands, sites),
        **coordinates,
    )


PROBLEM = Problem(
    name="capacitated",
    summary="Single-source capacitated facility location",
    instance=Capacitated,
    generator=generate,
    objective=uflp.objective,
    violations=violations,
    obstacle=capacity_obstacle,
    advice=splitting_advice,
)
