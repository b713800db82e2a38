"""Customers and sites in the United States: one of Daskin's networks, or random points like it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.fields import Array
from problems.limits import check_cells
from problems.models.sampling import Sampler
from problems.us_networks import load_network

DEFAULT_NODES = 50

# The extent of the 88-node network, the range of its fixed costs, and a log-normal law whose mean
# is near its mean population.
SOUTH_WEST, NORTH_EAST = (-123.0, 25.8), (-69.7, 47.6)
FIXED_COST_RANGE = 25_600, 298_900
MEDIAN_POPULATION, POPULATION_SIGMA = 280_000, 1.1


@dataclass(frozen=True)
class UsPoints:
    """`labels` holds the instance's names, note and coordinates."""

    homes: Array
    places: Array
    population: Array
    fixed_cost: Array
    labels: dict[str, Any]


def us_points(
    sampler: Sampler,
    customers: int | None,
    sites: int | None,
    network: int | None,
    data: Path | None,
    *,
    out_of: int | None = None,
) -> UsPoints:
    """The first `network` nodes of the network of `out_of` nodes, or random points without one."""
    if network is None:
        if data is not None:
            raise InputError("parameter 'data': it is read only for a 'network'; name one")
        customers = customers or sites or DEFAULT_NODES
        return _random(sampler, customers, sites or customers)
    for name, count in (("customers", customers), ("sites", sites)):
        if count not in (None, network):
            cause = f"network {network} has {network} {name}, not {count}"
            raise InputError(f"parameter {name!r}: {cause}; leave one of the two out")
    return _first_nodes(network, out_of or network, data)


def _first_nodes(count: int, nodes: int, data: Path | None) -> UsPoints:
    network = load_network(nodes, data)
    points, names = network.coordinates[:count], network.names[:count]
    labels = {"note": network.note, "customer_names": names, "site_names": names}
    labels |= _coordinates(points, points)
    return UsPoints(points, points, network.population[:count], network.fixed_cost[:count], labels)


def _random(sampler: Sampler, customers: int, sites: int) -> UsPoints:
    check_cells(customers * sites, "the instance")  # One size may have been taken from the other.
    homes = sampler.stream("customers").uniform(SOUTH_WEST, NORTH_EAST, (customers, 2))
    places = sampler.stream("sites").uniform(SOUTH_WEST, NORTH_EAST, (sites, 2))
    spread = sampler.stream("population").lognormal(0, POPULATION_SIGMA, customers)
    fixed_cost = sampler.uniform("fixed_cost", *FIXED_COST_RANGE, sites)
    population = np.ceil(MEDIAN_POPULATION * spread)
    return UsPoints(homes, places, population, fixed_cost, _coordinates(homes, places))


def _coordinates(homes: Array, places: Array) -> dict[str, Any]:
    return {"customer_coordinates": homes, "site_coordinates": places, "geographic": True}
