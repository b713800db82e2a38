"""The choice of sites: each is closed, open or protected, under rules on the whole choice."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints, compiled, inner, leaf
from algorithms.subproblems.knapsack import Knapsack, new_knapsack, solve_knapsack

CLOSED, OPEN, PROTECTED = 0, 1, 2
NOWHERE = -1

# Solvers sum in another order than the referee, so they keep this share clear of a limit.
CLEARANCE = 1e-12


class Rule(NamedTuple):
    """low ≤ Σ_j weight[j, state of j] ≤ high, with weights that are not negative."""

    open: Floats | float
    protected: Floats | float
    low: float = -math.inf
    high: float = math.inf


@by_reference
class SiteRules(NamedTuple):
    """What each state of each site costs, and the rules as rows. Row 0 counts open sites.

    Being closed costs nothing, except that the cost is infinite for a site that must be open.
    """

    fixed_cost: Floats  # [site, state]; infinite where the site cannot take the state.
    weight: Floats  # [row, site, state]
    low: Floats
    high: Floats


def site_rules(
    open_cost: Floats,
    protected_cost: Floats | None = None,
    *,
    fewest: int = 1,
    most: float = math.inf,
    rules: Iterable[Rule] = (),
) -> SiteRules:
    """Rules for sites with these costs, of which `fewest` to `most` are open."""
    sites = len(open_cost)
    fixed_cost = np.zeros((sites, 3))
    fixed_cost[:, OPEN] = open_cost
    fixed_cost[:, PROTECTED] = math.inf if protected_cost is None else protected_cost
    rows = [Rule(1.0, 1.0, fewest, most), *rules]
    weight = np.zeros((len(rows), sites, 3))
    for row, rule in enumerate(rows):
        weight[row, :, OPEN], weight[row, :, PROTECTED] = rule.open, rule.protected
        fixed_cost[weight[row] > rule.high] = math.inf
    low, high = np.array([[rule.low, rule.high] for rule in rows], dtype=float).T
    return SiteRules(fixed_cost, weight, low.copy(), high.copy())


def covering(capacity: Floats, demand: float) -> tuple[Floats, float, int]:
    """(weights, limit, fewest sites) of the implied rule that `capacity` covers `demand`."""
    useful = np.minimum(capacity, demand)
    needed = demand * (1 - 1e-9)
    return useful, needed, int(np.searchsorted(np.cumsum(np.sort(useful)[::-1]), needed)) + 1


def new_site_knapsack(rules: SiteRules) -> Knapsack:
    """The scratch space of `choose_states`."""
    sites = len(rules.fixed_cost)
    return new_knapsack(sites, 3 * sites, len(rules.low))


@inner
def open_sites(state: Ints) -> Ints:
    """`np.flatnonzero(state)`, which numba takes ten times as long to compile."""
    sites, count = np.empty(len(state), np.int64), 0
    for site in range(len(state)):
        if state[site] != CLOSED:
            sites[count], count = site, count + 1
    return sites[:count]


@leaf
def rule_excess(rules: SiteRules, state: Ints) -> float:
    """How far `state` breaks the rules, in shares of their limits; 0 if it keeps them.

    A site in a state that it cannot take counts as 1.
    """
    excess = 0.0
    for site in range(len(state)):
        excess += rules.fixed_cost[site, state[site]] == math.inf
    for row in range(len(rules.low)):
        usage = 0.0
        for site in range(len(state)):
            usage += rules.weight[row, site, state[site]]
        if usage < rules.low[row]:
            excess += 1 - usage / rules.low[row]
        elif row > 0 and usage > rules.high[row] * (1 - CLEARANCE):
            excess += 1 - rules.high[row] * (1 - CLEARANCE) / usage
        elif usage > rules.high[row]:
            excess += 1 - rules.high[row] / usage
    return excess


@compiled
def choose_states(
    rules: SiteRules,
    value: Floats,
    knapsack: Knapsack,
    state: Ints,
    reduced_cost: Floats,
    effort: int,
) -> tuple[float, float]:
    """Fill `state` with the choice of least `value[site, state]` that keeps the rules.

    An infinite value forbids a state. Returns the two bounds of `solve_knapsack`. Forcing a
    state on a site gives at least the second plus `reduced_cost[site, state]`.
    """
    options, option_count = knapsack.options, 0
    for site in range(len(state)):
        for choice in range(3):
            if value[site, choice] < math.inf:
                options.group[option_count], options.value[option_count] = site, value[site, choice]
                for row in range(len(rules.low)):
                    options.weight[row, option_count] = rules.weight[row, site, choice]
                option_count += 1
        if option_count == options.start[site]:
            return math.inf, math.inf
        options.start[site + 1] = option_count
    for row in range(len(rules.low)):
        options.low[row], options.high[row] = rules.low[row], rules.high[row]
        # Rules that conflict drive their multipliers apart.
        if abs(options.multiplier[row]) > 1e150:
            options.multiplier[row] = 0.0
    bound, relaxed_bound = solve_knapsack(knapsack, len(state), effort)
    if bound == math.inf:
        return bound, relaxed_bound
    option = 0
    for site in range(len(state)):
        for choice in range(3):
            reduced_cost[site, choice] = math.inf
            if value[site, choice] < math.inf:
                reduced_cost[site, choice] = options.reduced_cost[option]
                if options.chosen[site] == option:
                    state[site] = choice
                option += 1
    return bound, relaxed_bound
