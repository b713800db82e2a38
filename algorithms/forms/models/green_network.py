"""`green-network` as flows. The vehicles for returns are the same in every solution."""

import numpy as np

from algorithms.forms.fleet import new_fleet
from algorithms.forms.multi_echelon import FlowNetwork, MultiEchelon, facility_rules
from problems.models.green_network import GreenNetwork


def form(instance: GreenNetwork) -> MultiEchelon:
    levels = np.argsort(-instance.green_level, kind="stable")
    network = FlowNetwork(
        demand=instance.demand.take(levels, axis=1),
        return_rate=instance.return_rate.take(levels, axis=1),
        carriage=instance.unit_cost.T.copy(),
        disposal=instance.disposal_cost.take(levels, axis=1),
        inbound=instance.inbound_cost.copy(),
        green_cost=instance.green_cost.copy(),
        greenness=instance.green_level[levels] ** 2 / 2,
        site_room=instance.capacity.copy(),
        plant_room=instance.plant_capacity.copy(),
        fleet=new_fleet(instance.vehicle_capacity, instance.vehicle_cost),
    )
    rules = facility_rules(network, instance.fixed_cost, instance.plant_fixed_cost)
    return MultiEchelon(rules, network, float(instance.hire_cost(instance.returns).sum()), levels)
