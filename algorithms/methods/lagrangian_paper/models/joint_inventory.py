"""AlgLB, AlgUB and the tree of Diabat, Battaïa and Nazzal (2015).

AlgLB solves a site's subproblem greedily, so its value is claimed, not proved.
"""

import math

import numpy as np

from algorithms.compiled import Flags, Floats, Ints, compiled, inner, leaf, now
from algorithms.forms.cycle_times import CycleTimes, best_cycle, inventory_cost, ordering_cost
from algorithms.forms.models.joint_inventory import form
from algorithms.forms.sites import NOWHERE
from algorithms.methods.lagrangian_paper.subgradient_method import (
    Relaxed,
    Settings,
    deadline,
    offer,
    upper_bound,
)
from algorithms.methods.lagrangian_paper.tree import FORCED_CLOSED, FORCED_OPEN, FREE, search
from algorithms.run import Run
from problems import Solution

# Table 2. It does not say what a stall is, so the least progress is ours.
PUBLISHED = Settings(
    iterations=1200,
    step_factor=2,
    least_step_factor=1e-8,
    stalls=12,
    least_progress=0.01,
    tolerance=0.01,
)


def solve(run: Run, settings: Settings) -> None:
    instance, relaxation = run.instance, _Relaxation(run)
    if settings.greedy_start:
        primary = greedy(relaxation.cycles, instance.fixed_cost.copy(), deadline(run))
        offer(run, Solution(np.unique(primary), primary))
    first = 10 * instance.demand.mean() + 10 * instance.fixed_cost.mean()
    search(run, settings, relaxation, settings.start(instance.customers, first))


class _Relaxation:
    def __init__(self, run: Run) -> None:
        self.run, self.cycles = run, form(run.instance)
        self.forced = np.full(run.instance.sites, FREE)
        self.opened = np.zeros(run.instance.sites, dtype=bool)
        self.serves = np.zeros(self.cycles.cost.shape, dtype=bool)
        self.alone = np.full(self.cycles.cost.shape, math.nan)

    def solve(self, multipliers: Floats) -> Relaxed:
        allowed, value = self.forced != FORCED_CLOSED, self.run.instance.fixed_cost.copy()
        until = deadline(self.run)
        if not alg_lb(self.cycles, multipliers, allowed, value, self.serves, self.alone, until):
            return Relaxed()
        self.opened = (self.forced == FORCED_OPEN) | (allowed & (value < 0))
        self.serves[~self.opened] = False
        return Relaxed(value[self.opened].sum() + multipliers.sum(), 1.0 - self.serves.sum(axis=0))

    def repair(self) -> None:
        if self.opened.any():
            sites = np.flatnonzero(self.opened)
            primary = alg_ub(self.cycles, sites, self.serves, deadline(self.run))
            if (primary == NOWHERE).any():
                return
            # The referee takes longer than a step, so it sees only what may be an improvement.
            cost = self.run.instance.fixed_cost[sites].sum() + _serving(self.cycles, sites, primary)
            if cost < upper_bound(self.run):
                offer(self.run, Solution(sites, primary))

    def assigned_demand(self) -> Floats:
        return np.where(self.opened, self.serves @ self.cycles.demand, -1.0)


@leaf
def _inventory(cycles: CycleTimes, site: int, members: Ints) -> float:
    """β_inv Z*_j(members), eq. 9."""
    cycle = best_cycle(cycles, site, members)
    if cycle == math.inf:
        return 0.0
    total = ordering_cost(cycles, site, cycle)
    for customer in members:
        total += inventory_cost(cycles, customer, site, cycle)
    return total


@inner
def _least_marginal(cycles: CycleTimes) -> Floats:
    """Proposition 4.1: the least that each customer adds to any site's inventory cost."""
    return np.sqrt(2 * cycles.customer_order_cost * cycles.demand * cycles.customer_holding_cost)


@compiled
def _serving(cycles: CycleTimes, opened: Ints, primary: Ints) -> float:
    """Eq. 10 without the fixed costs."""
    total = 0.0
    for customer, site in enumerate(primary):
        total += cycles.cost[site, customer]
    for site in opened:
        total += _inventory(cycles, site, np.flatnonzero(primary == site))
    return total


@compiled
def alg_lb(
    cycles: CycleTimes,
    multipliers: Floats,
    allowed: Flags,
    value: Floats,
    serves: Flags,
    alone: Floats,
    until: float,
) -> bool:
    """Add each allowed site's best partial sum to `value`, and mark its customers in `serves`.

    `alone[site, customer]` keeps Z*_j({i}) between calls, and is NaN until that is needed.
    Returns False if time ran out first.
    """
    least_marginal = _least_marginal(cycles)
    for site in range(len(allowed)):
        if not allowed[site]:
            continue
        if now() > until:
            return False
        reduced_cost = cycles.cost[site] - multipliers
        candidates = np.flatnonzero(reduced_cost + least_marginal < 0)
        delta = reduced_cost[candidates]
        for position, customer in enumerate(candidates):
            if math.isnan(alone[site, customer]):
                alone[site, customer] = _inventory(
                    cycles, site, candidates[position : position + 1]
                )
            delta[position] += alone[site, customer]
        order = candidates[np.argsort(delta)]
        best, taken = _best_prefix(cycles, site, order, reduced_cost, least_marginal)
        value[site] += best
        serves[site] = False
        for customer in order[:taken]:
            serves[site, customer] = True
    return True


@inner
def _best_prefix(
    cycles: CycleTimes, site: int, order: Ints, reduced_cost: Floats, least_marginal: Floats
) -> tuple[float, int]:
    """Steps 4 and 5: the least partial sum along `order`, and how many customers it holds.

    By Proposition 4.1, a customer adds at least its reduced cost and its least marginal cost. So
    one partial sum bounds those after it, and most need not be worked out.
    """
    reduced, least = np.zeros(len(order) + 1), np.zeros(len(order) + 1)
    for position, customer in enumerate(order):
        reduced[position + 1] = reduced[position] + reduced_cost[customer]
        least[position + 1] = least[position] + reduced_cost[customer] + least_marginal[customer]
    best, taken = 0.0, 0
    # Each entry has a count, its partial sum, and the last count after it that is still to try.
    waiting = [(0, 0.0, len(order))]
    while waiting:
        known, known_sum, last = waiting.pop()
        if last == known or known_sum + least[last] - least[known] >= best:
            continue
        count = last if last == len(order) else (known + last + 1) // 2
        partial_sum = reduced[count] + _inventory(cycles, site, order[:count])
        if partial_sum < best:
            best, taken = partial_sum, count
        waiting.append((known, known_sum, count - 1))
        waiting.append((count, partial_sum, last))
    return best, taken


@compiled
def alg_ub(cycles: CycleTimes, opened: Ints, serves: Flags, until: float) -> Ints:
    """A primary for each customer, or NOWHERE for some if time ran out.

    The paper's list is `increase[position in opened, customer]`. It works out a site's entries anew
    after each addition. We do so only for those whose lower bound, by Proposition 4.1, could win.
    """
    times_served, least_marginal = serves.sum(axis=0), _least_marginal(cycles)
    primary = np.full(len(times_served), NOWHERE)
    members, count = np.empty((len(opened), len(primary)), np.int64), np.zeros_like(opened)
    inventory = np.zeros(len(opened))
    for position, site in enumerate(opened):
        for customer in np.flatnonzero(serves[site] & (times_served == 1)):
            primary[customer], members[position, count[position]] = site, customer
            count[position] += 1
        inventory[position] = _inventory(cycles, site, members[position, : count[position]])
    increase, waiting = np.full(members.shape, math.nan), np.flatnonzero(times_served != 1)
    while len(waiting) and now() <= until:
        least, best_position, best_customer = math.inf, 0, waiting[0]
        for position, site in enumerate(opened):
            for customer in waiting:
                transport = cycles.cost[site, customer]
                is_listed = times_served[customer] == 0 or serves[site, customer]
                if not is_listed or transport + least_marginal[customer] >= least:
                    continue
                if math.isnan(increase[position, customer]):
                    members[position, count[position]] = customer
                    after = _inventory(cycles, site, members[position, : count[position] + 1])
                    increase[position, customer] = transport + after - inventory[position]
                if increase[position, customer] < least:
                    least = increase[position, customer]
                    best_position, best_customer = position, customer
        site = primary[best_customer] = opened[best_position]
        members[best_position, count[best_position]] = best_customer
        count[best_position] += 1
        inventory[best_position] += least - cycles.cost[site, best_customer]
        increase[best_position] = math.nan
        waiting = waiting[waiting != best_customer]
    return primary


@compiled
def greedy(cycles: CycleTimes, fixed_cost: Floats, until: float) -> Ints:
    """Give each customer in turn the site that adds least, its fixed cost included.

    Once time is out, the rest join the last customer's site.
    """
    sites, customers = cycles.cost.shape
    primary, members = np.full(customers, NOWHERE), np.empty((sites, customers), np.int64)
    count, inventory, best = np.zeros(sites, np.int64), np.zeros(sites), 0
    for customer in range(customers):
        if now() <= until:
            after = np.empty(sites)
            for site in range(sites):
                members[site, count[site]] = customer
                after[site] = _inventory(cycles, site, members[site, : count[site] + 1])
            opening = fixed_cost * (count == 0)
            best = int(np.argmin(cycles.cost[:, customer] + after - inventory + opening))
            inventory[best] = after[best]
            count[best] += 1
        primary[customer] = best
    return primary
