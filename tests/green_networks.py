"""Tiny seeded green networks with awkward data, and vehicle costs by enumeration."""

import itertools
import math

import numpy as np

from problems.models.green_network import GreenNetwork


def awkward_network(seed):
    """Zeros, ties, lone sites, capacities with no room to spare, and far-apart magnitudes."""
    rng = np.random.default_rng(seed)
    customers, sites, plants, levels = rng.integers(1, [5, 4, 4, 4])
    unit, money = rng.choice([1, 1, 1e-3, 1e6]), rng.choice([1, 1, 1e-3, 1e7])

    def draw(most, *shape):
        values = rng.uniform(0, most, shape)
        tied, sparse = np.round(4 * values / most) * most / 4, values * (rng.random(shape) < 0.6)
        return [values, tied, sparse, 0 * values][rng.choice(4, p=[0.4, 0.3, 0.25, 0.05])]

    demand = draw(30, customers, levels) * unit

    def capacity(count):
        shares = rng.integers(0, 4, count) + (np.arange(count) == 0)
        return shares / shares.sum() * demand.sum() * rng.choice([1, 1.05, 1.5, 10])

    return GreenNetwork(
        demand=demand,
        return_rate=draw(1, customers, levels),
        green_level=draw(4, levels),
        unit_cost=draw(20, customers, sites) * money / unit,
        inbound_cost=draw(20, sites, plants) * money / unit,
        disposal_cost=draw(20, sites, levels) * money / unit,
        green_cost=draw(10, plants) * money / unit,
        fixed_cost=draw(400, sites) * money,
        capacity=capacity(sites),
        plant_fixed_cost=draw(400, plants) * money,
        plant_capacity=capacity(plants),
        vehicle_capacity=rng.choice([10, 20, 30, 47.3, 500], 2) * unit,
        vehicle_cost=draw(200, 2) * money,
    )


def random_vehicles(rng):
    """(capacities, costs): in either order, with equal or close rates, or free."""
    capacity = rng.integers(2, 30, 2) / rng.choice([1, 1.37])
    costs = 15 * capacity, capacity * rng.uniform(1, 1.03, 2), rng.integers(0, 4, 2) * 1.0
    return capacity, costs[rng.integers(3)]


def every_fleet(capacity, cost, load):
    """(rooms, costs) of all fleets that could be needed for `load`."""
    counts = np.array(list(itertools.product(*(range(math.ceil(load / c) + 1) for c in capacity))))
    return counts @ capacity, counts @ cost


def least_hire_cost(capacity, cost, load):
    rooms, costs = every_fleet(capacity, cost, load)
    return costs[rooms >= load].min()
