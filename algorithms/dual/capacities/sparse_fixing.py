"""Variable fixing on a sparse node, by what forcing a site or a link adds to the bound.

For an open site the rise is exact: its knapsack is solved again with or without the customer. A
customer that takes one link must leave every other site, and those rises add up (Posta, Ferland
and Michelon, 2012). Both steps follow a thorough evaluation, and measure against the part of the
bound that the choice of sites gives: they rule out what lifts that part to `limit`.
"""

from algorithms.compiled import Floats, leaf
from algorithms.dual.capacities.sparse_node import (
    UNDECIDED,
    Residual,
    SparseNode,
)
from algorithms.dual.capacities.sparse_relaxation import (
    choose_sites,
    linear_value,
    pack_site,
)
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN


@leaf
def fix_sites(residual: Residual, node: SparseNode, choice: float, limit: float) -> None:
    """Choose again with each doubtful site in its other state. It also fills `residual.opening`."""
    doubtful, count = residual.doubtful, int(residual.totals["doubtful"])
    for site in range(len(node.state)):
        residual.opening[site], residual.was_chosen[site] = choice, residual.chosen[site]
    for site in range(len(node.state)):
        if node.state[site] != UNDECIDED:
            continue
        for place in range(count - 1):
            if doubtful[place] == site:
                doubtful[place], doubtful[place + 1] = doubtful[place + 1], site
        opens = not residual.was_chosen[site]
        uncovered = residual.totals["uncovered"] - opens * residual.useful_room[site]
        least = choose_sites(residual, count - 1, int(residual.totals["opened"]) + opens, uncovered)
        if opens:
            residual.opening[site] = least = least + residual.value[site]
        if least >= limit:
            node.state[site] = CLOSED if opens else OPEN


@leaf
def fix_links(residual: Residual, node: SparseNode, multipliers: Floats, limit: float) -> None:
    """Rule out links, after `fix_sites`."""
    start, link_row, link_cost, demand = (
        residual.start,
        residual.link_row,
        residual.link_cost,
        residual.link_demand,
    )
    rise, leaving = residual.link_rise, residual.leaving
    for row in range(int(residual.totals["rows"])):
        leaving[row] = 0.0
    for site in range(len(node.state)):
        if node.state[site] == CLOSED:
            continue
        least, rate = residual.value[site], residual.room_multiplier[site]
        linear_gap = least - linear_value(residual, multipliers, site)
        for link in range(start[site], start[site + 1]):
            reduced_cost = link_cost[link] - multipliers[link_row[link]]
            rise[link] = max(reduced_cost, reduced_cost + rate * demand[link] - linear_gap, 0.0)
        for pick in range(start[site], start[site] + residual.pick_count[site]):
            link, loss = residual.picks[pick], 0.0
            if node.state[site] == OPEN:
                loss = max(
                    pack_site(residual, multipliers, site, residual.room[site], link)[0] - least,
                    0.0,
                )
            # Only the customer's other links make it leave this site.
            leaving[link_row[link]] += loss
            rise[link] = -loss
    for site in range(len(node.state)):
        for link in range(start[site], start[site + 1] if node.state[site] != CLOSED else 0):
            allowance = limit - residual.opening[site] - leaving[link_row[link]]
            if node.state[site] == OPEN and 0 <= rise[link] < allowance:
                others = pack_site(
                    residual, multipliers, site, residual.room[site] - demand[link], link
                )[0]
                reduced_cost = link_cost[link] - multipliers[link_row[link]]
                rise[link] = others + reduced_cost - residual.value[site]
            if rise[link] >= allowance:
                node.link_customer[link] = NOWHERE
