"""A node that lists the links still in doubt, and the smaller problem that it leaves.

Fixing soon settles most customers, so a dual step on that problem takes microseconds.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from algorithms.by_reference import by_reference
from algorithms.compiled import Flags, Floats, Ints, Scalars, leaf, scalars
from algorithms.dual.relaxation import are_whole
from algorithms.forms.single_source import SingleSource
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN
from algorithms.subproblems.binary_knapsack import BinaryKnapsack, new_binary_knapsack
from algorithms.subproblems.sorting import sort_together

UNDECIDED = -1
# Fractional loads may pass a limit by this share of all demand, so that rounding cuts nothing off.
LOAD_ROUNDING = 1e-12


@by_reference
class SparseNode(NamedTuple):
    state: Ints  # [site]: CLOSED, OPEN or UNDECIDED.
    primary: Ints  # [customer]: NOWHERE while it is free.
    multipliers: Floats  # [customer]
    site_share: Floats  # How often the relaxed solutions had each site open,
    link_share: NDArray[np.float32]  # and how often they used each link.
    link_site: NDArray[np.int32]  # In rising order.
    link_customer: NDArray[np.int32]  # NOWHERE rules a link out.

    def copy(self) -> "SparseNode":
        return SparseNode._make([array.copy() for array in self])

    def with_links(self, kept: slice | Flags) -> "SparseNode":
        """The node with those links alone. It may share its arrays."""
        links = self.link_share[kept], self.link_site[kept], self.link_customer[kept]
        return SparseNode(self.state, self.primary, self.multipliers, self.site_share, *links)


class Network(NamedTuple):
    """A single-source network whose only limits are capacities and the count of its sites."""

    cost: Floats  # [site, customer]
    demand: Floats
    capacity: Floats
    fixed_cost: Floats
    step_scale: Floats  # [customer]
    load_rounding: float
    must_cover: bool  # Whether a choice of sites could have too little room for all demand.
    must_count: bool  # Whether one with enough room could have too few or too many sites.
    fewest: int
    most: int


@by_reference
class Residual(NamedTuple):
    """What a node leaves to decide, and its relaxed solution. A row is a free customer."""

    net: Network
    knapsack: BinaryKnapsack
    # How many "rows", "opened" and "doubtful" there are; the "settled_cost" of the customers that
    # are not free; and the demand that the opened sites leave "uncovered".
    totals: Scalars
    customer: Ints  # [row]
    row: Ints  # [customer]
    opened: Ints
    doubtful: Ints  # The undecided sites.
    room: Floats  # [site]
    useful_room: Floats  # [site]: no more than its links can fill.
    start: Ints  # [site]: its first link.
    link_row: NDArray[np.uint32]  # Unsigned, which spares each look-up a test.
    link_cost: Floats
    link_demand: Floats

    value: Floats  # [site]: with its fixed cost. Only a lower bound unless `exact`.
    exact: Flags
    room_multiplier: Floats  # [site]: from its last exact solution.
    chosen: Flags  # [site]
    picks: Ints  # The links that a site takes, from its `start` on.
    pick_count: Ints
    item_link: Ints  # The link of each item in the knapsack.
    subgradient: Floats  # [row]
    found_open: Flags  # [site]: the sites of the last relaxed solution that served everyone once.

    was_chosen: Flags  # The rest is the scratch space of variable fixing.
    opening: Floats  # [site]: the value of the best choice of sites that has it open.
    leaving: Floats  # [row]: what it costs the open sites to give the customer up.
    link_rise: Floats


def network_of(net: SingleSource) -> Network:
    rules, total, sites = net.rules, float(net.demand.sum()), len(net.capacity)
    fewest, most = int(rules.low[0]), int(min(rules.high[0], sites))
    is_whole = are_whole(net.demand) and total * sites < 2**53
    rounding = 0.0 if is_whole else LOAD_ROUNDING * total
    capacity = np.minimum(net.capacity, total)
    capacity = np.floor(capacity) if is_whole else capacity + rounding
    sizes, fixed_cost = np.sort(capacity), rules.fixed_cost[:, OPEN]
    must_cover = bool(sizes[:fewest].sum() < total)
    return Network(
        cost=net.cost[OPEN - 1],
        demand=net.demand,
        capacity=capacity,
        fixed_cost=np.where(fixed_cost < math.inf, fixed_cost, 0.0),
        step_scale=np.maximum(net.demand / (net.demand.mean() or 1.0), 0.05),
        load_rounding=rounding,
        must_cover=must_cover,
        must_count=bool(not must_cover or most < sites or sizes[::-1][: fewest - 1].sum() >= total),
        fewest=fewest,
        most=most,
    )


def whole_network(net: SingleSource) -> SparseNode:
    """The node that holds every solution, with multipliers of 0."""
    possible = net.rules.fixed_cost < math.inf
    state = np.where(possible[:, OPEN], np.where(possible[:, CLOSED], UNDECIDED, OPEN), CLOSED)
    sites, customers = np.nonzero(net.cost[OPEN - 1] < math.inf)
    return SparseNode(
        state=state,
        primary=np.full(len(net.demand), NOWHERE),
        multipliers=np.zeros(len(net.demand)),
        site_share=np.zeros(len(state)),
        link_share=np.zeros(len(sites), np.float32),
        link_site=sites.astype(np.int32),
        link_customer=customers.astype(np.int32),
    )


def new_residual(net: Network) -> Residual:
    sites, customers = net.cost.shape
    return Residual(
        net=net,
        knapsack=new_binary_knapsack(max(sites, customers), is_whole=net.load_rounding == 0),
        totals=scalars(rows=0, opened=0, doubtful=0, settled_cost=0, uncovered=0),
        customer=np.zeros(customers, np.int64),
        row=np.zeros(customers, np.int64),
        opened=np.zeros(sites, np.int64),
        doubtful=np.zeros(sites, np.int64),
        room=np.zeros(sites),
        useful_room=np.zeros(sites),
        start=np.zeros(sites + 1, np.int64),
        link_row=np.zeros(net.cost.size, np.uint32),
        link_cost=np.zeros(net.cost.size),
        link_demand=np.zeros(net.cost.size),
        value=np.zeros(sites),
        exact=np.zeros(sites, bool),
        room_multiplier=np.zeros(sites),
        chosen=np.zeros(sites, bool),
        picks=np.zeros(net.cost.size, np.int64),
        pick_count=np.zeros(sites, np.int64),
        item_link=np.zeros(customers, np.int64),
        subgradient=np.zeros(customers),
        found_open=np.zeros(sites, bool),
        was_chosen=np.zeros(sites, bool),
        opening=np.zeros(sites),
        leaving=np.zeros(customers),
        link_rise=np.zeros(net.cost.size),
    )


@leaf
def propagate(residual: Residual, node: SparseNode, links: int) -> int:
    """Draw the plain consequences, and move the links that stay to the front.

    Returns how many of the first `links` stay, or -1 if the node holds no solution.
    """
    state, primary, room, demand = node.state, node.primary, residual.room, residual.net.demand
    link_site, link_customer, link_share = node.link_site, node.link_customer, node.link_share
    choices, last_site = residual.row, residual.customer
    while True:
        for site in range(len(state)):
            room[site] = residual.net.capacity[site]
        for customer in range(len(primary)):
            site, choices[customer] = primary[customer], 0
            if site != NOWHERE:
                room[site] -= demand[customer]
                if room[site] < 0 or state[site] == CLOSED:
                    return -1
                state[site] = OPEN
        kept = 0
        for link in range(links):
            site, customer = link_site[link], link_customer[link]
            if customer == NOWHERE or primary[customer] != NOWHERE or state[site] == CLOSED:
                continue
            if demand[customer] <= room[site]:
                link_site[kept], link_customer[kept] = site, customer
                link_share[kept], last_site[customer] = link_share[link], site
                choices[customer] += 1
                kept += 1
        links, is_settled = kept, True
        for customer in range(len(primary)):
            if primary[customer] == NOWHERE and choices[customer] < 2:
                if choices[customer] == 0:
                    return -1
                primary[customer], is_settled = last_site[customer], False
        if is_settled:
            return links


@leaf
def lay_out(residual: Residual, node: SparseNode, links: int) -> None:
    """Describe the node that was just propagated. It reorders links, but not their shares."""
    net, rows, opened, doubtful = residual.net, 0, 0, 0
    cost, demand, key, order = net.cost, net.demand, residual.knapsack.key, residual.knapsack.order
    link_site, link_customer = node.link_site, node.link_customer
    settled_cost, uncovered, end = 0.0, -net.load_rounding, 0
    for customer, site in enumerate(node.primary):
        if site == NOWHERE:
            residual.customer[rows], residual.row[customer] = customer, rows
            rows, uncovered = rows + 1, uncovered + demand[customer]
        else:
            settled_cost += cost[site, customer]
    for site, state in enumerate(node.state):
        first, linked = end, 0.0
        while end < links and link_site[end] == site:
            customer = link_customer[end]
            # In this order the site's knapsacks come almost sorted.
            reduced_cost = min(cost[site, customer] - node.multipliers[customer], 0.0)
            key[end - first] = reduced_cost / demand[customer] if reduced_cost else 0.0
            order[end - first] = customer
            end, linked = end + 1, linked + demand[customer]
        sort_together(key, order, end - first)
        for link in range(first, end):
            link_customer[link] = customer = order[link - first]
            residual.link_row[link] = residual.row[customer]
            residual.link_cost[link], residual.link_demand[link] = (
                cost[site, customer],
                demand[customer],
            )
        residual.start[site + 1], residual.useful_room[site] = end, min(residual.room[site], linked)
        residual.chosen[site] = state == OPEN
        if state == OPEN:
            residual.opened[opened], opened = site, opened + 1
            uncovered -= residual.useful_room[site]
        elif state == UNDECIDED:
            residual.doubtful[doubtful], doubtful = site, doubtful + 1
    totals = residual.totals
    totals["rows"], totals["opened"], totals["doubtful"] = rows, opened, doubtful
    totals["settled_cost"], totals["uncovered"] = settled_cost, uncovered
    residual.knapsack.table.spent["work"] += 8 * links + 4 * (len(node.primary) + len(node.state))
