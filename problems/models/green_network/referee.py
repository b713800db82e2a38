"""The cost and the constraints of a green network: eqs. 1 to 14."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from problems.fields import Array
from problems.models.green_network.instance import GreenNetwork
from problems.models.rules import (
    Indexes,
    capacity_violations,
    figure,
    open_capacity_obstacle,
    total_capacity_obstacle,
)
from problems.referee import index_violations, widened
from problems.solution import Flow, Solution


class _Flows(NamedTuple):
    """The columns of `delivery` or `supply`."""

    receiver: Indexes
    sender: Indexes
    level: Indexes
    quantity: Array

    @classmethod
    def of(cls, rows: tuple[Flow, ...]) -> "_Flows":
        table = np.array(rows, dtype=np.float64).reshape(-1, 4)
        receiver, sender, level = table[:, :3].T.astype(np.int64)
        return cls(receiver, sender, level, table[:, 3])

    def lanes(self) -> tuple[Indexes, Array]:
        """The (receiver, sender) pairs in use, and the load of each."""
        width = self.sender.max(initial=0) + 1
        keys, lane = np.unique(self.receiver * width + self.sender, return_inverse=True)
        load = _totals((len(keys),), (lane,), self.quantity)
        return np.column_stack(np.divmod(keys, width))[load > 0], load[load > 0]


def _totals(shape: tuple[int, ...], places: tuple[Indexes, ...], amounts: Array) -> Array:
    totals = np.zeros(shape)
    np.add.at(totals, places, amounts)
    return totals


def objective(instance: GreenNetwork, solution: Solution) -> float:
    """Eq. 1, with the cheapest vehicles that eqs. 8 to 10 admit."""
    fixed = instance.fixed_cost[list(solution.open)].sum()
    fixed += instance.plant_fixed_cost[list(solution.open_plants)].sum()

    customer, site, level, quantity = delivery = _Flows.of(solution.delivery)
    carriage = instance.unit_cost[customer, site]
    back = instance.return_rate[customer, level] * (carriage + instance.disposal_cost[site, level])
    delivering = quantity @ (carriage + back)

    site, plant, level, quantity = supply = _Flows.of(solution.supply)
    greening = instance.green_cost[plant] * instance.green_level[level] ** 2 / 2
    supplying = quantity @ (instance.inbound_cost[site, plant] + greening)

    loads = np.concatenate((delivery.lanes()[1], supply.lanes()[1], instance.returns))
    vehicles = instance.hire_cost(loads).sum()
    return float(fixed + delivering + supplying + vehicles)


def violations(instance: GreenNetwork, solution: Solution) -> list[str]:
    faults = [
        *index_violations("open_plants", solution.open_plants, instance.plants, "plant"),
        *_row_violations(instance, "delivery", solution.delivery, ("customer", "site", "level")),
        *_row_violations(instance, "supply", solution.supply, ("site", "plant", "level")),
    ]
    if faults:
        return faults
    delivery, supply = _Flows.of(solution.delivery), _Flows.of(solution.supply)
    return [
        *_closure_violations(instance, solution, delivery, supply),
        *_flow_violations(instance, delivery, supply),
        *_capacity_violations(instance, delivery, supply),
    ]


def _row_violations(
    instance: GreenNetwork, part: str, rows: tuple[Flow, ...], kinds: tuple[str, ...]
) -> Iterator[str]:
    for column, kind in enumerate(kinds):
        named = sorted({int(row[column]) for row in rows})
        yield from index_violations(part, named, instance.sizes[f"{kind}s"], kind)
    for position, row in enumerate(rows):
        if row[3] < 0:
            yield f"Row {position} of '{part}' has a negative quantity, {figure(row[3])}."


def _closure_violations(
    instance: GreenNetwork, solution: Solution, delivery: _Flows, supply: _Flows
) -> Iterator[str]:
    delivering, supplied = delivery.quantity > 0, supply.quantity > 0
    sites = {*delivery.sender[delivering].tolist(), *supply.receiver[supplied].tolist()}
    for site in sorted(sites.difference(solution.open)):
        yield f"Goods pass through {instance.site(site)}, which is not open."
    for plant in sorted(set(supply.sender[supplied].tolist()).difference(solution.open_plants)):
        yield f"Goods come from plant {plant}, which is not open."


def _flow_violations(instance: GreenNetwork, delivery: _Flows, supply: _Flows) -> Iterator[str]:
    """Eq. 2, at every level, and eq. 5."""
    customers, sites, levels, quantity = delivery
    demand = instance.demand
    got = _totals(demand.shape, (customers, levels), quantity)
    unmet = (widened(got) < demand) | (got > widened(demand))
    for customer, level in np.argwhere(unmet):
        yield (
            f"At level {level}, {instance.customer(customer)} gets {figure(got[customer, level])}, "
            f"but its demand is {figure(demand[customer, level])}."
        )
    # A shortfall that the tolerance forgave is still owed, or two tolerances would compound.
    owed = np.divide(demand, got, out=np.ones(demand.shape), where=~unmet & (got < demand))
    shape = instance.disposal_cost.shape
    sent = _totals(shape, (sites, levels), quantity * owed[customers, levels])
    received = _totals(shape, (supply.receiver, supply.level), supply.quantity)
    for site, level in np.argwhere(sent > widened(received)):
        yield (
            f"At level {level}, {instance.site(site)} receives {figure(received[site, level])}, "
            f"but its deliveries need {figure(sent[site, level])}."
        )


def _capacity_violations(instance: GreenNetwork, delivery: _Flows, supply: _Flows) -> Iterator[str]:
    """Eqs. 3 and 6."""
    load = _totals((instance.sites,), (delivery.sender,), delivery.quantity)
    yield from capacity_violations(instance, load)
    output = _totals((instance.plants,), (supply.sender,), supply.quantity)
    for plant in np.flatnonzero(output > widened(instance.plant_capacity)):
        limit = f"its capacity of {figure(instance.plant_capacity[plant])}"
        yield f"The supply of plant {plant} is {figure(output[plant])}, above {limit}."


def obstacle(instance: GreenNetwork) -> str | None:
    """Demand may be split and every lane exists, so only total capacity can fall short."""
    at_sites = open_capacity_obstacle(instance, instance.capacity)
    return at_sites or total_capacity_obstacle(instance.demand, instance.plant_capacity, "plant")


def details(instance: GreenNetwork, solution: Solution) -> dict[str, list[dict[str, Any]]]:
    """The vehicles on each lane, and for each customer's returns."""
    returning = np.flatnonzero(instance.returns)
    tables = {
        "Supply vehicles": (("site", "plant"), *_Flows.of(solution.supply).lanes()),
        "Delivery vehicles": (("customer", "site"), *_Flows.of(solution.delivery).lanes()),
        "Return vehicles": (("customer",), returning[:, None], instance.returns[returning]),
    }
    return {title: _vehicle_rows(instance, *table) for title, table in tables.items()}


def _vehicle_rows(
    instance: GreenNetwork, kinds: tuple[str, ...], lanes: Indexes, loads: Array
) -> list[dict[str, Any]]:
    rows = zip(lanes.tolist(), loads.tolist(), instance.vehicles(loads).tolist(), strict=True)
    return [
        dict(zip(kinds, lane, strict=True))
        | {"load": load, "small_vehicles": int(small), "big_vehicles": int(big)}
        for lane, load, (small, big) in rows
    ]
