"""The site subproblem of the single-source form: a knapsack, or a choice against a root.

At a site each customer is absent, primary, or backed up for some other site: one option of a
group. The multipliers are those that `single_source_relaxation` describes.
"""

import math
from typing import NamedTuple

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints, compiled, inlined, leaf
from algorithms.dual.node import BACKUP, PRIMARY, Node
from algorithms.dual.relaxation import (
    PREPARE,
    RECORD_SITE,
    SOLVE_SITE,
)
from algorithms.forms.single_source import SingleSource, is_exposed, needs_backup, primary_load
from algorithms.forms.sites import NOWHERE, OPEN, PROTECTED
from algorithms.subproblems.knapsack import Knapsack, solve_knapsack
from algorithms.subproblems.knapsack_relaxation import relax_rows
from algorithms.subproblems.pooling import pooling_bound, solve_pooling
from algorithms.subproblems.sorting import sort_together

# Search steps for one site's knapsack. Past them its bound is weaker, but still a bound.
EFFORT = 5000
ABSENT = -1


@by_reference
class Offers(NamedTuple):
    """What each customer's μ offer to backups, the best first. Matrices are [customer, place]."""

    size: Ints
    reach: Floats  # No site at this unit cost or more gains by backing the customer up.
    key: Floats  # Minus the reach of one offer.
    primary: Ints
    terms: Floats  # μ, the weight on the unit cost, and the load.


@by_reference
class SingleSourceKernel(NamedTuple):
    net: SingleSource
    room: Floats  # Capacities, rounded down where all loads are whole.
    staffing_row: int  # Where the ν begin.
    exposure_unit: float  # The exposure row is divided by this.
    knapsack: Knapsack
    option_row: Ints  # The row that an option serves, or ABSENT.
    offers: Offers
    relaxed_bound: Floats  # [site, state]: the knapsack's (linear bound, multiplier).


@inlined
def _reduced_cost(
    kernel: SingleSourceKernel, multipliers: Floats, site: int, state: int, customer: int
) -> float:
    """Of having the site as primary."""
    net = kernel.net
    cost = net.cost[state - 1, site, customer] - multipliers[customer]
    if needs_backup(net, state):
        cost += multipliers[len(net.demand) * (1 + site) + customer]
    if net.needs_primary:
        cost -= multipliers[kernel.staffing_row + site]
    if is_exposed(net, state):
        cost += multipliers[-1] * net.exposure[site, customer] / kernel.exposure_unit
    return cost


@PREPARE.of(SingleSourceKernel)
def _prepare(kernel: SingleSourceKernel, node: Node, multipliers: Floats) -> None:
    """List each customer's μ that are in play. One whose primary is ruled out counts as 0."""
    net, offers, customers = kernel.net, kernel.offers, len(node.assigned)
    if not net.backup_state:
        return
    for customer in range(customers):
        offers.size[customer] = 0
    for site in range(len(node.states)):
        for customer in range(customers if node.states[site, OPEN] else 0):
            multiplier = multipliers[customers * (1 + site) + customer]
            if multiplier > 0 and node.links[PRIMARY, site, customer]:
                place = offers.size[customer]
                weight = net.failure[site] * net.diverted[site, customer]
                offers.primary[customer, place], offers.key[customer, place] = (
                    site,
                    -multiplier / weight,
                )
                offers.size[customer] += 1
    for customer in range(customers):
        size, key, primaries = offers.size[customer], offers.key[customer], offers.primary[customer]
        sort_together(key, primaries, size)
        offers.reach[customer] = -key[0] if size else 0.0
        for place in range(size):
            site, terms = primaries[place], offers.terms[customer, place]
            terms[0] = multipliers[customers * (1 + site) + customer]
            terms[2] = net.diverted[site, customer]
            terms[1] = net.failure[site] * terms[2]


@inlined
def _add_option(
    kernel: SingleSourceKernel, option: int, group: int, row: int, terms: tuple[float, float]
) -> int:
    options = kernel.knapsack.options
    options.group[option], kernel.option_row[option] = group, row
    options.value[option], options.weight[0, option] = terms
    return option + 1


@leaf
def _list_options(
    kernel: SingleSourceKernel, node: Node, multipliers: Floats, site: int, state: int, picks: Ints
) -> tuple[int, int, float, float]:
    """List the options that could pay. Returns (groups, picks, value, load) with the assigned."""
    net, options, customers = kernel.net, kernel.knapsack.options, len(node.assigned)
    backs_up, room = 0 < net.backup_state <= state, kernel.room[site]
    groups, option_count, picked, total, total_load = 0, 0, 0, 0.0, 0.0
    for customer in range(customers):
        end, best, best_load = option_count + 1, 0.0, 0.0
        if node.links[PRIMARY, site, customer]:
            cost = _reduced_cost(kernel, multipliers, site, state, customer)
            if node.assigned[customer] == site:
                picks[picked] = customer
                picked, total = picked + 1, total + cost
                total_load += primary_load(net, customer, site, state)
                continue
            if cost < 0 and primary_load(net, customer, site, state) <= room:
                best, best_load = cost, primary_load(net, customer, site, state)
                end = _add_option(kernel, end, groups, customer, (best, best_load))
        if backs_up and net.unit_cost[site, customer] < kernel.offers.reach[customer]:
            unit_cost, terms = net.unit_cost[site, customer], kernel.offers.terms[customer]
            for place in range(kernel.offers.size[customer] * node.links[BACKUP, site, customer]):
                cost, load = terms[place, 1] * unit_cost - terms[place, 0], terms[place, 2]
                if cost >= 0:
                    break
                if (cost >= best and load >= best_load) or load > room:
                    continue
                primary = kernel.offers.primary[customer, place]
                if primary == site:
                    continue
                last = end - 1
                if (
                    last > option_count
                    and cost <= options.value[last]
                    and load <= options.weight[0, last]
                ):
                    end = last
                row = customers * (1 + primary) + customer
                end = _add_option(kernel, end, groups, row, (cost, load))
                if cost < best:
                    best, best_load = cost, load
        if end > option_count + 1:
            _add_option(kernel, option_count, groups, ABSENT, (0.0, 0.0))
            groups, option_count = groups + 1, end
            options.start[groups] = option_count
    return groups, picked, total, total_load


@SOLVE_SITE.of(SingleSourceKernel)
def _solve_site(
    kernel: SingleSourceKernel,
    node: Node,
    multipliers: Floats,
    site: int,
    state: int,
    exact: bool,
    picks: Ints,
) -> tuple[float, int]:
    net, options = kernel.net, kernel.knapsack.options
    groups, picked, total, load = _list_options(kernel, node, multipliers, site, state, picks)
    if net.needs_primary:
        total += multipliers[kernel.staffing_row + site]
    if kernel.room[site] == math.inf:
        if not exact:
            return total + pooling_bound(options, groups, load, net.pooling[site]), 0
        total += solve_pooling(options, groups, load, net.pooling[site])
    else:
        options.high[0] = kernel.room[site] - load * (1 - 1e-13)
        if not exact:
            return total + relax_rows(options, groups), 0
        least, relaxed_bound = solve_knapsack(kernel.knapsack, groups, EFFORT)
        if least == math.inf:
            return least, 0
        kernel.relaxed_bound[site, state, 0] = (
            total + relaxed_bound + net.rules.fixed_cost[site, state]
        )
        kernel.relaxed_bound[site, state, 1] = options.multiplier[0]
        total += least
    for group in range(groups):
        row = kernel.option_row[options.chosen[group]]
        if row != ABSENT:
            picks[picked] = row
            picked += 1
    return total, picked


@RECORD_SITE.of(SingleSourceKernel)
def _record_site(
    kernel: SingleSourceKernel,
    multipliers: Floats,
    site: int,
    state: int,
    picks: Ints,
    subgradient: Floats,
) -> None:
    net, customers = kernel.net, len(kernel.net.demand)
    if net.needs_primary:
        subgradient[kernel.staffing_row + site] += 1
    for row in picks:
        subgradient[row] -= 1
        if row >= customers:
            continue
        if needs_backup(net, state):
            subgradient[customers * (1 + site) + row] += 1
        if net.needs_primary:
            subgradient[kernel.staffing_row + site] -= 1
        if is_exposed(net, state):
            subgradient[-1] += net.exposure[site, row] / kernel.exposure_unit


@compiled
def fix_links(
    kernel: SingleSourceKernel, node: Node, multipliers: Floats, value: Floats, allowance: Floats
) -> None:
    """A customer adds at least its reduced cost to any others, and more where capacity binds."""
    for site in range(len(value)):
        for customer in range(len(node.assigned)):
            if not node.links[PRIMARY, site, customer] or node.assigned[customer] != NOWHERE:
                continue
            useful = False
            for state in (OPEN, PROTECTED):
                load = primary_load(kernel.net, customer, site, state)
                if node.states[site, state] and load <= kernel.room[site]:
                    extra = _reduced_cost(kernel, multipliers, site, state, customer)
                    if kernel.room[site] < math.inf:
                        relaxed_bound, multiplier = kernel.relaxed_bound[site, state]
                        extra += max(relaxed_bound + multiplier * load - value[site, state], 0.0)
                    useful |= extra < allowance[site, state]
            node.links[PRIMARY, site, customer] = useful
