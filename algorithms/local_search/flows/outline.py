"""Outlines: flows for a choice of facilities, as if parts of vehicles could be hired.

Deliveries and supplies are a transportation problem each, and the plants' prices link them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from algorithms.compiled import Flags, Floats, Ints
from algorithms.forms.flows import Flows
from algorithms.forms.sites import OPEN
from algorithms.local_search.flows.plan import FIT
from algorithms.local_search.flows.transport import least_changes, transport


@dataclass(frozen=True)
class Outline:
    """Its arrays cover the open `sites` and `plants`, the latter by rising green cost."""

    is_open: Flags  # [facility]
    price: Floats  # [facility], for a unit of its room.
    sites: Ints
    plants: Ints
    delivery: Floats  # [site, customer]
    need: Floats  # [site, level]
    supply: Floats  # [site, plant]
    cost: float  # Without what all outlines pay alike.


class Outliner:
    """Draws an instance's outlines. An echelon is the slice of its sites, or of its plants."""

    def __init__(self, form: Flows, deadline: float) -> None:
        self.network = network = form.network
        self.deadline = deadline
        self.sites = slice(0, len(network.site_room))
        self.plants = slice(len(network.site_room), None)
        self.fixed_cost = form.rules.fixed_cost[:, OPEN].copy()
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

    def draw(self, is_open: Flags, price: Floats, primary: Ints | None = None) -> Outline:
        """The outline of facilities that cover demand. `price` is a guess at the plants' prices.

        With `primary`, customers stay at those sites as far as there is room.
        """
        network, price = self.network, price.copy()
        sites = np.flatnonzero(is_open[self.sites])
        plants = self.plant_order[is_open[self.plants][self.plant_order]]
        supply_cost = self._supply_costs(sites, plants)
        cost = self._delivery_costs(sites, plants, price)
        if primary is not None:
            cost = np.where(sites[:, None] == primary, 0.0, cost + cost.max())
        delivery, price[sites] = self._transport(cost, self.size, network.site_room[sites])
        need = delivery @ self.mix
        flow, price[self.plants][plants] = self._transport(
            supply_cost.reshape(len(plants), -1), need.T.ravel(), network.plant_room[plants]
        )
        fleet, load = network.fleet, need.sum(axis=1)
        vehicles = np.maximum(load * (fleet.main_cost / fleet.main_room), fleet.least_cost)
        total = np.vdot(delivery, self.unit_cost[sites]) + np.vdot(flow, supply_cost)
        total += vehicles.sum() + self.fixed_cost @ is_open
        supply = flow.reshape(supply_cost.shape).sum(axis=1).T.copy()
        return Outline(is_open, price, sites, plants, delivery, need, supply, float(total))

    def first_draw(self, is_open: Flags) -> Outline:
        """As `draw`, with no guess at the prices."""
        return self.draw(is_open, self.draw(is_open, np.zeros(len(is_open))).price)

    def changes(self, outline: Outline, echelon: slice) -> tuple[Floats, Floats]:
        """`least_changes` within the echelon, and prices with those of its closed facilities."""
        price = outline.price.copy()
        if echelon is self.sites:
            cost = self._delivery_costs(np.arange(echelon.stop), outline.plants, price)
            need = self.size
        else:
            plants = np.arange(len(self.greening))
            cost = self._supply_costs(outline.sites, plants).reshape(len(plants), -1)
            need = outline.need.T.ravel()
        room, is_open = self.room[echelon], outline.is_open[echelon]
        fixed_cost = self.fixed_cost[echelon]
        return least_changes(cost, need, room, fixed_cost, is_open, price[echelon]), price

    def neighbours(self, outline: Outline, echelon: slice, gain: float) -> Iterator[Outline]:
        """Outlines that open, close or swap facilities and may save `gain`, the likeliest first."""
        change, price = self.changes(outline, echelon)
        for facilities in _moves(change, gain):
            is_open = outline.is_open.copy()
            is_open[echelon][facilities] ^= True
            if self.covers(is_open, echelon):
                yield self.draw(is_open, price)

    def _delivery_costs(self, sites: Ints, plants: Ints, price: Floats) -> Floats:
        """By [site, customer], with each level from the plant that is cheapest at its `price`."""
        supplied = self._supply_costs(sites, plants) + price[self.plants][plants, None, None]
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
    # A random start has far too many open, and closing them singly would take an outline each.
    closing = change[:, -1]
    if (surplus := np.count_nonzero(closing < -gain)) > 8:
        yield np.argsort(closing)[: surplus // 2]
    pairs = np.argwhere(change < -gain)
    for place in np.argsort(change[change < -gain]):
        yield pairs[place][pairs[place] < len(change) - 1]
