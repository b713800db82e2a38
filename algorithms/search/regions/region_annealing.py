"""Iterated local search within a region, with the acceptance rule of simulated annealing.

The penalty on overload rises while the current solution is infeasible and falls while it is
feasible, so the search stays near the edge of the feasible region.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.compiled import Flags, Ints, compiled, now
from algorithms.search.regions.region import Region, restore, save, totals
from algorithms.search.regions.region_descent import descend
from algorithms.search.regions.region_perturbation import change_sites, push_customers

# The share of the perturbations that change sites. The others push customers.
SITE_SHARE = 0.6
# The penalty is steady when the current solution is infeasible for this share of the work.
INFEASIBLE_SHARE = 0.4
# How far the logarithm of the penalty can move over a whole schedule.
PENALTY_RANGE = 25.0
WORK_BETWEEN_CLOCKS = 50_000


class Schedule(NamedTuple):
    """The temperature falls geometrically from `hot` to `cold` over `work`.

    Work is counted in units of about one look at a customer, so that a seed repeats a run.
    """

    work: float
    hot: float
    cold: float
    penalty: float  # For a unit of overload, at the start.
    allowance: float  # The estimated loss at which a change of sites is seldom tried.


@compiled
def anneal(
    region: Region, opened: Flags, primary: Ints, schedule: Schedule, seed: int, deadline: float
) -> None:
    """Search from the solution in `opened` and `primary`, and leave there the best one seen.

    The best has the least overload, and then the least cost.
    """
    np.random.seed(seed)
    counts, kept_opened, kept_primary = region.counts, opened.copy(), primary.copy()
    held, awake = np.zeros(len(primary), np.bool_), np.zeros(len(primary), np.bool_)
    barred, total, toggled = np.zeros_like(opened), np.zeros(len(opened)), np.zeros(4, np.int64)
    restore(region, opened, primary)
    best_cost, best_excess = kept_cost, kept_excess = totals(region)
    penalty, progress, next_clock, kept_version = schedule.penalty, 0.0, 0, counts["version"]
    counts["work"] = 0
    for site in range(len(opened)):
        region.changed[site] = region.touched[site] = True
    while True:
        descend(region, penalty, held, barred, awake, total)
        cost, excess = totals(region)
        if excess < best_excess or (excess == best_excess and cost < best_cost):
            best_cost, best_excess = cost, excess
            save(region, opened, primary)
        temperature = schedule.hot * (schedule.cold / schedule.hot) ** progress
        increment = cost - kept_cost + penalty * (excess - kept_excess)
        if increment < -temperature * math.log(1 - np.random.random()):
            kept_cost, kept_excess, kept_version = cost, excess, counts["version"]
            save(region, kept_opened, kept_primary)
        else:
            restore(region, kept_opened, kept_primary)
            counts["version"] = kept_version

        counts["work"] += 20 + (len(primary) + len(opened)) // 8
        step = counts["work"] / schedule.work - progress
        progress += step
        if progress >= 1 or (counts["work"] > next_clock and now() > deadline):
            return
        if counts["work"] > next_clock:
            next_clock = counts["work"] + WORK_BETWEEN_CLOCKS
        penalty *= math.exp(PENALTY_RANGE * step * ((kept_excess > 0) - INFEASIBLE_SHARE))

        for customer in range(len(held)):
            held[customer] = False
        for site in range(len(barred)):
            barred[site] = False
        margins = schedule.allowance, penalty * kept_excess
        wants_sites = np.random.random() < SITE_SHARE
        if not (wants_sites and change_sites(region, margins, penalty, barred, toggled)):
            push_customers(region, held)
