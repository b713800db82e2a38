"""The move that changes which plants supply a site."""

import numpy as np

from algorithms.compiled import inlined, leaf
from algorithms.forms.multi_echelon import FlowNetwork
from algorithms.search.multi_echelon.flow_plan import FIT, Plan
from algorithms.search.multi_echelon.trial import (
    Trial,
    accept_if_allowed,
    any_in_use,
    any_of,
    begin,
    portion,
)
from algorithms.subproblems.transportation import remainder


@leaf
def move_supply(network: FlowNetwork, plan: Plan, trial: Trial, allowance: float) -> None:
    """One site turns to another plant, and a second site may make way there."""
    sites, plants = plan.supply.shape
    one, two = any_of(sites), any_of(sites)
    source = any_in_use(plan.supply[one])
    target = any_in_use(plan.supply[two]) if np.random.random() < 0.8 else any_of(plants)
    if source == target:
        return
    spare = max(network.plant_room[target] - plan.output[target], 0.0)
    draw, moved = np.random.random(), plan.supply[one, source]
    if draw < 0.6:
        moved = portion(network.fleet, moved, plan.supply[one, target], spare)
    elif draw < 0.75:
        moved = min(moved, _to_level_edge(plan, one, source + (target > source)))
    back = moved if np.random.random() < 0.6 else max(moved - spare, 0.0)
    back = min(back, plan.supply[two, target]) if one != two else 0.0
    if plan.output[target] + moved - back > FIT * network.plant_room[target]:
        moved = back + spare
    if moved <= 0:
        return
    begin(plan, trial, one, two)
    trial.supply[0, source] = remainder(trial.supply[0, source], moved)
    trial.supply[0, target] += moved
    trial.supply[1, target] = remainder(trial.supply[1, target], back)
    trial.supply[1, source if np.random.random() < 0.7 else any_of(plants)] += back
    accept_if_allowed(network, plan, trial, one, two, allowance)


@inlined
def _to_level_edge(plan: Plan, site: int, plants: int) -> float:
    """How far the supply of the first `plants` is from the need of some first levels."""
    distance = 0.0
    for plant in range(plants):
        distance += plan.supply[site, plant]
    for level in range(1 + any_of(plan.need.shape[1])):
        distance -= plan.need[site, level]
    return abs(distance)
