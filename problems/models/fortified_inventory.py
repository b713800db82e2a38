"""Location and inventory with backups and fortification (Najafi-Ghobadi and Sherafati, 2022)."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Le

from problems.fields import Array, array, number
from problems.geometry import euclidean
from problems.instance import Instance
from problems.models.rules import (
    Indexes,
    budget_violations,
    check_p,
    count_violations,
    indexes,
    p_obstacle,
    site_totals,
)
from problems.models.sampling import Sampler, Values, a_fifth
from problems.models.us_points import us_points
from problems.parameters import Amount, Count, Fraction, Positive, Whole
from problems.problem import Problem
from problems.solution import Solution

TwoOrMore = Annotated[int, Ge(2)]


class FortifiedInventory(Instance):
    """Exactly `p` sites open. Every customer has a primary and a different backup."""

    demand: Array = array("customers")
    unit_cost: Array = array("customers", "sites")
    inbound_cost: Array = array("sites")
    order_cost: Array = array("sites")
    holding_cost: Array = array("sites", positive=True)
    failure_probability: Array = array("sites", most=1)
    fortify_fixed_cost: Array = array("sites")
    fortify_rate: Array = array("sites")
    budget: float = number()
    p: int = number(least=2, whole=True)

    def validate(self) -> None:
        check_p(self.p, self.sites)


def _flows(instance: FortifiedInventory, solution: Solution) -> tuple[Indexes, Array]:
    """The sites and the expected quantities of eq. 1: all primaries, then all backups."""
    primary = indexes(solution.primary)
    failure = instance.failure_probability[primary] * ~np.isin(primary, solution.protected)
    flow = np.concatenate((instance.demand * (1 - failure), instance.demand * failure))
    return np.concatenate((primary, indexes(solution.backup))), flow


def objective(instance: FortifiedInventory, solution: Solution) -> float:
    """Eqs. 4, 6 and 7: Σ flow × unit cost + Σ_j (s_j √(2 c_j / h_j) + √(2 c_j h_j)) √D_j."""
    site, flow = _flows(instance, solution)
    transport = flow @ instance.unit_cost[np.tile(np.arange(instance.customers), 2), site]
    order, holding = instance.order_cost, instance.holding_cost
    root_cost = instance.inbound_cost * np.sqrt(2 * order / holding) + np.sqrt(2 * order * holding)
    return float(transport + root_cost @ np.sqrt(site_totals(instance, site, flow)))


def violations(instance: FortifiedInventory, solution: Solution) -> Iterator[str]:
    """Eqs. 10 to 13."""
    yield from count_violations(solution, instance.p)
    for customer, backup in enumerate(solution.backup):
        if backup is None:
            yield f"There is no backup for {instance.customer(customer)}."
        elif backup == solution.primary[customer]:
            who = instance.customer(customer)
            yield f"The backup of {who} is its own primary, {instance.site(backup)}."
    cost = instance.fortify_fixed_cost + instance.fortify_rate * instance.failure_probability
    spent = cost[list(solution.protected)].sum()
    yield from budget_violations("fortification", spent, instance.budget)


def details(instance: FortifiedInventory, solution: Solution) -> dict[str, list[dict[str, Any]]]:
    """Each open site's expected demand, order quantity (eq. 3) and cycle time."""
    demand = site_totals(instance, *_flows(instance, solution)).tolist()
    quantity = np.sqrt(2 * instance.order_cost * demand / instance.holding_cost).tolist()
    rows = [
        {
            "site": site,
            "demand": demand[site],
            "cycle_time": quantity[site] / demand[site] if demand[site] else None,
            "order_quantity": quantity[site],
        }
        for site in sorted(solution.open)
    ]
    return {"Site inventory policy": rows}


def generate(
    *,
    customers: Count | None = None,
    sites: TwoOrMore | None = None,
    seed: Whole = 0,
    network: Annotated[int, Ge(2), Le(88)] | None = None,
    data: Path | None = None,
    p: TwoOrMore | None = None,
    budget: Amount = 120,
    failure_limit: Fraction = 0.5,
    people_per_unit: Positive = 100_000,
    plant: tuple[float, float] | None = None,
    order_cost: Values = 5,
    holding_cost: Values = "0..50",
    fortify_fixed_cost: Values = 30,
    fortify_rate: Values = "0..3000",
    holding_cost_factor: Positive = 1,
    order_cost_factor: Amount = 1,
    unit_cost_factor: Amount = 1,
    inbound_cost_factor: Amount = 1,
    fortify_fixed_cost_factor: Amount = 1,
) -> FortifiedInventory:
    """Section 6, on the first `network` of the 88 US nodes, or on random points like them.

    `data` is a folder with Daskin's files; without it the network is the stand-in. `plant` is
    (longitude, latitude), by default the centre of demand. The factors are those of Table 3.
    """
    sampler = Sampler(seed)
    if network is None and sites is None and customers == 1:
        sites = 2
    points = us_points(sampler, customers, sites, network, data, out_of=88)
    sites = len(points.places)
    source = plant or np.average(points.homes, axis=0, weights=points.population)
    fortify_fixed_costs = sampler.values("fortify_fixed_cost", fortify_fixed_cost, sites)
    return FortifiedInventory(
        demand=points.population / people_per_unit,
        unit_cost=unit_cost_factor * euclidean(points.homes, points.places),
        inbound_cost=inbound_cost_factor * euclidean(np.array([source]), points.places)[0],
        order_cost=order_cost_factor * sampler.values("order_cost", order_cost, sites),
        holding_cost=holding_cost_factor * sampler.values("holding_cost", holding_cost, sites),
        failure_probability=sampler.uniform("failure_probability", 0, failure_limit, sites),
        fortify_fixed_cost=fortify_fixed_cost_factor * fortify_fixed_costs,
        fortify_rate=sampler.values("fortify_rate", fortify_rate, sites),
        budget=budget,
        p=p or max(a_fifth(sites), 2),
        **points.labels,
    )


PROBLEM = Problem(
    name="fortified-inventory",
    summary="Location and inventory with backups and a budget for fortification",
    instance=FortifiedInventory,
    generator=generate,
    objective=objective,
    violations=violations,
    obstacle=p_obstacle,
    parts=("open", "primary", "backup", "protected"),
    details=details,
)
