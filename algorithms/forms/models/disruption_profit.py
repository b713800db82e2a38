"""`disruption-profit` as a pooling network that minimises minus the profit (eq. 3.6)."""

import numpy as np

from algorithms.forms.network import Network, network
from algorithms.forms.sites import site_rules
from problems.models.disruption_profit import DisruptionProfit


def form(instance: DisruptionProfit) -> Network:
    transport = instance.transport_weight * (instance.unit_cost + instance.inbound_cost)
    holding = instance.inventory_weight * instance.holding_cost
    stock_cost = instance.scenario_probability @ (
        instance.disruption * instance.lost_sale_cost + (1 - instance.disruption) * holding
    )
    order_cost = instance.order_cost + instance.transport_weight * instance.shipment_cost
    return network(
        site_rules(instance.fixed_cost, fewest=int(instance.serve_all)),
        instance.demand,
        instance.demand[:, None] * (transport - instance.price[:, None]),
        may_skip=not instance.serve_all,
        pooling=np.sqrt(2 * order_cost * stock_cost),
    )
