"""Loading a lane: how much of each good to carry, when room comes in whole vehicles."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints, inlined, leaf
from algorithms.forms.fleet import Fleet, full_load_below
from algorithms.subproblems.sorting import sort_together


@by_reference
class Cargo(NamedTuple):
    """The caller fills `unit_value`, which is minimised, and `most`. The answer is `taken`."""

    unit_value: Floats  # A solve leaves it sorted.
    most: Floats
    taken: Floats
    order: Ints


def new_cargo(goods: int) -> Cargo:
    return Cargo(np.zeros(goods), np.zeros(goods), np.zeros(goods), np.zeros(goods, np.int64))


@leaf
def fill(cargo: Cargo, room: float) -> float:
    """The least value of a load within `room`."""
    _sort(cargo)
    return _take(cargo, room)


@leaf
def best_load(cargo: Cargo, fleet: Fleet) -> float:
    """The least value of a load with its vehicles; a lower bound if the fleet's mixes run out.

    Given the odd vehicles, the value is convex in the number of main ones. So the best whole
    number is next to the best fraction, which carries the goods that pay the main vehicle's rate.
    """
    _sort(cargo)
    rate = fleet.main_cost / fleet.main_room
    wanted = paying = fractional = 0.0
    for place in range(len(cargo.order)):
        most, value = cargo.most[cargo.order[place]], cargo.unit_value[place]
        wanted += most if value < 0 else 0.0
        if value + rate < 0:
            paying, fractional = paying + most, fractional + most * (value + rate)
    best, best_room = math.inf, 0.0
    for odd in range(fleet.mixes):
        room = full_load_below(fleet, paying, odd)
        cost = odd * fleet.odd_cost + (room - odd * fleet.odd_room) * rate
        for more in range(2):
            value = cost + more * fleet.main_cost + _take(cargo, room + more * fleet.main_room)
            if value < best:
                best, best_room = value, room + more * fleet.main_room
        if odd * fleet.odd_room >= wanted:
            break
    if not fleet.complete and (fleet.mixes - 1) * fleet.odd_room < wanted:
        best = min(best, fractional + fleet.mixes * (fleet.odd_cost - rate * fleet.odd_room))
    _take(cargo, best_room)
    return best


@inlined
def _sort(cargo: Cargo) -> None:
    for good in range(len(cargo.order)):
        cargo.order[good] = good
    sort_together(cargo.unit_value, cargo.order, len(cargo.order))


@leaf
def _take(cargo: Cargo, room: float) -> float:
    value = 0.0
    for place in range(len(cargo.order)):
        good = cargo.order[place]
        cargo.taken[good] = min(cargo.most[good], room) if cargo.unit_value[place] < 0 else 0.0
        room -= cargo.taken[good]
        value += cargo.taken[good] * cargo.unit_value[place]
    return value
