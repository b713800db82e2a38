"""Two kinds of hired vehicle, and the step cost of a lane's load."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, inlined

_MOST_MIXES = 100


@by_reference
class Fleet(NamedTuple):
    """The main vehicle costs least for each unit of room. Odd ones only round a fleet off."""

    main_room: float
    main_cost: float
    odd_room: float
    odd_cost: float
    mixes: int  # Fleets with fewer odd vehicles than this are tried.
    complete: bool  # Whether those hold a cheapest fleet for every load.
    least_room: float  # Of the cheaper vehicle.
    least_cost: float

    def stretched(self, factor: float) -> "Fleet":
        """The same vehicles, with `factor` times the room."""
        return self._replace(
            main_room=self.main_room * factor,
            odd_room=self.odd_room * factor,
            least_room=self.least_room * factor,
        )


def main_vehicle(capacity: Floats, cost: Floats) -> int:
    """Which vehicle is the main one."""
    return int(np.lexsort((-capacity, cost / capacity))[0])


def cheaper_vehicle(capacity: Floats, cost: Floats) -> int:
    """Which vehicle costs less to hire; the larger if they cost the same."""
    return int(np.lexsort((-capacity, cost))[0])


def new_fleet(capacity: Floats, cost: Floats) -> Fleet:
    main, least = main_vehicle(capacity, cost), cheaper_vehicle(capacity, cost)
    odd = np.arange(1, _MOST_MIXES + 1)
    # No fleet needs a number of odd vehicles that main ones can replace at no more cost.
    replaceable = np.ceil(odd * capacity[1 - main] / capacity[main]) * cost[main] <= (
        odd * cost[1 - main]
    )
    return Fleet(
        main_room=float(capacity[main]),
        main_cost=float(cost[main]),
        odd_room=float(capacity[1 - main]),
        odd_cost=float(cost[1 - main]),
        mixes=int(odd[replaceable].min(initial=_MOST_MIXES)),
        complete=bool(replaceable.any()),
        least_room=float(capacity[least]),
        least_cost=float(cost[least]),
    )


@inlined
def hire_cost(fleet: Fleet, load: float) -> float:
    """The cost of vehicles for `load`. It is the least, unless more mixes would be needed."""
    if load <= fleet.least_room:
        return fleet.least_cost if load > 0 else 0.0
    best = math.inf
    for odd in range(fleet.mixes):
        rest = load - odd * fleet.odd_room
        if rest <= 0:
            return min(best, odd * fleet.odd_cost)
        best = min(best, odd * fleet.odd_cost + np.ceil(rest / fleet.main_room) * fleet.main_cost)
    return best


@inlined
def full_load_below(fleet: Fleet, load: float, odd: int) -> float:
    """The room of `odd` odd vehicles, and of as many main ones as the rest of `load` fills."""
    base = odd * fleet.odd_room
    return base + np.floor(max(load - base, 0.0) / fleet.main_room) * fleet.main_room
