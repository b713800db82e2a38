"""Flows: with four kinds of row relaxed, each site and each plant is on its own.

    demand    a customer gets its demand at a level;
    sale      at a level, sites buy from a plant what it makes;
    total     the plants make all the demand at a level;
    room      an open site keeps within its capacity.

The others imply `total`. It carries the charge that all plants share, so that one multiplier can
move it. A site buys each level where it is cheapest, at the lane's best vehicle cost for a unit,
and loads each customer's lane with whole vehicles. A plant fills its capacity with the best levels.

Each row is divided by its size, so its multiplier is an amount of money.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints, inlined, leaf, vectorised
from algorithms.dual.node import Node
from algorithms.dual.relaxation import PREPARE, RECORD_SITE, SOLVE_SITE, Relaxation, Rows
from algorithms.forms.fleet import Fleet, hire_cost
from algorithms.forms.multi_echelon import STRETCH, MultiEchelon
from algorithms.forms.sites import OPEN
from algorithms.search.landscape import Design
from algorithms.search.multi_echelon.relaxed_flows import FlowRouter
from algorithms.subproblems.vehicle_loading import Cargo, best_load, fill, new_cargo

# A plant's solution jumps between levels, so the rows that it enters take shorter steps.
PLANT_STEP = 0.1


@by_reference
class MultiEchelonKernel(NamedTuple):
    demand: Floats  # [level, customer]
    returned: Floats  # [level, customer]
    size: Floats  # [customer]
    carriage: Floats  # [site, customer]
    disposal: Floats  # [site, level]
    inbound: Floats  # [plant, site], with the least vehicle cost of a unit.
    greening: Floats  # [plant, level]
    level_demand: Floats
    room: Floats  # [facility]
    fleet: Fleet
    per_unit: Floats  # [row]: 1 / its size, or 0 for an empty row.
    first: tuple[int, int, int]  # The first row of `sale`, `total` and `room`.
    supply_cost: Floats  # [level, site]: of a unit from the cheapest plant.
    seller: Ints  # [level, site]: that plant.
    gain: Floats  # [customer]
    cargo: Cargo


class MultiEchelonRelaxation(Relaxation):
    roles = 0

    def __init__(self, form: MultiEchelon) -> None:
        self.form, self.rules, self.floor = form, form.rules, form.constant
        network, fleet = form.network, form.network.fleet.stretched(STRETCH)
        demand, level_demand = network.demand.T.copy(), network.demand.sum(axis=0)
        site_room, plant_room = (
            np.minimum(STRETCH * room, STRETCH * demand.sum())
            for room in (network.site_room, network.plant_room)
        )
        sale = np.minimum.outer(plant_room, level_demand)
        sizes = [demand.ravel(), sale.ravel(), level_demand, site_room]
        self.size = np.concatenate(sizes)
        sales, totals, rooms, _ = np.cumsum([len(size) for size in sizes]).tolist()
        shape = (len(demand), len(site_room))
        self.kernel = MultiEchelonKernel(
            demand=demand,
            returned=demand * network.return_rate.T.copy(),
            size=demand.sum(axis=0),
            carriage=network.carriage,
            disposal=network.disposal,
            inbound=_least_rate(fleet, np.minimum.outer(plant_room, site_room))
            + network.inbound.T.copy(),
            greening=np.outer(network.green_cost, network.greenness),
            level_demand=level_demand,
            room=np.concatenate((site_room, plant_room)),
            fleet=fleet,
            per_unit=np.divide(1, self.size, out=np.zeros(len(self.size)), where=self.size > 0),
            first=(sales, totals, rooms),
            supply_cost=np.zeros(shape),
            seller=np.zeros(shape, np.int64),
            gain=np.zeros(demand.shape[1]),
            cargo=new_cargo(len(demand)),
        )
        self.rows = self._rows()

    def _rows(self) -> Rows:
        """A last row, whose multiplier is held, adds the form's constant."""
        sales, totals, rooms = self.kernel.first
        used = self.size > 0
        rhs, upper = used.astype(float), np.where(used, math.inf, 0.0)
        lower = -upper
        rhs[sales:totals] = rhs[rooms:] = lower[rooms:] = 0.0
        scale = self.size / (self.size.mean() or 1)
        scale[sales:rooms] *= PLANT_STEP
        held = self.form.constant
        return Rows(*map(np.append, (rhs, lower, upper, scale), (1.0, held, held, 0.0)))

    def block_sizes(self) -> dict[str, int]:
        sizes = np.diff([0, *self.kernel.first, len(self.size), len(self.rows.rhs)]).tolist()
        return dict(zip(("demand", "sale", "total", "capacity", "constant"), sizes, strict=True))

    def first_multipliers(self, design: Design) -> Floats:
        """The multipliers of the design's relaxed flows, with the fixed costs shared out."""
        kernel, router = self.kernel, FlowRouter(self.form, math.inf)
        if design.excess > 0 or router.total == 0:
            return np.zeros(len(self.rows.rhs))
        relaxed = router.first_route(design.state == OPEN)
        sites, plants = router.sites, router.plants
        rent = router.changes(relaxed, sites)[1][sites]
        usable = kernel.room[plants] > 0
        overhead = router.fixed_cost[plants] / np.where(usable, kernel.room[plants], math.inf)
        markup = router.changes(relaxed, plants)[1][plants] + overhead[relaxed.plants].min()
        selling = kernel.greening + np.maximum(markup, overhead)[:, None]
        total = selling[usable].min(axis=0)
        buying = kernel.inbound[:, relaxed.sites, None] + (selling - total)[:, None]
        supply_cost = buying[usable].min(axis=0) + rent[relaxed.sites, None]
        demand = _demand_multipliers(kernel, router, relaxed.sites, supply_cost)
        unit = np.concatenate(((selling - total).ravel(), total, rent))
        return np.concatenate((demand.ravel(), unit * self.size[kernel.first[0] :], [0.0]))


def _demand_multipliers(
    kernel: MultiEchelonKernel, router: FlowRouter, sites: Ints, supply_cost: Floats
) -> Floats:
    """What each demand costs at the best of `sites`, which pay `supply_cost[site, level]` a unit.

    A site's customers share its fixed cost by what they would lose without it.
    """
    carriage, disposal = kernel.carriage[sites, None], kernel.disposal[sites, :, None]
    offers = kernel.demand * (carriage + supply_cost[:, :, None]) + kernel.returned * (
        carriage + disposal
    )
    cost = offers.sum(axis=1)
    best, cheapest = cost.argmin(axis=0), np.sort(cost, axis=0)[:2]
    loss = cheapest[-1] - cheapest[0] + 1e-9 * kernel.size
    share = loss / np.maximum(np.bincount(best, loss)[best], 1e-300)
    extra = router.fixed_cost[sites][best] * share
    extra += [hire_cost(kernel.fleet, size) for size in kernel.size.tolist()]
    return np.take_along_axis(offers, best[None, None], axis=0)[0] + router.mix.T * extra


def _least_rate(fleet: Fleet, limit: Floats) -> Floats:
    """The least vehicle cost of a unit, on lanes that carry at most `limit`."""
    limit = np.where(limit > 0, limit, math.inf)
    main = fleet.main_cost / np.minimum(fleet.main_room, limit)
    return np.minimum(main, fleet.odd_cost / np.minimum(fleet.odd_room, limit))


@PREPARE.of(MultiEchelonKernel)
def _prepare(kernel: MultiEchelonKernel, node: Node, multipliers: Floats) -> None:
    levels, sites = kernel.supply_cost.shape
    is_first = True
    for plant in range(len(kernel.inbound)):
        if node.states[sites + plant, OPEN] and kernel.room[sites + plant] > 0:
            for level in range(levels):
                row = kernel.first[0] + plant * levels + level
                asked = multipliers[row] * kernel.per_unit[row]
                for site in range(sites):
                    supply_cost = asked + kernel.inbound[plant, site]
                    if is_first or supply_cost < kernel.supply_cost[level, site]:
                        kernel.supply_cost[level, site], kernel.seller[level, site] = (
                            supply_cost,
                            plant,
                        )
            is_first = False


@SOLVE_SITE.of(MultiEchelonKernel)
def _solve_site(
    kernel: MultiEchelonKernel,
    node: Node,
    multipliers: Floats,
    site: int,
    state: int,
    exact: bool,
    picks: Ints,
) -> tuple[float, int]:
    return _solve(kernel, multipliers, site, multipliers[:0]), 0


@RECORD_SITE.of(MultiEchelonKernel)
def _record_site(
    kernel: MultiEchelonKernel,
    multipliers: Floats,
    site: int,
    state: int,
    picks: Ints,
    subgradient: Floats,
) -> None:
    _solve(kernel, multipliers, site, subgradient)


@leaf
def _solve(
    kernel: MultiEchelonKernel, multipliers: Floats, facility: int, subgradient: Floats
) -> float:
    """The facility's value. Its solution goes into `subgradient`, unless that is empty."""
    sites = len(kernel.carriage)
    if kernel.room[facility] == 0:
        return 0.0
    if facility < sites:
        return _deliver(kernel, multipliers, facility, subgradient)
    return _produce(kernel, multipliers, facility - sites, subgradient)


@leaf
def _produce(
    kernel: MultiEchelonKernel, multipliers: Floats, plant: int, subgradient: Floats
) -> float:
    cargo, levels = kernel.cargo, len(kernel.level_demand)
    sale, total = kernel.first[0] + plant * levels, kernel.first[1]
    for level in range(levels):
        earned = multipliers[sale + level] * kernel.per_unit[sale + level]
        earned += multipliers[total + level] * kernel.per_unit[total + level]
        cargo.unit_value[level] = kernel.greening[plant, level] - earned
        cargo.most[level] = kernel.level_demand[level]
    value = fill(cargo, kernel.room[len(kernel.carriage) + plant])
    for level in range(levels if len(subgradient) else 0):
        subgradient[sale + level] -= cargo.taken[level] * kernel.per_unit[sale + level]
        subgradient[total + level] -= cargo.taken[level] * kernel.per_unit[total + level]
    return value


@leaf
def _deliver(
    kernel: MultiEchelonKernel, multipliers: Floats, site: int, subgradient: Floats
) -> float:
    (levels, customers), cargo, fleet = kernel.demand.shape, kernel.cargo, kernel.fleet
    room = kernel.first[2] + site
    rent = multipliers[room] * kernel.per_unit[room]
    value = -multipliers[room]
    if len(subgradient):
        subgradient[room] -= 1
    _add_gains(kernel, multipliers, site, rent)
    for customer in range(customers):
        at_best = kernel.gain[customer] + fleet.least_cost
        if at_best >= 0:
            continue
        if kernel.size[customer] <= fleet.least_room and not len(subgradient):
            value += at_best
            continue
        for level in range(levels):
            row = level * customers + customer
            cost = _whole_cost(kernel, site, level, customer, rent) - multipliers[row]
            cargo.unit_value[level] = cost * kernel.per_unit[row]
            cargo.most[level] = kernel.demand[level, customer]
        value += best_load(cargo, fleet)
        for level in range(levels if len(subgradient) else 0):
            row, quantity = level * customers + customer, cargo.taken[level]
            sale = kernel.first[0] + kernel.seller[level, site] * levels + level
            subgradient[row] -= quantity * kernel.per_unit[row]
            subgradient[sale] += quantity * kernel.per_unit[sale]
            subgradient[room] += quantity * kernel.per_unit[room]
    return value


@inlined
def _whole_cost(
    kernel: MultiEchelonKernel, site: int, level: int, customer: int, rent: float
) -> float:
    carriage = kernel.carriage[site, customer]
    outward = kernel.demand[level, customer] * (carriage + (kernel.supply_cost[level, site] + rent))
    return outward + kernel.returned[level, customer] * (carriage + kernel.disposal[site, level])


@vectorised
def _add_gains(kernel: MultiEchelonKernel, multipliers: Floats, site: int, rent: float) -> None:
    """Each customer's reduced cost over the levels that pay, before vehicles."""
    levels, customers = kernel.demand.shape
    for customer in range(customers):
        kernel.gain[customer] = 0.0
    for level in range(levels):
        earned = multipliers[level * customers : (level + 1) * customers]
        for customer in range(customers):
            cost = _whole_cost(kernel, site, level, customer, rent) - earned[customer]
            kernel.gain[customer] += cost if cost < 0 else 0.0


RELAXATION = MultiEchelonRelaxation
