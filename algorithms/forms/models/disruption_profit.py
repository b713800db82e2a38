"""`disruption-profit` in the risk-pooling form, which minimises minus the profit (eq. 3.6)."""

import math

import numpy as np

from algorithms.forms.risk_pooling import RiskPooling
from algorithms.forms.sites import site_rules
from problems.models.disruption_profit import DisruptionProfit


def form(instance: DisruptionProfit) -> RiskPooling:
    transport = instance.transport_weight * (instance.unit_cost + instance.inbound_cost)
    holding = instance.inventory_weight * instance.holding_cost
    stock_cost = instance.scenario_probability @ (
        instance.disruption * instance.lost_sale_cost + (1 - instance.disruption) * holding
    )
    order_cost = instance.order_cost + instance.transport_weight * instance.shipment_cost
    return RiskPooling(
        rules=site_rules(instance.fixed_cost, fewest=int(instance.serve_all)),
        cost=np.multiply(transport.T - instance.price, instance.demand, order="C"),
        demand=instance.demand.copy(),
        pooling=np.sqrt(2 * order_cost * stock_cost),
        skip_cost=math.inf if instance.serve_all else 0.0,
    )
