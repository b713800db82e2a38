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

    def solve(self, multipliers: Floats) -> Relaxed:
        allowed, value = self.forced != FORCED_CLOSED, self.run.instance.fixed_cost.copy()
        if not alg_lb(self.cycles, multipliers, allowed, value, self.serves, deadline(self.run)):
            return Relaxed()
        self.opened = (self.forced == FORCED_OPEN) | (allowed & (value < 0))
        self.serves[~self.opened] = False
        return Relaxed(value[self.opened].sum() + multipliers.sum(), 1.0 - self.serves.sum(axis=0))

    def repair(self) -> None:
        if self.opened.any():
            sites = np.flatnonzero(self.opened)
            primary = alg_ub(self.cycles, sites, self.serves, deadline(self.run))
            if (primary != NOWHERE).all():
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


@compiled
def alg_lb(
    cycles: CycleTimes,
    multipliers: Floats,
    allowed: Flags,
    value: Floats,
    serves: Flags,
    until: float,
) -> bool:
    """Add each allowed site's best partial sum to `value`, and mark its customers in `serves`.

    Returns False if time ran out first.
    """
    least_marginal = np.sqrt(
        2 * cycles.customer_order_cost * cycles.demand * cycles.customer_holding_cost
    )
    for site in range(len(allowed)):
        if not allowed[site]:
            continue
        reduced_cost = cycles.cost[site] - multipliers
        candidates = np.flatnonzero(reduced_cost + least_marginal < 0)
        alone = reduced_cost[candidates]
        for position in range(len(candidates)):
            alone[position] += _inventory(cycles, site, candidates[position : position + 1])
        order = candidates[np.argsort(alone)]
        total, best, taken = 0.0, 0.0, 0
        for position, customer in enumerate(order):
            if position % 128 == 0 and now() > until:
                return False
            total += reduced_cost[customer]
            partial_sum = total + _inventory(cycles, site, order[: position + 1])
            if partial_sum < best:
                best, taken = partial_sum, position + 1
        value[site] += best
        serves[site] = False
        for customer in order[:taken]:
            serves[site, customer] = True
    return True


@inner
def _price_additions(cycles: CycleTimes, site: int, primary: Ints, increase: Floats) -> None:
    """Work out Δg at `site` anew, for each customer whose entry of `increase` is finite."""
    members = np.append(np.flatnonzero(primary == site), NOWHERE)
    before = _inventory(cycles, site, members[:-1])
    for customer in range(len(primary)):
        if increase[customer] < math.inf:
            members[-1] = customer
            after = _inventory(cycles, site, members)
            increase[customer] = cycles.cost[site, customer] + after - before


@compiled
def alg_ub(cycles: CycleTimes, opened: Ints, serves: Flags, until: float) -> Ints:
    """A primary for each customer, or NOWHERE for some if time ran out.

    The paper's list is `increase[position in opened, customer]`, infinite where it has no tuple.
    """
    times_served = serves.sum(axis=0)
    primary = np.full(len(times_served), NOWHERE)
    increase = np.full((len(opened), len(primary)), math.inf)
    for position, site in enumerate(opened):
        for customer, times in enumerate(times_served):
            if times == 1 and serves[site, customer]:
                primary[customer] = site
            elif times == 0 or serves[site, customer]:
                increase[position, customer] = 0.0
        _price_additions(cycles, site, primary, increase[position])
        if now() > until:
            return np.full_like(primary, NOWHERE)
    for _ in range(np.count_nonzero(times_served != 1)):
        if now() > until:
            break
        position, customer = divmod(int(increase.argmin()), len(primary))
        primary[customer] = opened[position]
        increase[:, customer] = math.inf
        _price_additions(cycles, opened[position], primary, increase[position])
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
