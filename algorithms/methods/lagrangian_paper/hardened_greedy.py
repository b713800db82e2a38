"""A first solution for the models with hardening, where their paper gives none."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.methods.lagrangian_paper.hardened import Outage
from algorithms.milp.milp_model import Floats
from problems import Solution


def greedy(instance: Any, outage: Outage) -> Solution | None:
    """Place the largest customers first, opening a site only when no open one has room.

    It may find nothing though a solution exists.
    """
    network = _Network(instance, outage)
    primary, backup = [0] * instance.customers, [None] * instance.customers
    for customer in np.argsort(-instance.demand, kind="stable"):
        link = network.link(customer)
        if link is None:
            return None
        primary[customer], backup[customer] = link
    return Solution(sorted(set(primary)), primary, backup, np.flatnonzero(network.protected))


class _Network:
    """The sites opened so far, and what is left of each limit."""

    def __init__(self, instance: Any, outage: Outage) -> None:
        self.instance, self.outage = instance, outage
        self.room = instance.capacity.copy()
        self.protected = np.zeros(instance.sites, dtype=bool)
        self.exposed = np.zeros(instance.sites, dtype=bool)
        self.hardening_left = instance.hardening_budget
        self.recovery_left, self.penalty_left = outage.recovery_budget, outage.penalty_budget

    def link(self, customer: int) -> tuple[int, Any] | None:
        """A primary and a backup for `customer`: a protected primary if there can be one."""
        fits = self.instance.demand[customer] <= self.room
        link = self._direct(customer, fits) or self._backed_up(customer, fits)
        if link:
            self.room[link[0]] -= self.instance.demand[customer]
        return link

    def _direct(self, customer: int, fits: NDArray[np.bool_]) -> tuple[int, None] | None:
        if (fits & self.protected).any():
            return _least(self.instance.unit_cost[customer], fits & self.protected), None
        cost = self.instance.hardening_cost
        affordable = fits & ~self.exposed & (cost <= self.hardening_left)
        if not affordable.any():
            return None
        site = _least(cost / np.where(self.room > 0, self.room, 1), affordable)
        self.protected[site] = True
        self.hardening_left -= cost[site]
        return site, None

    def _backed_up(self, customer: int, fits: NDArray[np.bool_]) -> tuple[int, int] | None:
        diverted, unit_cost = self.outage.diverted[customer], self.instance.unit_cost[customer]
        penalty = diverted * self.outage.penalty_cost
        usable = fits & ~self.protected & (penalty <= self.penalty_left)
        usable &= diverted <= self.room[self.protected].max(initial=-1)
        usable &= self.exposed | (self.outage.recovery <= self.recovery_left)
        if not usable.any():
            return None
        site = _least(diverted, usable & self.exposed if (usable & self.exposed).any() else usable)
        backup = _least(unit_cost, self.protected & (diverted[site] <= self.room))
        if not self.exposed[site]:
            self.exposed[site] = True
            self.recovery_left -= self.outage.recovery[site]
        self.penalty_left -= penalty[site]
        self.room[backup] -= diverted[site]
        return site, backup


def _least(values: Floats, allowed: NDArray[np.bool_]) -> int:
    return int(np.where(allowed, values, np.inf).argmin())
