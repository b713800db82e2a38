"""Annealing over the states of a few promising sites, with each customer at its cheapest links.

The links have linear costs here, so a move looks only at the customers near the sites that it
changes. Capacities are left out, and the rules on sites may be broken at a penalty. The result is
therefore only a proposal, which the landscape must evaluate.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints, compiled, inlined, leaf, now
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN, PROTECTED, SiteRules

# The temperature ends at this share of the first.
COOLING = 0.1
# The moves between two changes of the penalties, and the factors for a broken rule and a kept one.
PERIOD, RISE, FALL = 100, 1.05, 0.97
# The shares of the changes that move a site to a near one, and that exchange any two sites' states.
NEAR, FAR = 0.5, 0.2
# The share of the moves that make two changes.
DOUBLE = 0.25


@by_reference
class Core(NamedTuple):
    """The network on the promising sites.

    Link costs include `slope` for each unit of load, and `exposure_worth` for each of exposure.
    """

    rules: SiteRules
    backup_state: int
    dearest: float  # What a customer pays that finds no links.
    primary_cost: Floats  # [customer, site, state - 1]
    backup_weight: Floats  # [customer, site]: times the unit cost of its backup.
    unit_cost: Floats  # [customer, site]
    least_cost: Floats  # [site, customer]: as a primary, in either state.
    unit_cost_by_site: Floats  # [site, customer]
    demand: Floats
    kept: Floats  # [site]
    pooling: Floats
    slope: Floats
    exposure: Floats  # [customer, site]
    exposure_budget: float
    exposure_worth: float
    near_sites: Ints  # [customer, rank]


@by_reference
class Links(NamedTuple):
    """The states of the sites, and what follows from them for each customer."""

    state: Ints
    primary: Ints
    backup: Ints
    cost: Floats
    reach: Floats  # No backup at a higher unit cost matters to the customer.
    load: Floats  # [site], and a last entry for the exposure.
    opened: Ints  # Scratch space for the open sites,
    moved: Ints  # and for the customers that a move concerns.


def new_links(state: Ints, customers: int) -> Links:
    """Links for these states, in which every customer still has to be placed."""
    primary, backup, moved = np.full((3, customers), NOWHERE)
    cost, reach, load = np.zeros(customers), np.zeros(customers), np.zeros(len(state) + 1)
    return Links(state.copy(), primary, backup, cost, reach, load, state.copy(), moved)


@compiled
def anneal(
    core: Core,
    links: Links,
    trial: Links,
    best: Links,
    least_penalty: Floats,
    temperature: float,
    moves: int,
    seed: int,
    deadline: float,
) -> None:
    """Anneal from the states of `trial`. `best` gets the cheapest links seen that keep the rules.

    `links` and `trial` must start with the same states, and without customers.
    """
    np.random.seed(seed)
    rules, customers, penalty = core.rules, len(links.cost), least_penalty.copy()
    changed, usage, trial_usage = np.zeros(4, np.int64), penalty.copy(), penalty.copy()
    linear, cost, least = 0.0, math.inf, math.inf
    for move in range(moves):
        changes = _propose(core, trial, changed) if move else 0
        count = _list_customers(core, links, trial, changed[:changes], move == 0)
        trial_linear = linear + _place(core, links, trial, count)
        trial_cost = trial_linear + _site_costs(core, trial, trial_usage)
        rise, is_feasible = trial_cost - cost, True
        for row in range(len(penalty)):
            excess = _excess(rules, row, trial_usage[row])
            rise += penalty[row] * (excess - _excess(rules, row, usage[row]))
            is_feasible &= excess == 0
        if is_feasible and trial_cost < least:
            least = trial_cost
            _copy(trial, best, customers)
        if move == 0 or rise < -temperature * COOLING ** (move / moves) * np.log(
            np.random.random()
        ):
            _copy(trial, links, count)
            linear, cost, usage, trial_usage = trial_linear, trial_cost, trial_usage, usage
        else:
            _copy(links, trial, count)
        if move % PERIOD == 0:
            for row in range(len(penalty)):
                factor = RISE if _excess(rules, row, usage[row]) > 0 else FALL
                penalty[row] = max(penalty[row] * factor, least_penalty[row])
            if now() > deadline:
                return


@inlined
def _excess(rules: SiteRules, row: int, usage: float) -> float:
    return max(usage - rules.high[row], rules.low[row] - usage, 0.0)


@inlined
def _below(count: int) -> int:
    return int(np.random.random() * count)


@leaf
def _propose(core: Core, trial: Links, changed: Ints) -> int:
    """Change the states of some sites, which are listed in `changed`. Returns how many."""
    state, fixed_cost, count = trial.state, core.rules.fixed_cost, 0
    for _ in range(1 + (np.random.random() < DOUBLE)):
        customer, draw = _below(len(trial.primary)), np.random.random()
        one, two = trial.primary[customer], _below(len(state))
        if draw < NEAR:
            two = core.near_sites[customer, _below(core.near_sites.shape[1])]
        if draw < NEAR + FAR and one != NOWHERE and state[one] != state[two]:
            first, second = state[two], state[one]
        else:
            one = two = one if one != NOWHERE and np.random.random() < 0.5 else two
            first = second = (state[one] + 1 + _below(2)) % 3
        if fixed_cost[one, first] + fixed_cost[two, second] < math.inf:
            state[one], state[two] = first, second
            changed[count], changed[count + 1] = one, two
            count += 1 + (one != two)
    return count


@leaf
def _list_customers(core: Core, links: Links, trial: Links, changed: Ints, takes_all: bool) -> int:
    """List in `moved` the customers that use the changed sites, or might. Returns how many."""
    count = 0
    for customer in range(len(links.cost)):
        is_moved = takes_all
        for site in changed:
            backs_up = (links.state[site] >= core.backup_state) != (
                trial.state[site] >= core.backup_state
            )
            is_moved |= core.least_cost[site, customer] <= links.cost[customer]
            is_moved |= backs_up & (core.unit_cost_by_site[site, customer] <= links.reach[customer])
        links.moved[count] = trial.moved[count] = customer
        count += is_moved
    return count


@leaf
def _place(core: Core, links: Links, trial: Links, count: int) -> float:
    """Give the listed customers their cheapest links, and return the change in their cost."""
    state, opened, size, change = trial.state, trial.opened, 0, 0.0
    for site in range(len(state)):
        opened[size] = site
        size += state[site] != CLOSED
    for customer in trial.moved[:count]:
        nearest, second, near, far = NOWHERE, NOWHERE, math.inf, math.inf
        for site in opened[:size]:
            unit_cost = core.unit_cost[customer, site]
            if unit_cost < far and state[site] >= core.backup_state:
                second, far = site, unit_cost
                if unit_cost < near:
                    nearest, second, near, far = site, nearest, unit_cost, near
        least, primary, backup = core.dearest, NOWHERE, NOWHERE
        for site in opened[:size]:
            cost, other = core.primary_cost[customer, site, state[site] - 1], NOWHERE
            if cost < least and state[site] == OPEN:
                other = second if site == nearest else nearest
                cost += core.backup_weight[customer, site] * (far if site == nearest else near)
            if cost < least:
                least, primary, backup = cost, site, other
        _carry(core, links, customer, trial.load, -1.0)
        trial.primary[customer], trial.backup[customer] = primary, backup
        # A backup that is protected is never the customer's unprotected primary too.
        trial.reach[customer] = near if core.backup_state == PROTECTED else far
        trial.cost[customer], change = least, change + least - links.cost[customer]
        _carry(core, trial, customer, trial.load, 1.0)
    return change


@inlined
def _carry(core: Core, links: Links, customer: int, load: Floats, sign: float) -> None:
    primary, backup, demand = links.primary[customer], links.backup[customer], core.demand[customer]
    if backup != NOWHERE:
        load[primary] += sign * demand * core.kept[primary]
        load[backup] += sign * demand * (1 - core.kept[primary])
        load[-1] += sign * core.exposure[customer, primary]
    elif primary != NOWHERE:
        load[primary] += sign * demand


@leaf
def _site_costs(core: Core, links: Links, usage: Floats) -> float:
    """The fixed costs, and what pooling costs beyond the slopes. Fills each rule's `usage`."""
    # Exposure that is left unused earns nothing, and beyond the budget it costs double.
    total = core.exposure_worth * abs(links.load[-1] - core.exposure_budget)
    for row in range(len(usage)):
        usage[row] = 0.0
    for site, state in enumerate(links.state):
        if state != CLOSED:
            load = max(links.load[site], 0.0)
            total += core.rules.fixed_cost[site, state]
            total += core.pooling[site] * math.sqrt(load) - core.slope[site] * load
            for row in range(len(usage)):
                usage[row] += core.rules.weight[row, site, state]
    return total


@leaf
def _copy(source: Links, target: Links, count: int) -> None:
    """Copy the sites, and the first `count` listed customers, or all if it is their number."""
    for site in range(len(source.state)):
        target.state[site], target.load[site] = source.state[site], source.load[site]
    target.load[-1] = source.load[-1]
    for place in range(count):
        customer = place if count == len(source.cost) else source.moved[place]
        target.primary[customer] = source.primary[customer]
        target.backup[customer] = source.backup[customer]
        target.cost[customer], target.reach[customer] = (
            source.cost[customer],
            source.reach[customer],
        )
