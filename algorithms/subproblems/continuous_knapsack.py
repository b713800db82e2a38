"""The continuous knapsack, by selecting the critical item without a sort."""

from typing import NamedTuple

import numpy as np

from algorithms.compiled import Floats, Ints, inlined, leaf


class Items(NamedTuple):
    """Scratch space. The caller lists customers in `customer`, and sets `gain[customer]` > 0."""

    customer: Ints
    gain: Floats
    ratio: Floats


def new_items(customers: int) -> Items:
    """Room for that many customers."""
    return Items(np.zeros(customers, np.int64), np.zeros(customers), np.zeros(customers))


@leaf
def fill_knapsack(
    items: Items, count: int, demand: Floats, room: float
) -> tuple[float, float, int, float]:
    """Take the shares of the first `count` items that gain most within `room`.

    Returns (the gain, the multiplier of a unit of room, how many items are taken whole, the share
    taken of the next). The items are reordered so that those come first.
    """
    load = 0.0
    for customer in items.customer[:count]:
        load += demand[customer]
    multiplier, whole, share = 0.0, count, 0.0
    if load > room:
        for place, customer in enumerate(items.customer[:count]):
            items.ratio[place] = items.gain[customer] / demand[customer]
        multiplier, whole, share = _select(items, count, demand, room)
    gain = share * items.gain[items.customer[whole]] if share > 0 else 0.0
    for customer in items.customer[:whole]:
        gain += items.gain[customer]
    return gain, multiplier, whole, share


@leaf
def _select(items: Items, count: int, demand: Floats, room: float) -> tuple[float, int, float]:
    """Items before `low` are taken, and those from `high` on are not."""
    low, high, multiplier = 0, count, 0.0
    while low < high:
        pivot = items.ratio[(low + high) // 2]
        better, place, worse, load = low, low, high, 0.0
        while place < worse:
            if items.ratio[place] < pivot:
                worse -= 1
                _swap(items, place, worse)
                continue
            if items.ratio[place] > pivot:
                load += demand[items.customer[place]]
                _swap(items, place, better)
                better += 1
            place += 1
        if load > room:
            high, multiplier = better, pivot
            continue
        room -= load
        for place in range(better, worse):
            load = demand[items.customer[place]]
            if load > room:
                return pivot, place, room / load
            room -= load
        low = worse
    return multiplier, low, 0.0


@inlined
def _swap(items: Items, one: int, other: int) -> None:
    items.ratio[one], items.ratio[other] = items.ratio[other], items.ratio[one]
    items.customer[one], items.customer[other] = items.customer[other], items.customer[one]
