"""Relaxed flows: those for a choice of facilities, as if parts of vehicles could be hired.

Deliveries and supplies are a transportation problem each, and the plants' multipliers link them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from algorithms.compiled import Flags, Floats, Ints
from algorithms.forms.multi_echelon import MultiEchelon
from algorithms.forms.sites import CLOSED, OPEN
from algorithms.search.multi_echelon.flow_plan import FIT
from algorithms.subproblems.transportation import least_changes, transport


@dataclass(frozen=True)
class RelaxedFlows:
    """Its arrays cover the open `sites` and `plants`, the latter by rising green cost."""

    is_open: Flags  # [facility]
    multiplier: Floats  # [facility], for a unit of its room.
    sites: Ints
    plants: Ints
    delivery: Floats  # [site, customer]
    need: Floats  # [site, level]
    supply: Floats  # [site, plant]
    cost: float  # Without what all relaxed flows pay alike.


class FlowRouter:
    """Finds an instance's relaxed flows. An echelon is the slice of its sites, or of its plants."""

    def __init__(self, form: MultiEchelon, deadline: float) -> None:
        self.network = network = form.network
        self.deadline = deadline
        self.sites = slice(0, len(network.site_room))
        self.plants = slice(len(network.site_room), None)
        self.required, self.excluded = np.isinf(form.rules.fixed_cost[:, [CLOSED, OPEN]].T)
        self.fixed_cost = np.where(self.excluded, 0.0, form.rules.fixed_cost[:, OPEN])
        self.room = np.concatenate((network.site_room, network.plant_room))
        self.size = network.demand.sum(axis=1)
        self.total = float(self.size.sum())
        self.mix = network.demand / np.where(self.size > 0, self.size, 1)[:, None]
        returned = self.mix * network.return_rate
        self.unit_cost = (
            network.carriage * (1 + returned.sum(axis=1)) + network.disposal @ returned.T
        )
        self.greening = np.outer(network.green_cost, network.greenness)
        self.plant_order = np.argsort(network.green_cost, kind="stable")

    def covers(self, is_open: Flags, echelon: slice) -> bool:
        """Whether the echelon's open facilities have room for all demand."""
        return bool(FIT * (self.room[echelon] @ is_open[echelon]) >= self.total)

    def route(
        self, is_open: Flags, multiplier: Floats, primary: Ints | None = None
    ) -> RelaxedFlows:
        """The flows through facilities that cover demand. `multiplier` is a guess for the plants.

        With `primary`, customers stay at those sites as far as there is room.
        """
        network, multiplier = self.network, multiplier.copy()
        sites = np.flatnonzero(is_open[self.sites])
        plants = self.plant_order[is_open[self.plants][self.plant_order]]
        supply_cost = self._supply_costs(sites, plants)
        cost = self._delivery_costs(sites, plants, multiplier)
        if primary is not None:
            cost = np.where(sites[:, None] == primary, 0.0, cost + cost.max())
        delivery, multiplier[sites] = self._transport(cost, self.size, network.site_room[sites])
        need = delivery @ self.mix
        flow, multiplier[self.plants][plants] = self._transport(
            supply_cost.reshape(len(plants), -1), need.T.ravel(), network.plant_room[plants]
        )
        fleet, load = network.fleet, need.sum(axis=1)
        vehicles = np.maximum(load * (fleet.main_cost / fleet.main_room), fleet.least_cost)
        total = np.vdot(delivery, self.unit_cost[sites]) + np.vdot(flow, supply_cost)
        total += vehicles.sum() + self.fixed_cost @ is_open
        supply = flow.reshape(supply_cost.shape).sum(axis=1).T.copy()
        return RelaxedFlows(
            is_open, multiplier, sites, plants, delivery, need, supply, float(total)
        )

    def first_route(self, is_open: Flags) -> RelaxedFlows:
        """As `route`, with no guess at the multipliers."""
        return self.route(is_open, self.route(is_open, np.zeros(len(is_open))).multiplier)

    def changes(self, relaxed: RelaxedFlows, echelon: slice) -> tuple[Floats, Floats]:
        """`least_changes` within the echelon, and multipliers for its closed facilities too."""
        multiplier = relaxed.multiplier.copy()
        if echelon is self.sites:
            cost = self._delivery_costs(np.arange(echelon.stop), relaxed.plants, multiplier)
            need = self.size
        else:
            plants = np.arange(len(self.greening))
            cost = self._supply_costs(relaxed.sites, plants).reshape(len(plants), -1)
            need = relaxed.need.T.ravel()
        room, is_open = self.room[echelon], relaxed.is_open[echelon]
        fixed_cost = self.fixed_cost[echelon]
        change = least_changes(cost, need, room, fixed_cost, is_open, multiplier[echelon])
        change[:-1][self.required[echelon]] = change.T[:-1][self.excluded[echelon]] = np.inf
        return change, multiplier

    def neighbours(
        self, relaxed: RelaxedFlows, echelon: slice, gain: float
    ) -> Iterator[RelaxedFlows]:
        """The flows after each move of facilities that may save `gain`, the likeliest first."""
        change, multiplier = self.changes(relaxed, echelon)
        for facilities in _moves(change, gain):
            is_open = relaxed.is_open.copy()
            is_open[echelon][facilities] ^= True
            if self.covers(is_open, echelon):
                yield self.route(is_open, multiplier)

    def _delivery_costs(self, sites: Ints, plants: Ints, multiplier: Floats) -> Floats:
        """By [site, customer], with each level from the cheapest plant, multipliers included."""
        supplied = self._supply_costs(sites, plants) + multiplier[self.plants][plants, None, None]
        return self.unit_cost[sites] + supplied.min(axis=0).T @ self.mix.T

    def _supply_costs(self, sites: Ints, plants: Ints) -> Floats:
        """By [plant, level, site]."""
        inbound = self.network.inbound[sites].T[plants]
        return np.add(inbound[:, None, :], self.greening[plants][:, :, None], order="C")

    def _transport(self, cost: Floats, need: Floats, room: Floats) -> tuple[Floats, Floats]:
        # The referee's tolerance is used only where there is no other way.
        return transport(cost, need, room * max(self.total / room.sum(), 1.0), self.deadline)


def _moves(change: Floats, gain: float) -> Iterator[Ints]:
    """The facilities whose state each promising move flips."""
    # A random start has far too many open, and closing them singly would take a routing each.
    closing = change[:, -1]
    if (surplus := np.count_nonzero(closing < -gain)) > 8:
        yield np.argsort(closing)[: surplus // 2]
    pairs = np.argwhere(change < -gain)
    for place in np.argsort(change[change < -gain]):
        yield pairs[place][pairs[place] < len(change) - 1]
