"""Plans: flows through a network whose facilities are all open, carried in whole vehicles.

A plan holds only the total of each supply lane. Plants come by rising green cost and levels by
falling greenness, so it is cheapest for a site to match the two in order.
"""

from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, compiled, inlined, leaf
from algorithms.forms.fleet import Fleet, hire_cost
from algorithms.forms.multi_echelon import FlowNetwork
from problems.referee import TOLERANCE

# A load fits up to this multiple of its limit: what the referee admits, less a margin for rounding.
FIT = 1 + 0.999 * TOLERANCE


@by_reference
class Plan(NamedTuple):
    delivery: Floats  # [customer, site, level]
    lane: Floats  # [customer, site]: the sum of its levels.
    need: Floats  # [site, level]
    load: Floats  # [site]
    supply: Floats  # [site, plant]
    output: Floats  # [plant]


def new_plan(delivery: Floats, supply: Floats) -> Plan:
    """The plan of these flows. Supplies are scaled to the deliveries, which undoes any drift."""
    need, received = delivery.sum(axis=0), supply.sum(axis=1)
    load = need.sum(axis=1)
    supply = (
        supply * np.divide(load, received, out=np.zeros(len(load)), where=received > 0)[:, None]
    )
    return Plan(delivery, delivery @ np.ones(need.shape[1]), need, load, supply, supply.sum(axis=0))


@inlined
def lane_cost(fleet: Fleet, load: float) -> float:
    return hire_cost(fleet, load * (1 / FIT))


@inlined
def unit_cost(network: FlowNetwork, customer: int, site: int, level: int) -> float:
    """Of a delivery, with its returns."""
    carriage = network.carriage[site, customer]
    rate = network.return_rate[customer, level]
    return carriage + rate * (carriage + network.disposal[site, level])


@leaf
def supply_cost(network: FlowNetwork, site: int, need: Floats, supply: Floats) -> float:
    """Of meeting a site's `need` at each level with its `supply` from each plant."""
    total, level, wanted = 0.0, 0, need[0]
    for plant in range(len(supply)):
        left = supply[plant]
        if left > 0:
            total += left * network.inbound[site, plant] + lane_cost(network.fleet, left)
            greenness = 0.0
            while left > wanted and level + 1 < len(need):
                greenness += wanted * network.greenness[level]
                left, level = left - wanted, level + 1
                wanted = need[level]
            total += network.green_cost[plant] * (greenness + left * network.greenness[level])
            wanted -= left
    return total


@compiled
def plan_cost(network: FlowNetwork, plan: Plan) -> float:
    """Without fixed costs."""
    total = 0.0
    for site in range(len(plan.load)):
        total += supply_cost(network, site, plan.need[site], plan.supply[site])
    for customer in range(len(plan.lane)):
        for site in range(len(plan.load)):
            if plan.lane[customer, site] > 0:
                total += lane_cost(network.fleet, plan.lane[customer, site])
                for level in range(plan.need.shape[1]):
                    quantity = plan.delivery[customer, site, level]
                    total += quantity * unit_cost(network, customer, site, level)
    return total


@compiled
def supply_by_level(plan: Plan) -> Floats:
    """The supplies by [site, plant, level]. A site's fullest lane takes up the rounding."""
    sites, plants = plan.supply.shape
    flow = np.zeros((sites, plants, plan.need.shape[1]))
    for site in range(sites):
        plant, left, fullest = 0, plan.supply[site, 0], 0
        for other in range(plants):
            if plan.supply[site, other] > plan.supply[site, fullest]:
                fullest = other
        for level in range(flow.shape[2]):
            wanted = plan.need[site, level]
            while wanted > left and plant + 1 < plants:
                flow[site, plant, level], wanted = left, wanted - left
                plant += 1
                left = plan.supply[site, plant]
            flow[site, plant, level] = min(wanted, left)
            flow[site, fullest, level] += max(wanted - left, 0.0)
            left = max(left - wanted, 0.0)
    return flow
