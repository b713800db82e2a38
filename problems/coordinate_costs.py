"""Instances that give coordinates in place of a matrix, and compute their costs as needed."""

from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from problems.errors import InputError, MatrixTooLarge
from problems.fields import LARGEST, Array, Spec, array, choice, number
from problems.geometry import EARTH_RADIUS_KM, EARTH_RADIUS_MILES, haversine
from problems.instance import Instance
from problems.limits import most_cells

# The radius of the sphere, in the unit of each great-circle distance.
RADII = {"great-circle-miles": EARTH_RADIUS_MILES, "great-circle-km": EARTH_RADIUS_KM}

# The matrix is filled in parts of about this many cells, so that it needs no second copy.
_PART = 1_000_000


def _cost_matrix(instance: "CoordinateCosts") -> Array:
    """The read-only costs as [customer, site], which are computed at their first use."""
    customers, sites = instance.customers, instance.sites
    if customers * sites > most_cells():
        raise MatrixTooLarge(
            f"The cost matrix of {instance.name} would have {customers * sites:,} cells, above the "
            f"limit of {most_cells():,}. Use instance.pair_costs(customers, sites) for the costs "
            "that you need, or set DEPOTBENCH_MAX_CELLS to raise the limit."
        )
    cost = np.empty((customers, sites))
    for rows in np.array_split(np.arange(customers), 1 + cost.size // _PART):
        cost[rows] = instance.pair_costs(rows[:, None], np.arange(sites))
    cost.flags.writeable = False
    return cost


class CoordinateCosts(Instance):
    """The base of an instance whose `cost` is distance × `rate` × `demand`.

    `distance` is "euclidean", "great-circle-miles" or "great-circle-km". A Euclidean distance may
    have the `rounding` "down" or "nearest" (a half goes up). Without `demand`, each customer has 1.
    """

    distance: str = choice("euclidean", *RADII)
    rounding: str = choice("none", "down", "nearest", default="none")
    rate: float = number(default=1.0)
    customer_coordinates: Array = array("customers", 2, least=-LARGEST)
    site_coordinates: Array = array("sites", 2, least=-LARGEST)
    demand: Array = array("customers", default=None)

    cost: ClassVar[Any] = cached_property(_cost_matrix)

    def __post_init__(self) -> None:
        if self.demand is None:
            spec: Spec = self.specs()["customer_coordinates"]
            homes = spec.convert("customer_coordinates", self.customer_coordinates, {})
            object.__setattr__(self, "demand", np.ones(len(homes)))
        super().__post_init__()
        if self.distance in RADII:
            self._check_degrees()
            object.__setattr__(self, "geographic", True)

    def _check_degrees(self) -> None:
        if self.rounding != "none":
            cause = f"only a Euclidean distance can be rounded, and this one is {self.distance}"
            raise InputError(f"field 'rounding': {cause}")
        for name in ("customer_coordinates", "site_coordinates"):
            points = getattr(self, name)
            if (wrong := (np.abs(points) > (360, 90)).any(axis=1)).any():
                at = int(wrong.argmax())
                expected = "[longitude, latitude] in degrees, within 360 and 90 of zero"
                found = points[at].tolist()
                raise InputError(f"field {name!r}[{at}]: expected {expected}, not {found}")

    def pair_costs(self, customers: ArrayLike, sites: ArrayLike) -> Array:
        """`cost[customers, sites]` without the matrix. The two arrays of indexes are broadcast."""
        who = np.asarray(customers)
        homes, places = self.customer_coordinates[who], self.site_coordinates[np.asarray(sites)]
        if self.distance in RADII:
            distance = haversine(homes, places, RADII[self.distance])
        else:
            # The published optima depend on this very formula: hypot rounds some pairs otherwise.
            east, north = homes[..., 0] - places[..., 0], homes[..., 1] - places[..., 1]
            distance = np.sqrt(east * east + north * north)
        if self.rounding != "none":
            distance = np.floor(distance + (0.5 if self.rounding == "nearest" else 0.0))
        return distance * (self.rate * self.demand[who])
