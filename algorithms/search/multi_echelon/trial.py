"""What the moves on a plan share: random choices, and the evaluation of a change to two sites."""

from typing import NamedTuple

import numpy as np

from algorithms.compiled import Floats, inlined, leaf
from algorithms.forms.fleet import Fleet, full_load_below
from algorithms.forms.multi_echelon import FlowNetwork
from algorithms.search.multi_echelon.flow_plan import FIT, Plan, supply_cost


class Trial(NamedTuple):
    """A move between two sites. The first three arrays have a row for each."""

    need: Floats
    supply: Floats
    parcel: Floats  # [site, level]: the deliveries that leave it for the other.
    cost: Floats  # The `supply_cost` of every site before the move.


@inlined
def any_of(count: int) -> int:
    return int(np.random.random() * count)


@leaf
def any_in_use(loads: Floats) -> int:
    """The place of a random load above zero, if there is one."""
    place = any_of(len(loads))
    for _ in range(len(loads)):
        if loads[place] > 0:
            break
        place = place + 1 if place + 1 < len(loads) else 0
    return place


@leaf
def portion(fleet: Fleet, source: float, target: float, spare: float) -> float:
    """How much to move between two lanes: to fill vehicles on either, or the `spare` room."""
    draw, odd = np.random.random(), any_of(fleet.mixes)
    if draw < 0.5:
        return source - full_load_below(fleet, source / FIT, odd)
    if draw < 0.85:
        full = full_load_below(fleet, target * FIT, odd)
        return min(full + fleet.main_room * (full <= target * FIT) - target, source)
    return min(spare, source)


@inlined
def begin(plan: Plan, trial: Trial, one: int, two: int) -> None:
    for level in range(plan.need.shape[1]):
        trial.need[0, level], trial.need[1, level] = plan.need[one, level], plan.need[two, level]
    for plant in range(len(plan.output)):
        trial.supply[0, plant] = plan.supply[one, plant]
        trial.supply[1, plant] = plan.supply[two, plant]


@leaf
def accept_if_allowed(
    network: FlowNetwork, plan: Plan, trial: Trial, one: int, two: int, allowance: float
) -> bool:
    """Adopt the trial's needs and supplies if plants have room, and the cost is allowed."""
    pair = one != two
    for plant in range(len(plan.output)):
        more = _more_output(plan, trial, one, two, plant)
        if more > 0 and plan.output[plant] + more > FIT * network.plant_room[plant]:
            return False
    first = supply_cost(network, one, trial.need[0], trial.supply[0])
    second = supply_cost(network, two, trial.need[1], trial.supply[1]) if pair else trial.cost[two]
    if (first - trial.cost[one]) + (second - trial.cost[two]) > allowance:
        return False
    for plant in range(len(plan.output)):
        plan.output[plant] += _more_output(plan, trial, one, two, plant)
        plan.supply[two, plant] = trial.supply[1, plant]
        plan.supply[one, plant] = trial.supply[0, plant]
    for level in range(plan.need.shape[1]):
        plan.need[two, level], plan.need[one, level] = trial.need[1, level], trial.need[0, level]
    trial.cost[two], trial.cost[one] = second, first
    return True


@inlined
def _more_output(plan: Plan, trial: Trial, one: int, two: int, plant: int) -> float:
    first = trial.supply[0, plant] - plan.supply[one, plant]
    return first + (trial.supply[1, plant] - plan.supply[two, plant])
