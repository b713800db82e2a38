"""The two models with hardening of Esfandiari et al. (2020), as its section 4 states them.

One variable for each customer, primary and backup stands for the paper's products y2 − y3, and
`direct` is its y1. Rows are numbered as in the paper.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from algorithms.forms.sites import covering
from algorithms.milp.milp_model import Floats, Indexes, LinearModel
from problems import Solution
from problems.referee import widened


@dataclass(frozen=True)
class Outage:
    """What follows from leaving a site unprotected. The defaults are those of `hardening`."""

    diverted: Floats  # [customer, site]
    penalty_cost: Floats  # [site], for each unit diverted.
    recovery: Floats  # [site], for the whole site.
    penalty_budget: float = math.inf
    recovery_budget: float = math.inf


def _usable_room(instance: Any, outage: Outage) -> Floats:
    """The capacities. If all loads are multiples of one whole number, no remainder can be used."""
    room, loads = widened(instance.capacity), np.append(instance.demand, outage.diverted)
    if (loads % 1).any() or not 0 < loads.max() < 2**53:
        return room
    return room - room % np.gcd.reduce(loads.astype(np.int64))


class Statement:
    """The whole model. Its first variables are `opened`, and the next `protected`."""

    def __init__(self, instance: Any, outage: Outage, *, relaxes_protection: bool) -> None:
        self.instance, self.outage = instance, outage
        self.room = _usable_room(instance, outage)
        self.model = model = LinearModel()
        recovering = instance.failure_probability * outage.recovery
        self.opened = model.variables(instance.fixed_cost + recovering, integer=True)
        self.protected = model.variables(instance.hardening_cost - recovering, integer=True)
        serving = instance.demand[:, None] * instance.unit_cost
        self.direct = model.variables(serving, integer=True)
        detour = instance.unit_cost[:, None, :] - instance.unit_cost[:, :, None]
        moved = (instance.failure_probability * outage.diverted)[:, :, None]
        pair_cost = serving[:, :, None] + moved * (detour + outage.penalty_cost[:, None])
        self.pair = model.variables(
            pair_cost, integer=True, where=~np.eye(instance.sites, dtype=bool)
        )
        self._add_site_rows()
        self._add_customer_rows()
        self._add_opening_rows()
        self._add_protection_rows(relaxes_protection)

    def _add_site_rows(self) -> None:
        model, instance, outage = self.model, self.instance, self.outage
        model.at_most(self.protected, self.opened)  # 10
        hardening = model.rows(upper=widened(instance.hardening_budget))  # 13
        model.add(hardening, self.protected, instance.hardening_cost)
        recovery = model.rows(upper=widened(outage.recovery_budget))  # 48
        model.add(recovery, [self.opened, self.protected], [outage.recovery, -outage.recovery])

    def _add_customer_rows(self) -> None:
        model, instance, outage = self.model, self.instance, self.outage
        self._add_primaries(model.rows(instance.customers, equal=1)[:, None])  # 5
        capacity = model.rows(instance.sites, upper=self.room)  # 28, 47
        self._add_primaries(capacity[None], instance.demand[:, None])
        model.add(capacity, self.pair, outage.diverted[:, :, None])
        penalty = model.rows(upper=widened(outage.penalty_budget))  # 49
        model.add(penalty, self.pair, (outage.diverted * outage.penalty_cost)[:, :, None])

    def _add_opening_rows(self) -> None:
        """The rows that tie assignments to open sites."""
        model = self.model
        self._add_primaries(self._rows_within(self.opened))  # 2
        self._add_backups(self._rows_within(self.opened))  # 3
        for backups_count in (True, False):  # 4, then 12
            in_use = model.rows(self.instance.sites, upper=0)
            model.add(in_use, self.opened)
            self._add_primaries(in_use[None], -1.0)
            if backups_count:
                self._add_backups(in_use[None], -1.0)

    def _add_protection_rows(self, relaxed: bool) -> None:
        """The rows that tie assignments to protection.

        Relaxed rows must be the paper's own. Otherwise a tighter form of them saves HiGHS time.
        """
        model = self.model
        backups = self._rows_within(self.protected)
        self._add_backups(backups)  # 7
        model.add(self._rows_within(self.protected) if relaxed else backups, self.direct)  # 29
        if not relaxed:
            capacity = model.rows(self.instance.sites, upper=0)
            model.add(capacity, self.protected, -self.room)
            model.add(capacity, self.direct, self.instance.demand[:, None])
            model.add(capacity, self.pair, self.outage.diverted[:, :, None])
            # Each customer takes its whole demand's room at a protected site.
            room, needed, fewest = covering(self.room, self.instance.demand.sum())
            model.add(model.rows(lower=needed), self.protected, room)
            model.add(model.rows(lower=fewest), self.protected)
        unprotected = model.rows(self.direct.shape, upper=1)  # 31
        model.add(unprotected, self.protected)
        model.add(unprotected[:, :, None], self.pair)

    def _rows_within(self, sites: Indexes) -> Indexes:
        """Rows [customer, site] that keep what is added to them within the variables `sites`."""
        rows = self.model.rows(self.direct.shape, upper=0)
        self.model.add(rows, sites, -1.0)
        return rows

    def _add_primaries(self, rows: Indexes, weight: Floats | float = 1.0) -> None:
        """Add weight × x0 to `rows`. Both broadcast to [customer, site]."""
        self.model.add(rows, self.direct, weight)
        self.model.add(rows[:, :, None], self.pair, np.asarray(weight)[..., None])

    def _add_backups(self, rows: Indexes, weight: float = 1.0) -> None:
        """Add weight × x1 to `rows`, which broadcast to [customer, site]."""
        self.model.add(rows[:, None, :], self.pair, weight)

    def encode(self, solution: Solution) -> Floats:
        values = np.zeros(len(self.model.cost))
        values[self.opened[list(solution.open)]] = 1
        values[self.protected[list(solution.protected)]] = 1
        for customer, primary in enumerate(solution.primary):
            backup, at = solution.backup[customer], (customer, primary)
            values[self.direct[at] if backup is None else self.pair[at][backup]] = 1
        return values

    def decode(self, values: Floats) -> Solution:
        direct, pair = values[self.direct], values[self.pair]
        backup = pair.sum(axis=1).argmax(axis=1)
        return Solution(
            open=np.flatnonzero(values[self.opened]),
            primary=(direct + pair.sum(axis=2)).argmax(axis=1),
            backup=np.where(direct.any(axis=1), np.array(None), backup),
            protected=np.flatnonzero(values[self.protected]),
        )
