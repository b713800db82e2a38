"""A quick choice of well-spread sites, by the sampling of k-means++ (Arthur and Vassilvitskii)."""

import math

import numpy as np

from algorithms.compiled import Floats, Ints, compiled
from algorithms.forms.pair_costs import PairCosts, lines_to_customers, lines_to_sites
from algorithms.forms.sites import CLOSED, OPEN, SiteRules


def sampled_sites(costs: PairCosts, rules: SiteRules, weight: Floats) -> tuple[Ints, Ints]:
    """(sites that keep `rules`, the nearest of all the sites tried for each customer).

    After the required sites, each is the best for a customer that is drawn in proportion to its
    `weight` times its line so far. Their number is the one that seems cheapest. The draws are the
    same at every call.
    """
    opening_cost = rules.fixed_cost[:, OPEN].copy()
    required = np.flatnonzero(rules.fixed_cost[:, CLOSED] == math.inf)
    most = int(min(rules.high[0], np.isfinite(opening_cost).sum()))
    chosen = np.zeros(max(most, len(required)), np.int64)
    chosen[: len(required)] = required
    nearest, draws = np.zeros(len(weight), np.int64), np.random.default_rng(0).random(len(chosen))
    lines, gaps = np.zeros(max(len(weight), len(opening_cost))), np.full(len(weight), math.inf)
    limits = len(required), min(max(int(rules.low[0]), len(required)), len(chosen))
    count = _sample(costs, weight, opening_cost, *limits, draws, lines, gaps, chosen, nearest)
    return chosen[:count], nearest


@compiled
def _sample(
    costs: PairCosts,
    weight: Floats,
    opening_cost: Floats,
    required: int,
    fewest: int,
    draws: Floats,
    lines: Floats,
    paid: Floats,
    chosen: Ints,
    nearest: Ints,
) -> int:
    """Fill `chosen` and `nearest`, and return how many of the first are best to open."""
    customers, fixed, total, best, best_count = len(weight), 0.0, 0.0, math.inf, fewest
    for count in range(len(chosen)):
        if count >= required:
            customer, rest = 0, draws[count] * total
            while customer + 1 < customers and rest > paid[customer]:
                customer, rest = customer + 1, rest - paid[customer]
            lines_to_sites(costs, customer, lines)
            share, least = weight[customer] * customers / (count + 1), math.inf
            for site in range(len(opening_cost)):
                if opening_cost[site] + share * lines[site] < least:
                    chosen[count], least = site, opening_cost[site] + share * lines[site]
        site, total = chosen[count], 0.0
        fixed, opening_cost[site] = fixed + opening_cost[site], math.inf
        lines_to_customers(costs, site, lines)
        for customer in range(customers):
            if weight[customer] * lines[customer] < paid[customer]:
                paid[customer], nearest[customer] = weight[customer] * lines[customer], site
            total += paid[customer]
        if count + 1 >= fewest and fixed + total < best:
            best, best_count = fixed + total, count + 1
        if count > 1.5 * best_count + 8:
            break
    return best_count
