"""`green-network` as eqs. 1 to 14 of Mirmajlesi et al. (2023) state it.

Flows are shares: of a customer's demand at a level, and of all demand at a level.
"""

import numpy as np

from algorithms.forms.fleet import cheaper_vehicle, main_vehicle, new_fleet
from algorithms.methods.mip import parts
from algorithms.methods.mip.formulation import check_size
from algorithms.milp.milp_model import Floats, Indexes, LinearModel
from problems import Solution
from problems.models.green_network import GreenNetwork
from problems.referee import widened

# At HiGHS's usual tolerance a millionth of a vehicle carries goods, which the referee would see.
PRECISE = {"mip_feasibility_tolerance": 1e-8}


class Statement:
    """Without `plants_must_open`, a plant keeps within its capacity whether it is open or not."""

    def __init__(self, instance: GreenNetwork, *, plants_must_open: bool = True) -> None:
        check_size((instance.customers + instance.plants) * instance.sites * (instance.levels + 2))
        self.instance, self.model = instance, LinearModel()
        self.level_demand = instance.demand.sum(axis=0)
        self.site_room = np.minimum(widened(instance.capacity), self.level_demand.sum())
        self.plant_room = np.minimum(widened(instance.plant_capacity), self.level_demand.sum())
        self.model.offset = float(instance.hire_cost(instance.returns).sum())  # 10
        self.opened = self.model.variables(instance.fixed_cost, integer=True)
        self.plants = self.model.variables(instance.plant_fixed_cost, integer=True)
        self._add_deliveries()
        self._add_supplies(plants_must_open)

    def _add_deliveries(self) -> None:
        model, instance = self.model, self.instance
        demand, rate = instance.demand[:, None], instance.return_rate[:, None]
        cost = instance.unit_cost[:, :, None] * (1 + rate) + rate * instance.disposal_cost
        self.delivery = model.variables(cost * demand, where=demand > 0)
        model.add(model.rows(demand.shape, equal=1, where=demand > 0), self.delivery)  # 2
        capacity = parts.capacities(model, self.opened, self.site_room)  # 3
        model.add(capacity[:, None], self.delivery, demand)
        self.delivery_limit = np.minimum(demand.sum(axis=2), self.site_room)
        self.delivery_vehicles = self._vehicles(self.delivery, demand, self.delivery_limit)  # 8

    def _add_supplies(self, plants_must_open: bool) -> None:
        model, instance, total = self.model, self.instance, self.level_demand
        greening = np.outer(instance.green_cost, instance.green_level**2 / 2)
        self.supply_cost = (instance.inbound_cost[:, :, None] + greening) * total
        self.supply = model.variables(self.supply_cost, where=total > 0)
        balance = model.rows(instance.disposal_cost.shape, equal=0, where=total > 0)  # 5
        model.add(balance, self.delivery, instance.demand[:, None] / np.where(total > 0, total, 1))
        model.add(balance[:, None], self.supply, -1.0)
        if plants_must_open:
            capacity = parts.capacities(model, self.plants, self.plant_room)  # 6
        else:
            capacity = model.rows(instance.plants, upper=self.plant_room)
        model.add(capacity[:, None], self.supply, total)
        limit = np.minimum.outer(self.site_room, self.plant_room)
        self.supply_vehicles = self._vehicles(self.supply, total, limit)  # 9

    def _vehicles(self, flow: Indexes, size: Floats, limit: Floats) -> Indexes:
        """Counts [receiver, sender, kind] that carry `flow` × `size`, on lanes with a `limit`."""
        model, instance = self.model, self.instance
        capacity, cost = instance.vehicle_capacity, instance.vehicle_cost
        room, fleet = widened(capacity), new_fleet(capacity, cost)
        most = np.ceil(limit[:, :, None] / room)
        if fleet.complete:
            odd = most[:, :, 1 - main_vehicle(capacity, cost)]
            np.minimum(odd, fleet.mixes - 1, out=odd)
        most[limit <= widened(fleet.least_room), 1 - cheaper_vehicle(capacity, cost)] = 0
        costs = np.broadcast_to(cost, most.shape)
        counts = model.variables(costs, upper=most, integer=True, where=most > 0)
        rows = model.rows((*limit.shape, 1), upper=0)
        model.add(rows, flow, size)
        model.add(rows, counts, -np.minimum(room, limit[:, :, None]))
        return counts

    def decode(self, values: Floats) -> Solution:
        """The solution in `values`, with the solver's rounding taken out of its flows."""
        instance, room = self.instance, widened(self.instance.vehicle_capacity)
        opened, plants = values[self.opened], values[self.plants]
        delivery_room = values[self.delivery_vehicles] @ room * opened
        supply_room = values[self.supply_vehicles] @ room * plants
        delivery = _spread(instance.demand, values[self.delivery], delivery_room)
        supply = _spread(delivery.sum(axis=0), values[self.supply], supply_room)
        fullest = max(
            _fullest(delivery.sum(axis=2), delivery_room),
            _fullest(supply.sum(axis=2), supply_room),
            _fullest(delivery.sum(axis=(0, 2)), widened(instance.capacity)),
            _fullest(supply.sum(axis=(0, 2)), widened(instance.plant_capacity)),
        )
        # A load at the very edge of what the referee admits must not be rounded over it.
        shrinkage = max(fullest * (1 + 1e-12), 1.0)
        return solution_of(delivery / shrinkage, supply / shrinkage)


def solution_of(delivery: Floats, supply: Floats) -> Solution:
    """The solution with these flows, by [receiver, sender, level]. It opens what they use."""
    return Solution(
        open=np.flatnonzero(delivery.any(axis=(0, 2))),
        open_plants=np.flatnonzero(supply.any(axis=(0, 2))),
        delivery=np.column_stack((np.argwhere(delivery), delivery[delivery != 0])),
        supply=np.column_stack((np.argwhere(supply), supply[supply != 0])),
    )


def _spread(need: Floats, shares: Floats, room: Floats) -> Floats:
    """Each `need[receiver, level]`, in its `shares` over the lanes that have room.

    A need too small for the solver to see takes the lane with the most room.
    """
    shares = shares * (room > 0)[:, :, None]
    receiver, level = np.nonzero(shares.sum(axis=1) == 0)
    shares[receiver, room.argmax(axis=1)[receiver], level] = 1.0
    return need[:, None] * (shares / shares.sum(axis=1, keepdims=True))


def _fullest(load: Floats, room: Floats) -> float:
    return float((load[room > 0] / room[room > 0]).max(initial=0))
