"""Location, inventory and profit under disruption scenarios (Jabbarzadeh et al., 2012)."""

import math
from pathlib import Path
from typing import Any, Literal

import numpy as np

from problems.errors import InputError
from problems.fields import Array, array, flag, number
from problems.geometry import great_circle
from problems.instance import Instance
from problems.limits import check_cells
from problems.models.rules import figure, indexes, site_totals
from problems.models.sampling import Sampler, Values
from problems.models.us_points import us_points
from problems.parameters import Amount, Count, Fraction, Positive, Whole
from problems.problem import Problem
from problems.referee import TOLERANCE
from problems.solution import Solution

# By network: (price, people per unit of demand). "table-scale" is a calibration to the paper's
# tables, which its stated data do not give.
SCALES = {
    "as-stated": {49: (500, 1000), 88: (500, 1000), 150: (500, 1000)},
    "table-scale": {49: (5, 1000), 88: (50, 1000), 150: (500, 10_000)},
}


class DisruptionProfit(Instance):
    """`disruption` is the share of a site's supply that a scenario destroys."""

    demand: Array = array("customers")
    price: Array = array("customers")
    fixed_cost: Array = array("sites")
    order_cost: Array = array("sites")
    shipment_cost: Array = array("sites")
    inbound_cost: Array = array("sites")
    holding_cost: float = number()
    lost_sale_cost: Array = array("sites")
    unit_cost: Array = array("customers", "sites")
    transport_weight: float = number()
    inventory_weight: float = number()
    scenario_probability: Array = array("scenarios", most=1)
    disruption: Array = array("scenarios", "sites", most=1)
    serve_all: bool = flag()

    def validate(self) -> None:
        total = self.scenario_probability.sum()
        if abs(total - 1) > TOLERANCE:
            raise InputError(f"field 'scenario_probability': must sum to 1, not {figure(total)}")


def _cost_per_order(instance: DisruptionProfit) -> Array:
    """a_j + β b_j."""
    return instance.order_cost + instance.transport_weight * instance.shipment_cost


def _cost_per_unit_held(instance: DisruptionProfit) -> Array:
    """Σ_s q_s (r_sj π_j + (1 − r_sj) θ h)."""
    lost = instance.disruption * instance.lost_sale_cost
    held = (1 - instance.disruption) * instance.inventory_weight * instance.holding_cost
    return instance.scenario_probability @ (lost + held)


def _site_demand(instance: DisruptionProfit, solution: Solution) -> Array:
    """D_j of eq. 2.1."""
    primary = indexes(solution.primary)
    return site_totals(instance, primary[primary >= 0], instance.demand[primary >= 0])


def objective(instance: DisruptionProfit, solution: Solution) -> float:
    """Σ_served λ_i (R_i − β d_ij − β c_j) − Σ_open (f_j + K_j √D_j): eqs. 2.4 and 3.6."""
    primary = indexes(solution.primary)
    served = np.flatnonzero(primary >= 0)
    site = primary[served]
    transport = instance.unit_cost[served, site] + instance.inbound_cost[site]
    margin = instance.price[served] - instance.transport_weight * transport
    root_cost = np.sqrt(2 * _cost_per_order(instance) * _cost_per_unit_held(instance))
    site_cost = instance.fixed_cost + root_cost * np.sqrt(_site_demand(instance, solution))
    return float(instance.demand[served] @ margin - site_cost[list(solution.open)].sum())


def violations(instance: DisruptionProfit, solution: Solution) -> list[str]:
    """None beyond the form: each customer has an open primary, or none if it may be skipped."""
    return []


def details(instance: DisruptionProfit, solution: Solution) -> dict[str, list[dict[str, Any]]]:
    """Each open site's orders a year and order quantity (section 2.3).

    A figure is None where a zero cost leaves it infinite or undetermined.
    """
    demands = _site_demand(instance, solution)
    per_order, per_unit = _cost_per_order(instance), _cost_per_unit_held(instance)
    rows = []
    for site in sorted(solution.open):
        demand, order, hold = float(demands[site]), per_order[site], per_unit[site]
        orders = math.sqrt(hold * demand / (2 * order)) if order else None
        quantity = math.sqrt(2 * order * demand / hold) if hold else None
        rows.append(
            {
                "site": site,
                "demand": demand,
                "orders_per_year": orders if demand else 0.0,
                "order_quantity": quantity if demand else 0.0,
            }
        )
    return {"Site inventory policy": rows}


def generate(
    *,
    customers: Count | None = None,
    sites: Count | None = None,
    seed: Whole = 0,
    network: Literal[49, 88, 150] | None = None,
    data: Path | None = None,
    scale: Literal["as-stated", "table-scale"] = "as-stated",
    scenarios: Count = 20,
    disruption_probability: Fraction = 0.1,
    transport_weight: Amount = 0.005,
    inventory_weight: Amount = 0.1,
    lost_sale_cost: Values = 500,
    serve_all: bool = False,
    price: Values | None = None,
    people_per_unit: Positive | None = None,
    fixed_cost: Values | None = None,
    order_cost: Values = 10,
    shipment_cost: Values = 10,
    inbound_cost: Values = 5,
    holding_cost: Amount = 1,
) -> DisruptionProfit:
    """Section 4.1, on a US `network` or on random points scaled like the one of 88 nodes.

    `data` is a folder with Daskin's files; without it a network is the stand-in. `price`,
    `people_per_unit` and `fixed_cost` default to what `network` and `scale` give.
    """
    sampler = Sampler(seed)
    points = us_points(sampler, customers, sites, network, data)
    customers, sites = len(points.homes), len(points.places)
    check_cells(scenarios * sites, "the table of disruptions")
    usual_price, usual_people = SCALES[scale][network or 88]
    if fixed_cost is None:
        stated = points.fixed_cost / (10 if network == 49 else 100)
        fixed_cost = 10_000 if network == 150 else stated.tolist()
    weight = sampler.uniform("scenario_probability", 0, 1, scenarios)
    struck = sampler.stream("struck").random((scenarios, sites)) < disruption_probability
    return DisruptionProfit(
        demand=points.population / (people_per_unit or usual_people),
        price=sampler.values("price", usual_price if price is None else price, customers),
        fixed_cost=sampler.values("fixed_cost", fixed_cost, sites),
        order_cost=sampler.values("order_cost", order_cost, sites),
        shipment_cost=sampler.values("shipment_cost", shipment_cost, sites),
        inbound_cost=sampler.values("inbound_cost", inbound_cost, sites),
        holding_cost=holding_cost,
        lost_sale_cost=sampler.values("lost_sale_cost", lost_sale_cost, sites),
        unit_cost=great_circle(points.homes, points.places),
        transport_weight=transport_weight,
        inventory_weight=inventory_weight,
        scenario_probability=weight / weight.sum(),
        disruption=struck * sampler.uniform("disruption", 0, 1, (scenarios, sites)),
        serve_all=serve_all,
        **points.labels,
    )


PROBLEM = Problem(
    name="disruption-profit",
    summary="Location, inventory and profit under disruption scenarios",
    sense="max",
    instance=DisruptionProfit,
    generator=generate,
    objective=objective,
    violations=violations,
    may_skip=lambda instance: not instance.serve_all,
    details=details,
    revenue=lambda instance: float(instance.demand @ instance.price),
)
