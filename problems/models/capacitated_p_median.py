"""The capacitated p-median problem."""

from collections.abc import Iterator

import numpy as np

from problems.fields import Array, array, number
from problems.instance import Instance
from problems.models import capacitated, p_median
from problems.models.rules import (
    capacity_obstacle,
    capacity_violations,
    check_p,
    count_violations,
    figure,
    indexes,
    p_obstacle,
    plainly_above,
    site_totals,
)
from problems.models.sampling import Sampler, Values, a_fifth, service_costs
from problems.parameters import Count, Positive, Whole
from problems.problem import Problem
from problems.side_constraints import side_constraints, usable_sites
from problems.solution import Solution


class CapacitatedPMedian(Instance):
    """Exactly `p` sites open, at no fixed cost, and one site serves all of a customer's demand.

    `cost` is for the whole of that demand. `demand` only fills capacity.
    """

    p: int = number(least=1, whole=True)
    cost: Array = array("customers", "sites", nullable=True)
    demand: Array = array("customers")
    capacity: Array = array("sites")

    def validate(self) -> None:
        check_p(self.p, self.sites)


def violations(instance: CapacitatedPMedian, solution: Solution) -> Iterator[str]:
    yield from count_violations(solution, instance.p)
    load = site_totals(instance, indexes(solution.primary), instance.demand)
    yield from capacity_violations(instance, load)


def obstacle(instance: CapacitatedPMedian) -> str | None:
    """Why no `p` sites can hold the demand."""
    if reason := p_obstacle(instance) or capacity_obstacle(instance):
        return reason
    required, optional = list(side_constraints(instance).required_sites), usable_sites(instance)
    optional[required] = False
    largest = np.sort(instance.capacity[optional])[::-1][: instance.p - len(required)]
    demand, room = instance.demand.sum(), instance.capacity[required].sum() + largest.sum()
    if not plainly_above(demand, room):
        return None
    return (
        f"Total demand is {figure(demand)}, but with p = {instance.p} the open sites hold at most "
        f"{figure(room)}."
    )


def generate(
    *,
    customers: Count = 100,
    sites: Count = 30,
    seed: Whole = 0,
    p: Count | None = None,
    side: Positive = 100,
    demand: Values = "50..150",
    capacity_share: Values | None = None,
    capacity: Values | None = None,
    max_distance: Positive | None = None,
) -> CapacitatedPMedian:
    """Random points in a square. `p` defaults to a fifth of the sites, which are nearly full."""
    sampler, p = Sampler(seed), p or a_fifth(sites)
    distance, coordinates = sampler.square(customers, sites, side)
    demands = sampler.values("demand", demand, customers, whole=True)
    if capacity_share is None:
        # Sending each customer in turn to the emptiest of any p sites never needs more than this.
        least = 1 / p + (1 - 1 / p) * demands.max() / (demands.sum() or 1)
        capacity_share = f"{least:.17f}..{least * 1.1:.17f}"
    return CapacitatedPMedian(
        p=p,
        cost=service_costs(distance, demands, max_distance),
        demand=demands,
        capacity=capacitated.capacities(sampler, capacity, capacity_share, demands, sites),
        **coordinates,
    )


PROBLEM = Problem(
    name="capacitated-p-median",
    summary="Exactly p sites with capacities, and one site for each customer",
    instance=CapacitatedPMedian,
    generator=generate,
    objective=p_median.objective,
    violations=violations,
    obstacle=obstacle,
)
