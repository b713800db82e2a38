"""The cheapest whole numbers of two kinds of vehicle that carry a load."""

import numpy as np

from problems.fields import Array
from problems.referee import widened

Vehicle = tuple[float, float]  # Its capacity and its cost.


def cheapest_fleet(load: Array, capacity: Array, cost: Array) -> Array:
    """For each load, along a new last axis, how many vehicles of each kind to hire."""
    first, second = zip(widened(capacity).tolist(), cost.tolist(), strict=True)
    if first[0] <= second[0]:
        return np.stack(_fleet(load, first, second), axis=-1)
    return np.stack(_fleet(load, second, first)[::-1], axis=-1)


def _fleet(load: Array, small: Vehicle, big: Vehicle) -> tuple[Array, Array]:
    """Either big vehicles carry everything, or all of them are full and small ones finish."""
    only_big = np.ceil(load / big[0])
    full = _full_big_vehicles(load, small, big)
    finishing = np.ceil(np.maximum(load - full * big[0], 0) / small[0])
    mixed = finishing * small[1] + full * big[1] <= only_big * big[1]
    return np.where(mixed, finishing, 0.0), np.where(mixed, full, only_big)


def _full_big_vehicles(load: Array, small: Vehicle, big: Vehicle) -> Array:
    """Euclid's algorithm, so that the work does not grow with the load.

    A big vehicle is a number of small ones with an upgrade. Once the small ones that every fleet
    needs are hired, choosing between upgrades and more small ones is the same problem again.
    """
    most = np.floor(load / big[0])
    times, extra_room = divmod(big[0], small[0])
    extra_cost = big[1] - times * small[1]
    if extra_cost <= 0 or not most.any():
        return most
    if extra_room == 0:
        return np.zeros_like(load)
    needed = np.ceil((load - most * extra_room) / small[0])
    rest = np.maximum(load - needed * small[0], 0)
    return np.minimum(_fleet(rest, (extra_room, extra_cost), small)[0], most)
