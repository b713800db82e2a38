"""The conic form of disruption-profit, which minimises the negated profit."""

import numpy as np

from algorithms.methods.mip import parts, scip
from algorithms.methods.mip.cones import ConicModel
from algorithms.methods.mip.formulation import Formulation
from algorithms.milp.milp_model import Floats
from problems import Solution
from problems.models.disruption_profit import DisruptionProfit


def formulate(instance: DisruptionProfit) -> Formulation:
    demand, root_cost = instance.demand[:, None], _root_cost(instance)
    transport = instance.transport_weight * (instance.unit_cost + instance.inbound_cost)
    cost = demand * (transport - instance.price[:, None])
    # No customer pays more than it would with a site to itself, nor is it served at a loss.
    alone = cost + instance.fixed_cost + root_cost * np.sqrt(demand)
    alone[:, list(instance.excluded_sites)] = np.inf
    useful = (cost <= alone.min(axis=1, keepdims=True)) & (instance.serve_all | (cost < 0))

    model = ConicModel()
    opened = model.variables(instance.fixed_cost, integer=True)
    serves = parts.assignment(
        model, opened, cost, useful, integer=True, optional=not instance.serve_all
    )
    model.charge_roots(root_cost, ((column[:, None], demand) for column in serves.T))

    def decode(values: Floats) -> Solution:
        primary = [int(row.argmax()) if row.any() else None for row in values[serves]]
        return Solution(open=np.flatnonzero(values[serves].any(axis=0)), primary=primary)

    central = parts.first_sites(instance, instance.fixed_cost + cost.sum(axis=0), 1)
    fallback = Solution(central, central[cost[:, central].argmin(axis=1)])
    return Formulation(model, opened, decode, scip.solve, fallback)


def _root_cost(instance: DisruptionProfit) -> Floats:
    """K_j, the factor on the root of a site's demand."""
    ordering = instance.order_cost + instance.transport_weight * instance.shipment_cost
    holding, struck = instance.inventory_weight * instance.holding_cost, instance.disruption
    by_scenario = struck * instance.lost_sale_cost + (1 - struck) * holding
    return np.sqrt(2 * ordering * (instance.scenario_probability @ by_scenario))
