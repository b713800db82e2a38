"""Plans in store: only the flows that are not zero, since a population holds many."""

from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints
from algorithms.search.multi_echelon.flow_plan import Plan, new_plan


@by_reference
class Cells(NamedTuple):
    """The entries of an array that are above zero."""

    shape: tuple[int, ...]
    places: Ints
    values: Floats

    @classmethod
    def of(cls, array: Floats) -> "Cells":
        places = np.flatnonzero(array > 0)
        return cls(array.shape, places, array.take(places))

    def array(self) -> Floats:
        array = np.zeros(self.shape)
        array.put(self.places, self.values)
        return array

    def rows(self, *names: Ints) -> list[tuple[float, ...]]:
        """A row for each entry: what `names` call its place on each axis, and its value."""
        places = np.unravel_index(self.places, self.shape)
        columns = [name[place].tolist() for name, place in zip(names, places, strict=True)]
        return list(zip(*columns, self.values.tolist(), strict=True))


@by_reference
class Routes(NamedTuple):
    """A plan, with the sites and plants that it is for."""

    sites: Ints
    plants: Ints
    delivery: Cells  # [customer, site, level]
    supply: Cells  # [site, plant, level]

    def covers(self, sites: Ints, plants: Ints) -> bool:
        return np.array_equal(self.sites, sites) and np.array_equal(self.plants, plants)

    def plan(self) -> Plan:
        return new_plan(self.delivery.array(), self.supply.array().sum(axis=2))
