"""The paper's model with the rows that make its linear relaxation tight."""

from functools import partial

import numpy as np

from algorithms.forms.sites import covering
from algorithms.methods.mip.formulation import Formulation
from algorithms.methods.mip.green_greedy import greedy
from algorithms.methods.mip.green_statement import PRECISE, Statement
from algorithms.milp import highs
from algorithms.milp.milp_model import ABSENT
from problems.models.green_network import GreenNetwork
from problems.referee import widened

# The form is reduced as stated. Rounding up vehicles gives good solutions long before cuts end.
_OPTIONS = PRECISE | {
    "presolve": "off",
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_shifting": True,
    "mip_heuristic_run_zi_round": True,
}


def formulate(instance: GreenNetwork) -> Formulation:
    statement = Statement(instance)
    if instance.demand.any():
        _tighten_deliveries(statement)
        _tighten_supplies(statement)
        _cover_demand(statement)
    solve = partial(highs.solve, options=_OPTIONS)
    return Formulation(statement.model, statement.opened, statement.decode, solve, greedy(instance))


def _tighten_deliveries(statement: Statement) -> None:
    """Any share of a delivery needs that share of a vehicle, and of an open site."""
    model, instance = statement.model, statement.instance
    delivery, vehicles = statement.delivery, statement.delivery_vehicles
    carried = model.rows(delivery.shape, upper=0, where=delivery != ABSENT)
    model.add(carried, delivery)
    model.add(carried[..., None], vehicles[:, :, None], -1.0)
    # Where one vehicle is enough, it stands for all the levels.
    single = (statement.delivery_limit <= widened(instance.vehicle_capacity.min()))[:, :, None]
    model.at_most(np.where(single, vehicles, ABSENT), statement.opened[:, None])
    model.at_most(np.where(single, ABSENT, delivery), statement.opened[:, None])
    # Splitting a load never saves on vehicles.
    least = instance.hire_cost(instance.demand.sum(axis=1))
    hired = model.rows(instance.customers, lower=least, where=~single.all(axis=(1, 2)))
    model.add(hired[:, None, None], vehicles, instance.vehicle_cost)


def _tighten_supplies(statement: Statement) -> None:
    """A plant makes no more of a level than is wanted, and what is open has a vehicle."""
    model, instance, vehicles = statement.model, statement.instance, statement.supply_vehicles
    made = model.rows((instance.plants, instance.levels), upper=0)
    model.add(made, statement.supply)
    model.add(made, statement.plants[:, None], -1.0)
    by_choice = statement.opened.copy()  # A required site is open even if it is idle.
    by_choice[list(instance.required_sites)] = ABSENT
    for opened, lanes in (
        (by_choice, vehicles),
        (statement.plants, vehicles.swapaxes(0, 1)),
    ):
        visited = model.rows(len(opened), upper=0)
        model.add(visited, opened)
        model.add(visited[:, None, None], lanes, -1.0)
    least = instance.hire_cost(np.array([instance.demand.sum()]))[0]
    model.add(model.rows(lower=least), vehicles, instance.vehicle_cost)


def _cover_demand(statement: Statement) -> None:
    model = statement.model
    for opened, capacity in (
        (statement.opened, statement.site_room),
        (statement.plants, statement.plant_room),
    ):
        room, demand, fewest = covering(capacity, statement.level_demand.sum())
        model.add(model.rows(lower=demand), opened, room)
        model.add(model.rows(lower=fewest), opened)
