"""Location with inventory at both the sites and their customers (Diabat et al., 2015)."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.fields import Array, array, number
from problems.geometry import euclidean, random_points
from problems.instance import Instance
from problems.models.rules import at_primary, figure, indexes
from problems.models.sampling import Sampler, Values
from problems.parameters import Amount, Count, Positive, Whole
from problems.problem import Problem
from problems.solution import Solution


class JointInventory(Instance):
    """Holding a unit costs no less at any customer than at any site."""

    demand: Array = array("customers")
    fixed_cost: Array = array("sites")
    unit_cost: Array = array("customers", "sites")
    inbound_cost: Array = array("sites")
    customer_order_cost: Array = array("customers")
    customer_holding_cost: Array = array("customers", positive=True)
    order_cost: Array = array("sites")
    holding_cost: Array = array("sites", positive=True)
    transport_weight: float = number()
    inventory_weight: float = number()

    def validate(self) -> None:
        customer, site = self.customer_holding_cost.argmin(), self.holding_cost.argmax()
        least, most = self.customer_holding_cost[customer], self.holding_cost[site]
        if least < most:
            raise InputError(
                f"field 'customer_holding_cost'[{customer}]: must be at least every site's, but "
                f"{figure(least)} is below 'holding_cost'[{site}], {figure(most)}"
            )


class _System:
    """One site and those of its customers that have demand, of which there must be one."""

    def __init__(self, instance: JointInventory, site: int, members: Any) -> None:
        self.members = members
        self.demand = instance.demand[members]
        self.order_cost = instance.customer_order_cost[members]
        self.holding_cost = instance.customer_holding_cost[members]
        self.site_order_cost = instance.order_cost[site]
        self.site_holding_cost = instance.holding_cost[site]
        # Between these two cycle times of the site, a customer orders in step with it (eq. 25).
        self.shortest = np.sqrt(2 * self.order_cost / (self.demand * self.holding_cost))
        extra = self.demand * (self.holding_cost - self.site_holding_cost)
        never = np.full(len(members), np.inf)
        self.longest = np.sqrt(np.divide(2 * self.order_cost, extra, out=never, where=extra > 0))
        self.cycle = self._best_cycle()
        self.customer_cycle = np.clip(self.cycle, self.shortest, self.longest)

    def _terms(self, cycle: float) -> tuple[float, float]:
        """(a, b), where the cost is a / T + b T + a constant for T just above `cycle` (eq. 26)."""
        beyond = self.longest <= cycle
        in_step = (self.shortest <= cycle) & ~beyond
        holding_cost = in_step * self.holding_cost + beyond * self.site_holding_cost
        return self.site_order_cost + self.order_cost @ in_step, self.demand @ holding_cost / 2

    def _best_cycle(self) -> float:
        """The cost is convex in T, so the piece that holds its minimum is found by bisection."""

        def rises(cycle: float) -> bool:
            ordering, holding = self._terms(cycle)
            return holding * cycle**2 > ordering

        breaks = np.sort(np.concatenate((self.shortest, self.longest[np.isfinite(self.longest)])))
        last_falling = max(bisect_right(breaks, False, key=rises) - 1, 0)
        ordering, holding = self._terms(breaks[last_falling])
        return math.sqrt(ordering / holding)

    def cost(self) -> float:
        """Z_j of eq. 9: eq. 8 at the best cycle times. Only a free order has a cycle time of 0."""
        cycle = self.customer_cycle
        ordering = np.divide(self.order_cost, cycle, out=np.zeros(len(cycle)), where=cycle > 0)
        at_customer = (self.holding_cost - self.site_holding_cost) * self.demand * cycle / 2
        at_site = self.site_holding_cost * self.demand * np.maximum(cycle, self.cycle) / 2
        site_ordering = self.site_order_cost / self.cycle if self.cycle else 0.0
        return float(site_ordering + (ordering + at_customer + at_site).sum())


def _systems(instance: JointInventory, solution: Solution) -> Iterator[tuple[int, _System]]:
    primary = indexes(solution.primary)
    for site in sorted(solution.open):
        members = np.flatnonzero((primary == site) & (instance.demand > 0))
        if len(members):
            yield site, _System(instance, site, members)


def objective(instance: JointInventory, solution: Solution) -> float:
    """Eq. 10: Σ_open f_j + β_trn Σ_i d_i (s_ij + ŝ_j) + β_inv Σ_j Z_j."""
    inbound = instance.inbound_cost[indexes(solution.primary)]
    transport = instance.demand @ (at_primary(instance.unit_cost, solution) + inbound)
    inventory = sum(system.cost() for _, system in _systems(instance, solution))
    fixed = instance.fixed_cost[list(solution.open)].sum()
    return float(
        fixed + instance.transport_weight * transport + instance.inventory_weight * inventory
    )


def violations(instance: JointInventory, solution: Solution) -> list[str]:
    """None beyond the form that every model needs: one open primary for each customer."""
    return []


def details(instance: JointInventory, solution: Solution) -> dict[str, list[dict[str, Any]]]:
    """Cycle times and order quantities (eq. 25). Without demand there is no cycle time."""
    sites = {site: _policy(0.0, None) for site in sorted(solution.open)}
    customers = [_policy(0.0, None)] * instance.customers
    for site, system in _systems(instance, solution):
        sites[site] = _policy(float(system.demand.sum()), system.cycle)
        for customer, cycle in zip(system.members, system.customer_cycle.tolist(), strict=True):
            customers[customer] = _policy(float(instance.demand[customer]), cycle)
    return {
        "Site inventory policy": [{"site": site} | policy for site, policy in sites.items()],
        "Customer inventory policy": [
            {"customer": customer, "site": solution.primary[customer]} | policy
            for customer, policy in enumerate(customers)
        ],
    }


def _policy(demand: float, cycle: float | None) -> dict[str, Any]:
    return {"demand": demand, "cycle_time": cycle, "order_quantity": demand * (cycle or 0.0)}


def generate(
    *,
    customers: Count = 50,
    sites: Count = 10,
    seed: Whole = 0,
    transport_weight: Amount = 1,
    inventory_weight: Amount = 1,
    side: Positive = 100,
    plant: tuple[float, float] | None = None,
    demand: Values = "150..250",
    fixed_cost: Values = "1000..3000",
    customer_order_cost: Values = "150..250",
    customer_holding_cost: Values = "150..250",
    order_cost: Values = "300..400",
    holding_cost: Values = "0..100",
) -> JointInventory:
    """Section 5: random points in a square. So is the `plant`, unless it is given as (x, y)."""
    sampler = Sampler(seed)
    distance, coordinates = sampler.square(customers, sites, side)
    source = np.array([plant]) if plant else random_points(sampler.stream("plant"), 1, side)
    return JointInventory(
        demand=sampler.values("demand", demand, customers),
        fixed_cost=sampler.values("fixed_cost", fixed_cost, sites),
        unit_cost=distance,
        inbound_cost=euclidean(source, coordinates["site_coordinates"])[0],
        customer_order_cost=sampler.values("customer_order_cost", customer_order_cost, customers),
        customer_holding_cost=sampler.values(
            "customer_holding_cost", customer_holding_cost, customers
        ),
        order_cost=sampler.values("order_cost", order_cost, sites),
        holding_cost=sampler.values("holding_cost", holding_cost, sites),
        transport_weight=transport_weight,
        inventory_weight=inventory_weight,
        **coordinates,
    )


PROBLEM = Problem(
    name="joint-inventory",
    summary="Location with inventory at both sites and customers",
    instance=JointInventory,
    generator=generate,
    objective=objective,
    violations=violations,
    details=details,
)
