"""What each customer and site of a solution costs, read from the fields that models share."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from problems.coordinate_costs import CoordinateCosts
from problems.fields import Array
from problems.geometry import EARTH_RADIUS_MILES, haversine
from problems.instance import Instance
from problems.solution import Solution

PAIRS = ("customers", "sites")


def field_along(instance: Instance, name: str, *axes: str) -> Array | None:
    """The field `name`, if the model has one along exactly these axes."""
    kind: type = type(instance)
    return getattr(instance, name) if _axes_by_field(kind).get(name) == axes else None


@cache
def _axes_by_field(kind: type[Instance]) -> dict[str, tuple[str | int, ...]]:
    return {name: spec.axes for name, spec in kind.specs().items()}


def straight_distances(
    instance: Instance, customers: NDArray[np.int64], sites: NDArray[np.int64]
) -> Array | None:
    """Between customers and sites, whose indexes broadcast; None without coordinates.

    The unit is that of the coordinates, or miles if they are geographic.
    """
    homes, places = instance.customer_coordinates, instance.site_coordinates
    if homes is None or places is None:
        return None
    if instance.geographic:
        return haversine(homes[customers], places[sites], EARTH_RADIUS_MILES)
    return np.linalg.norm(homes[customers] - places[sites], axis=-1)


def transport_costs(instance: Instance, solution: Solution) -> Array:
    """For each customer, `cost` or demand × `unit_cost` on its links, before any weights.

    A backup counts as if it were used. The costs are 0 in a model that has neither field.
    """
    if isinstance(instance, CoordinateCosts):
        return instance.pair_costs(np.arange(instance.customers), np.array(solution.primary))
    cost, amount = field_along(instance, "cost", *PAIRS), None
    if cost is None:
        cost = field_along(instance, "unit_cost", *PAIRS)
        amount = field_along(instance, "demand", "customers")
    total = np.zeros(instance.customers)
    if cost is None:
        return total
    for links in filter(None, (solution.primary, solution.backup)):
        sites = np.array(links, float)  # None becomes NaN.
        who = np.flatnonzero(~np.isnan(sites))
        total[who] += cost[who, sites[who].astype(np.int64)]
    if amount is not None:
        total *= amount
    for customer, site, *_, quantity in solution.delivery:
        total[customer] += cost[customer, site] * quantity if quantity else 0.0
    return total


def site_costs(instance: Instance, solution: Solution) -> Array:
    """For each site, the `fixed_cost` that it pays; 0 in a model without that field."""
    paid, opened = np.zeros(instance.sites), list(solution.open)
    if (fixed_cost := field_along(instance, "fixed_cost", "sites")) is not None:
        paid[opened] = fixed_cost[opened]
    return paid
