"""`joint-inventory` in the form of cycle times."""

import numpy as np

from algorithms.forms.cycle_times import CycleTimes
from algorithms.forms.sites import site_rules
from problems.models.joint_inventory import JointInventory


def form(instance: JointInventory) -> CycleTimes:
    weight = instance.inventory_weight
    unit_cost = instance.transport_weight * (instance.unit_cost + instance.inbound_cost)
    return CycleTimes(
        rules=site_rules(instance.fixed_cost),
        cost=np.ascontiguousarray(unit_cost.T * instance.demand),
        demand=instance.demand.copy(),
        customer_order_cost=weight * instance.customer_order_cost * (instance.demand > 0),
        customer_holding_cost=weight * instance.customer_holding_cost,
        order_cost=weight * instance.order_cost,
        holding_cost=weight * instance.holding_cost,
    )
