"""The cost of a customer at a site, computed from coordinates or read from a matrix.

A pair's *line* is the straight distance between its two points, through the globe if they lie on
one, or else its entry in the matrix. Lines are quick to compute for a whole row or column, and a
customer's cost never falls as its line grows.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, inlined, leaf
from problems.coordinate_costs import RADII, CoordinateCosts

_SHIFTS = {"none": -1.0, "down": 0.0, "nearest": 0.5}


@by_reference
class PairCosts(NamedTuple):
    matrix: Floats  # [customer, site]; empty if the coordinates give the costs.
    homes: Floats  # [axis, customer], on three axes.
    places: Floats  # [axis, site]
    weight: Floats  # [customer]: its cost for a unit of distance.
    diameter: float  # Of the globe; 0 in the plane.
    shift: float  # What is added to a distance before it is rounded down; negative for no rounding.


def pair_costs_of(instance: Any) -> PairCosts:
    """Those of an instance that has a `cost` without unusable pairs, or has coordinates for it."""
    if not isinstance(instance, CoordinateCosts):
        return matrix_costs(instance.cost)
    radius = RADII.get(instance.distance, 0.0)
    return matrix_costs(np.zeros((0, 0)))._replace(
        homes=_in_space(instance.customer_coordinates, radius),
        places=_in_space(instance.site_coordinates, radius),
        weight=instance.rate * instance.demand,
        diameter=2 * radius,
        shift=_SHIFTS[instance.rounding],
    )


def matrix_costs(matrix: Floats) -> PairCosts:
    """The costs in `matrix`, which becomes read-only so that one compiled version serves all."""
    matrix.flags.writeable, nowhere = False, np.zeros((3, 0))
    return PairCosts(matrix, nowhere, nowhere, np.ones(len(matrix)), 0.0, -1.0)


def _in_space(points: Floats, radius: float) -> Floats:
    if not radius:
        return np.array([points[:, 0], points[:, 1], np.zeros(len(points))])
    east, north = np.radians(points[:, 0]), np.radians(points[:, 1])
    ring = np.cos(north)
    return radius * np.array([ring * np.cos(east), ring * np.sin(east), np.sin(north)])


def dearest_costs(costs: PairCosts) -> Floats:
    """For each customer, a cost that none of its pairs exceeds."""
    if len(costs.matrix):
        return costs.matrix.max(axis=1)
    span = float(np.linalg.norm(np.ptp(np.hstack((costs.homes, costs.places)), axis=1)))
    return costs.weight * (1.6 * span + (costs.shift >= 0))


def are_whole_costs(costs: PairCosts) -> bool:
    """Whether every cost is sure to be a whole number."""
    if len(costs.matrix):
        return all(np.array_equal(row, np.floor(row)) for row in costs.matrix)
    return costs.shift >= 0 and np.array_equal(costs.weight, np.floor(costs.weight))


@inlined
def cost_of_line(costs: PairCosts, customer: int, line: float) -> float:
    if costs.diameter > 0:
        line = costs.diameter * math.asin(min(line / costs.diameter, 1.0))
    elif costs.shift >= 0:
        line = np.floor(line + costs.shift)
    return line * costs.weight[customer]


@inlined
def longest_line(costs: PairCosts, customer: int, cost: float) -> float:
    """No pair of the customer that costs at most `cost` has a longer line."""
    weight = costs.weight[customer]
    return cost / weight * (1 + 1e-9) + (costs.shift >= 0) if weight > 0 else math.inf


@inlined
def pair_cost(costs: PairCosts, customer: int, site: int) -> float:
    if len(costs.matrix):
        return costs.matrix[customer, site]
    x = costs.homes[0, customer] - costs.places[0, site]
    y = costs.homes[1, customer] - costs.places[1, site]
    z = costs.homes[2, customer] - costs.places[2, site]
    return cost_of_line(costs, customer, math.sqrt(x * x + y * y + z * z))


@inlined
def lines_to_sites(costs: PairCosts, customer: int, lines: Floats) -> None:
    """Write the customer's line to each site at the start of `lines`."""
    if len(costs.matrix):
        for site, cost in enumerate(costs.matrix[customer]):
            lines[site] = cost
    else:
        _lines_from(costs.homes, customer, costs.places, lines)


@inlined
def lines_to_customers(costs: PairCosts, site: int, lines: Floats) -> None:
    """Write the site's line to each customer at the start of `lines`."""
    if len(costs.matrix):
        for customer in range(len(costs.matrix)):
            lines[customer] = costs.matrix[customer, site]
    else:
        _lines_from(costs.places, site, costs.homes, lines)


@leaf
def _lines_from(points: Floats, point: int, others: Floats, lines: Floats) -> None:
    east, north, up = points[0, point], points[1, point], points[2, point]
    for other in range(others.shape[1]):
        x, y, z = east - others[0, other], north - others[1, other], up - others[2, other]
        lines[other] = math.sqrt(x * x + y * y + z * z)
