"""The network form: a site's subproblem is a knapsack, or a choice against a root.

The rows, in the order of their multipliers:
- each customer i has one primary (λ_i);
- with backups, if i's primary is an unprotected r, some other site backs i up for r (μ_ri ≥ 0);
- where every open site must be a primary, it has a customer (ν_j ≥ 0);
- where there is an exposure budget, it holds (one multiplier ≥ 0).

At a site each customer is then absent, primary, or backed up for some r: one option of a group.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.choice.knapsack import Knapsack, new_knapsack, solve_knapsack
from algorithms.choice.pooling import pooling_bound, solve_pooling
from algorithms.choice.prices import price_rows
from algorithms.compiled import Floats, Ints, compiled, inlined, leaf
from algorithms.forms.network import Network, is_exposed, needs_backup, primary_load
from algorithms.forms.sites import NOWHERE, OPEN, PROTECTED
from algorithms.lagrangian.node import BACKUP, PRIMARY, Node
from algorithms.lagrangian.relaxation import (
    PREPARE,
    PRICE_SITE,
    RECORD_SITE,
    Relaxation,
    Rows,
    are_whole,
    serving_rows,
)
from algorithms.local_search.landscape import Design

# Search steps for one site's knapsack. Past them its bound is weaker, but still a bound.
EFFORT = 5000
ABSENT = -1


class NetworkKernel(NamedTuple):
    net: Network
    room: Floats  # Capacities, rounded down where all loads are whole.
    staffing_row: int  # Where the ν begin.
    exposure_unit: float  # The exposure row is divided by this.
    sack: Knapsack
    option_row: Ints  # The row that an option serves, or ABSENT.
    reach: Floats  # [customer]: no site at this unit cost or more gains by backing it up.
    wanted: Ints  # [customer]: how many of its μ are in play; then, for each of those,
    wanted_for: Ints  # the primary,
    wanted_terms: Floats  # and (μ, the weight on the unit cost, the load).
    priced: Floats  # [site, state]: the knapsack's (bound by price alone, price).


class NetworkRelaxation(Relaxation):
    def __init__(self, net: Network) -> None:
        sites, customers = net.cost.shape[1:]
        self.rules, self.roles = net.rules, 2 if net.backup_state else 1
        width = sites if net.backup_state else 0
        options = customers * (width + 2)
        exposure_unit = net.exposure.max(axis=0).mean() if net.exposure.size else 1.0
        self.kernel = NetworkKernel(
            net=net,
            room=np.floor(net.capacity) if are_whole(net.demand, net.diverted) else net.capacity,
            staffing_row=customers * (1 + width),
            exposure_unit=float(exposure_unit),
            sack=new_knapsack(customers, options, 1),
            option_row=np.zeros(options, np.int64),
            reach=np.zeros(customers),
            wanted=np.zeros(customers, np.int64),
            wanted_for=np.zeros((customers, width), np.int64),
            wanted_terms=np.zeros((customers, width, 3)),
            priced=np.zeros((sites, 3, 2)),
        )
        self.rows = self._rows()
        fixed_cost = np.where(net.rules.fixed_cost < math.inf, net.rules.fixed_cost, 0.0)
        self.floor = float(np.minimum(net.cost.min(axis=(0, 1)), net.skip_cost).sum())
        dearest = net.cost.max(axis=(0, 1)).clip(0).sum() + fixed_cost.max(axis=1).sum()
        dearest += net.pooling.sum() * math.sqrt(net.demand.sum())
        if net.backup_state:
            dearest += net.failure.max() * net.diverted.max(axis=0) @ net.unit_cost.max(axis=0)
        self.ceiling = float(1.01 * dearest) or 1.0
        self.whole = are_whole(net.cost, fixed_cost) and not (net.backup_state or net.pooling.any())

    def _rows(self) -> Rows:
        net, unit = self.kernel.net, self.kernel.exposure_unit
        typical = float(net.demand.mean()) or 1.0
        size = np.maximum(net.demand / typical, 0.05)
        serving = serving_rows(len(size), net.skip_cost == 0, size)
        backing = np.maximum(net.failure[: len(net.diverted), None] * net.diverted / typical, 1e-3)
        staffing = np.full(len(net.capacity) if net.needs_primary else 0, 1.0)
        budget = [-net.exposure_budget / unit] if net.exposure.size else []
        scale = np.concatenate([0.5 * backing.ravel() ** 0.75, staffing, np.ones(len(budget))])
        rhs = np.concatenate([np.zeros(len(scale) - len(budget)), budget])
        others = Rows(rhs, np.zeros(len(rhs)), np.full(len(rhs), math.inf), scale)
        return Rows(*map(np.concatenate, zip(serving, others, strict=True)))

    def first_multipliers(self, design: Design) -> Floats:
        """The design's own costs: λ with a share of its sites' costs, μ at the nearest backup."""
        net, multipliers = self.kernel.net, np.zeros(len(self.rows.rhs))
        customers, served = len(net.demand), np.flatnonzero(design.primary != NOWHERE)
        primary = design.primary[served]
        own = net.cost[design.state[primary] - 1, primary, served]
        backups = np.flatnonzero(design.state >= net.backup_state)
        if net.backup_state and len(backups):
            nearest = np.sort(net.unit_cost[backups], axis=0)[:2]
            is_nearest = (net.unit_cost <= nearest[0]) & (design.state >= net.backup_state)[:, None]
            backing = net.failure[:, None] * net.diverted * np.where(is_nearest, *nearest[[-1, 0]])
            multipliers[customers : self.kernel.staffing_row] = backing.ravel()
            own += backing[primary, served] * (design.state[primary] == OPEN)
        if len(served) and design.cost < math.inf:
            weight = net.demand[served] + 0.2 * (net.demand.mean() or 1.0)
            multipliers[served] = own + (design.cost - own.sum()) * weight / weight.sum()
        if net.backup_state:
            # A site too far to want the customer needs no μ, and each μ in play slows the steps.
            is_far = net.cost[OPEN - 1] > 1.2 * multipliers[:customers]
            multipliers[customers : self.kernel.staffing_row][is_far.ravel()] = 0.0
        return multipliers

    def fix_links(self, node: Node, multipliers: Floats, value: Floats, allowance: Floats) -> None:
        _fix_links(self.kernel, node, multipliers, value, allowance)


@inlined
def _reduced_cost(
    kernel: NetworkKernel, multipliers: Floats, site: int, state: int, customer: int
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


@PREPARE.of(NetworkKernel)
def _prepare(kernel: NetworkKernel, node: Node, multipliers: Floats) -> None:
    """List each customer's μ that are in play. One whose primary is ruled out counts as 0."""
    net, customers = kernel.net, len(node.assigned)
    for customer in range(customers):
        kernel.wanted[customer], kernel.reach[customer] = 0, 0.0
    for site in range(len(node.states) if net.backup_state else 0):
        for customer in range(customers if node.states[site, OPEN] else 0):
            price = multipliers[customers * (1 + site) + customer]
            if price > 0 and node.links[PRIMARY, site, customer]:
                load, place = net.diverted[site, customer], kernel.wanted[customer]
                weight = net.failure[site] * load
                kernel.wanted_for[customer, place] = site
                terms = kernel.wanted_terms[customer, place]
                terms[0], terms[1], terms[2] = price, weight, load
                kernel.wanted[customer] += 1
                kernel.reach[customer] = max(kernel.reach[customer], price / weight)


@inlined
def _add_option(
    kernel: NetworkKernel, option: int, group: int, row: int, terms: tuple[float, float]
) -> int:
    menu = kernel.sack.menu
    menu.group[option], kernel.option_row[option] = group, row
    menu.value[option], menu.weight[0, option] = terms
    return option + 1


@leaf
def _fill_menu(
    kernel: NetworkKernel, node: Node, multipliers: Floats, site: int, state: int, picks: Ints
) -> tuple[int, int, float, float]:
    """List the options that could pay. Returns (groups, picks, value, load) with the assigned."""
    net, menu, customers = kernel.net, kernel.sack.menu, len(node.assigned)
    backs_up, room = 0 < net.backup_state <= state, kernel.room[site]
    groups, options, picked, total, total_load = 0, 0, 0, 0.0, 0.0
    for customer in range(customers):
        end, best, best_load = options + 1, 0.0, 0.0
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
        if backs_up and net.unit_cost[site, customer] < kernel.reach[customer]:
            unit_cost, terms = net.unit_cost[site, customer], kernel.wanted_terms[customer]
            for place in range(kernel.wanted[customer] * node.links[BACKUP, site, customer]):
                cost, load = terms[place, 1] * unit_cost - terms[place, 0], terms[place, 2]
                if cost >= 0 or (cost >= best and load >= best_load) or load > room:
                    continue
                primary = kernel.wanted_for[customer, place]
                if primary == site:
                    continue
                last = end - 1
                if last > options and cost <= menu.value[last] and load <= menu.weight[0, last]:
                    end = last
                row = customers * (1 + primary) + customer
                end = _add_option(kernel, end, groups, row, (cost, load))
                if cost < best:
                    best, best_load = cost, load
        if end > options + 1:
            _add_option(kernel, options, groups, ABSENT, (0.0, 0.0))
            groups, options = groups + 1, end
            menu.start[groups] = options
    return groups, picked, total, total_load


@PRICE_SITE.of(NetworkKernel)
def _price_site(
    kernel: NetworkKernel,
    node: Node,
    multipliers: Floats,
    site: int,
    state: int,
    exact: bool,
    picks: Ints,
) -> tuple[float, int]:
    net, menu = kernel.net, kernel.sack.menu
    groups, picked, total, load = _fill_menu(kernel, node, multipliers, site, state, picks)
    if net.needs_primary:
        total += multipliers[kernel.staffing_row + site]
    if kernel.room[site] == math.inf:
        if not exact:
            return total + pooling_bound(menu, groups, load, net.pooling[site]), 0
        total += solve_pooling(menu, groups, load, net.pooling[site])
    else:
        menu.high[0] = kernel.room[site] - load * (1 - 1e-13)
        if not exact:
            return total + price_rows(menu, groups), 0
        least, priced = solve_knapsack(kernel.sack, groups, EFFORT)
        if least == math.inf:
            return least, 0
        kernel.priced[site, state, 0] = total + priced + net.rules.fixed_cost[site, state]
        kernel.priced[site, state, 1] = menu.price[0]
        total += least
    for group in range(groups):
        row = kernel.option_row[menu.chosen[group]]
        if row != ABSENT:
            picks[picked] = row
            picked += 1
    return total, picked


@RECORD_SITE.of(NetworkKernel)
def _record_site(
    kernel: NetworkKernel, multipliers: Floats, site: int, state: int, picks: Ints, residual: Floats
) -> None:
    net, customers = kernel.net, len(kernel.net.demand)
    if net.needs_primary:
        residual[kernel.staffing_row + site] += 1
    for row in picks:
        residual[row] -= 1
        if row >= customers:
            continue
        if needs_backup(net, state):
            residual[customers * (1 + site) + row] += 1
        if net.needs_primary:
            residual[kernel.staffing_row + site] -= 1
        if is_exposed(net, state):
            residual[-1] += net.exposure[site, row] / kernel.exposure_unit


@compiled
def _fix_links(
    kernel: NetworkKernel, node: Node, multipliers: Floats, value: Floats, allowance: Floats
) -> None:
    """A customer adds at least its reduced cost to any others, and more at a knapsack's price."""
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
                        priced, price = kernel.priced[site, state]
                        extra += max(priced + price * load - value[site, state], 0.0)
                    useful |= extra < allowance[site, state]
            node.links[PRIMARY, site, customer] = useful


RELAXATION = NetworkRelaxation
