"""Section 5 of Najafi-Ghobadi and Sherafati (2022): M1, M2 and M3.

Eq. 16 charges each customer a square root of its own, and a sum of roots exceeds the root of the
sum. So the paper's lower bound can lie above the optimum: it is claimed, not proved. Its upper
bound, eqs. 24 and 25, overstates in the same way. That figure steers the method, as in the paper,
while the referee gives each solution its true cost.
"""

import math

import numpy as np

from algorithms.compiled import Floats, Ints, compiled, now
from algorithms.forms.models.fortified_inventory import form
from algorithms.methods.lagrangian_paper.fortification import fortify
from algorithms.methods.lagrangian_paper.subgradient_method import (
    Relaxed,
    Settings,
    ascend,
    deadline,
    offer,
)
from algorithms.run import Run
from problems import Solution
from problems.referee import widened

PUBLISHED = Settings(iterations=300, step_factor=2, tolerance=0.005, solver_gap=1e-9)


def solve(run: Run, settings: Settings) -> None:
    instance, relaxation = run.instance, _Relaxation(run, settings)
    if settings.greedy_start:
        relaxation.start()
    first = settings.start(instance.unit_cost.shape, instance.holding_cost / instance.customers)
    upper = (lambda: relaxation.upper_bound) if settings.own_upper_bound else None
    ascend(run, settings, relaxation, first, run.claim, upper=upper)


class _Relaxation:
    """Eq. 11 is relaxed, with a multiplier for each customer and site."""

    def __init__(self, run: Run, settings: Settings) -> None:
        self.run, self.settings, self.instance = run, settings, run.instance
        self.failure = self.instance.failure_probability.copy()
        self.fortifying = (
            self.instance.fortify_fixed_cost + self.instance.fortify_rate * self.failure
        )
        # The two terms of each customer's cost at each site, were it alone and the site sound.
        self.transport = self.instance.demand[:, None] * self.instance.unit_cost
        self.stock = np.sqrt(self.instance.demand)[:, None] * form(self.instance).pooling
        self.customers = np.arange(self.instance.customers)
        self.opened = np.zeros(0, dtype=np.int64)
        self.repaired: set[bytes] = set()
        self.upper_bound = math.inf  # The paper's Z*.

    def start(self) -> None:
        """Open the site that saves most transport, p times. The rest is the paper's repair."""
        nearest = self.transport.max(axis=1)
        opened: list[int] = []
        while len(opened) < self.instance.p:
            # Out of time, the last totals will do.
            if not opened or self.run.seconds_left > 0:
                totals = np.minimum(self.transport, nearest[:, None]).sum(axis=0)
            totals[opened] = math.inf
            opened.append(int(totals.argmin()))
            nearest = np.minimum(nearest, self.transport[:, opened[-1]])
        self.opened = np.sort(opened)
        self.repair()

    def solve(self, multipliers: Floats) -> Relaxed:
        """Section 5.1.1: M1 − M2 − Σ λ Y."""
        site_gain = multipliers.sum(axis=0)
        self.opened = np.sort(np.argsort(-site_gain, kind="stable")[: self.instance.p])
        cost, pair = best_pairs(
            self.transport, self.stock, self.failure, multipliers, deadline(self.run)
        )
        if np.isinf(cost).any():
            return Relaxed()
        # Eq. 17: behind a fortified primary, the backup is the other site of least multiplier.
        least, second = np.argpartition(multipliers, 1, axis=1).T[:2, :, None]
        backup = np.where(np.arange(self.instance.sites) == least, second, least)
        backup_multiplier = np.take_along_axis(multipliers, backup, axis=1)
        gain = cost[:, None] - (self.transport + self.stock + multipliers + backup_multiplier)
        fortified = self._fortify(gain)
        if fortified is None:
            return Relaxed()
        if len(fortified):
            primary = fortified[gain[:, fortified].argmax(axis=1)]
            moves = gain[self.customers, primary] > 0
            cost -= moves * gain[self.customers, primary]
            pair[moves] = np.column_stack((primary, backup[self.customers, primary]))[moves]
        subgradient = np.zeros_like(multipliers)
        subgradient[self.customers[:, None], pair] = 1
        subgradient[:, self.opened] -= 1
        return Relaxed(cost.sum() - site_gain[self.opened].sum(), subgradient)

    def repair(self) -> None:
        """Section 5.1.2: the two nearest open sites, and M3 on the gains of eq. 26."""
        if self.opened.tobytes() in self.repaired:
            return
        self.repaired.add(self.opened.tobytes())
        order = np.argsort(self.instance.unit_cost[:, self.opened], axis=1, kind="stable")
        primary, backup = self.opened[order[:, 0]], self.opened[order[:, 1]]
        failure, own = self.failure[primary], (self.customers, primary)
        diverted = (self.transport + self.stock)[self.customers, backup] - self.transport[own]
        saving = failure * diverted + (np.sqrt(1 - failure) - 1) * self.stock[own]
        gain = np.bincount(primary, saving, self.instance.sites).astype(np.float64)
        # M3, a knapsack, is M2 with one customer for each site.
        fortified = self._fortify(np.diag(gain)[self.opened])
        fortified = self.opened[:0] if fortified is None else fortified
        if_all_fortified = (self.transport[own] + self.stock[own]).sum()  # Eq. 25.
        own_cost = if_all_fortified + gain.sum() - gain[fortified].sum()
        self.upper_bound = min(self.upper_bound, float(own_cost))
        offer(self.run, Solution(self.opened, primary, backup, fortified))

    def _fortify(self, gain: Floats) -> Ints | None:
        budget, seconds = widened(self.instance.budget), self.run.seconds_left
        return fortify(gain, self.fortifying, budget, seconds=seconds, gap=self.settings.solver_gap)


@compiled
def best_pairs(
    transport: Floats, stock: Floats, failure: Floats, multipliers: Floats, until: float
) -> tuple[Floats, Ints]:
    """M1: each customer's least cost by eq. 16, and its primary and backup.

    A cost is infinite if time ran out first.
    """
    customers, sites = transport.shape
    least, pair = np.full(customers, math.inf), np.zeros((customers, 2), np.int64)
    for customer in range(customers):
        if now() > until:
            break
        moving, holding, multiplier = transport[customer], stock[customer], multipliers[customer]
        for primary in range(sites):
            fails, root = failure[primary], math.sqrt(failure[primary])
            own = (1 - fails) * moving[primary] + math.sqrt(1 - fails) * holding[primary]
            own += multiplier[primary]
            for backup in range(sites):
                cost = own + fails * moving[backup] + root * holding[backup] + multiplier[backup]
                if backup != primary and cost < least[customer]:
                    least[customer] = cost
                    pair[customer, 0], pair[customer, 1] = primary, backup
    return least, pair
