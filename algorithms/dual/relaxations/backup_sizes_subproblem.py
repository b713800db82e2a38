"""The site subproblem when backups come in a few standard sizes.

At a site each customer is absent, primary, or backed up in one size. The multipliers are those that
`backup_sizes_relaxation` describes, in blocks that each have one entry for each customer.
"""

import math
from typing import NamedTuple

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints, inlined, leaf
from algorithms.dual.node import BACKUP, PRIMARY, Node
from algorithms.dual.relaxation import PREPARE, RECORD_SITE, SOLVE_SITE
from algorithms.forms.sites import OPEN
from algorithms.subproblems.option_groups import OptionGroups
from algorithms.subproblems.pooling import solve_pooling

ABSENT = -1
# The list of customers is shortened again while a pass lowers the load below this share.
SHRINKING = 0.8


@by_reference
class BackupSizesKernel(NamedTuple):
    """A size is a share of a customer's demand. Size 0 is no backup, and has no multiplier."""

    demand: Floats
    cost: Floats  # [state - 1, site, customer], as primary.
    unit_cost: Floats  # [site, customer]
    pooling: Floats
    kept: Floats  # [site]: the share of a demand that stays there if it is unprotected.
    sizes: Floats
    smaller: Ints  # [site]: the size just below the share that it diverts,
    larger_part: Floats  # and how far that share lies towards the next size.
    # The rest is scratch space. A revenue is what the multipliers pay for taking a customer.
    revenue: Floats  # [size, customer]
    whole_revenue: Floats  # [customer]: for its whole demand, at a protected primary.
    hull: Ints  # [customer, place]: the sizes on the concave hull of its revenues, from size 0.
    rise: Floats  # [customer, place]: the revenue for a unit of load on the way to the next place.
    reach: Floats  # [customer]: its first rise. No site at this unit cost gains by a backup.
    primary_value: Floats  # [customer], at the site in hand.
    customers: Ints  # Those that the site in hand might take.
    options: OptionGroups
    option_row: Ints  # The row that an option serves, or ABSENT.


@PREPARE.of(BackupSizesKernel)
def _prepare(kernel: BackupSizesKernel, node: Node, multipliers: Floats) -> None:
    """Find each customer's hull. No site prefers a size below it, because the root is concave."""
    sizes, revenue, customers = kernel.sizes, kernel.revenue, len(kernel.demand)
    for customer in range(customers):
        flow = multipliers[len(sizes) * customers + customer]
        kernel.whole_revenue[customer] = multipliers[customer] + flow
        hull, rise, last = kernel.hull[customer], kernel.rise[customer], 0
        for size in range(1, len(sizes)):
            revenue[size, customer] = multipliers[size * customers + customer] + sizes[size] * flow
            while revenue[size, customer] > revenue[hull[last], customer]:
                gain = revenue[size, customer] - revenue[hull[last], customer]
                load = (sizes[size] - sizes[hull[last]]) * kernel.demand[customer]
                slope = gain / load if load > 0 else math.inf
                if last > 0 and slope >= rise[last - 1]:
                    last -= 1
                else:
                    rise[last], hull[last + 1], last = slope, size, last + 1
        rise[last] = -math.inf
        kernel.reach[customer] = rise[0]


@leaf
def _list_customers(kernel: BackupSizesKernel, node: Node, site: int, state: int) -> int:
    """Fill `primary_value`, and list the customers that could pay at all. Returns how many."""
    value, cost, smaller = kernel.primary_value, kernel.cost[state - 1, site], kernel.smaller[site]
    below, above, whole = kernel.revenue[smaller], kernel.revenue[smaller + 1], kernel.whole_revenue
    larger_part = kernel.larger_part[site] * (state == OPEN)
    smaller_part = (1 - kernel.larger_part[site]) * (state == OPEN)
    for customer in range(len(value)):
        backing = smaller_part * below[customer] + larger_part * above[customer]
        value[customer] = cost[customer] - whole[customer] + backing
    count, unit_cost, reach = 0, kernel.unit_cost[site], kernel.reach
    listed, assigned = kernel.customers, node.assigned
    for customer in range(len(value)):
        listed[count] = customer
        pays = (value[customer] < 0) | (unit_cost[customer] < reach[customer])
        count += pays | (assigned[customer] == site)
    return count


@inlined
def _last_place(
    kernel: BackupSizesKernel, node: Node, site: int, customer: int, slope: float
) -> int:
    """The best place on the customer's hull, if a unit of load costs the site `slope`."""
    place, marginal_cost = 0, kernel.unit_cost[site, customer] + slope
    if node.links[BACKUP, site, customer]:
        while kernel.rise[customer, place] > marginal_cost:
            place += 1
    return place


@leaf
def _least_slope(
    kernel: BackupSizesKernel, node: Node, site: int, kept: float, count: int
) -> tuple[float, int]:
    """(at most the root's slope at the best load, how many listed customers pay at that slope).

    The best choice is also best when a unit of load costs that slope. At a lower slope no customer
    takes a lighter option, so the load is no smaller, and the root's slope there is again too low.
    """
    slope, load = 0.0, math.inf
    while True:
        before, listed, load, count = load, count, 0.0, 0
        for customer in kernel.customers[:listed]:
            demand = kernel.demand[customer]
            share = kernel.sizes[
                kernel.hull[customer, _last_place(kernel, node, site, customer, slope)]
            ]
            pays = kernel.primary_value[customer] + slope * kept * demand < 0
            is_taken = pays or node.assigned[customer] == site
            load += demand * (max(share, kept) if is_taken else share)
            kernel.customers[count] = customer
            count += is_taken or share > 0
        if not 0 < load < SHRINKING * before:
            return slope, count
        slope = kernel.pooling[site] / (2 * math.sqrt(load))


@inlined
def _add_option(
    kernel: BackupSizesKernel, option: int, group: int, row: int, value: float, load: float
) -> int:
    options = kernel.options
    options.group[option], kernel.option_row[option] = group, row
    options.value[option], options.weight[0, option] = value, load
    return option + 1


@SOLVE_SITE.of(BackupSizesKernel)
def _solve_site(
    kernel: BackupSizesKernel,
    node: Node,
    multipliers: Floats,
    site: int,
    state: int,
    exact: bool,
    picks: Ints,
) -> tuple[float, int]:
    """The value is always exact. A cheap bound would be too weak to spare many sites."""
    options, kept = kernel.options, kernel.kept[site] if state == OPEN else 1.0
    slope, count = _least_slope(
        kernel, node, site, kept, _list_customers(kernel, node, site, state)
    )
    end = 0
    for group, customer in enumerate(kernel.customers[:count]):
        demand, value = kernel.demand[customer], kernel.primary_value[customer]
        is_assigned = node.assigned[customer] == site
        if is_assigned or (value < 0 and node.links[PRIMARY, site, customer]):
            end = _add_option(kernel, end, group, customer, value, kept * demand)
        if not is_assigned:
            end = _add_option(kernel, end, group, ABSENT, 0.0, 0.0)
            for place in range(_last_place(kernel, node, site, customer, slope)):
                size = kernel.hull[customer, place + 1]
                load, row = kernel.sizes[size] * demand, size * len(kernel.demand) + customer
                value = load * kernel.unit_cost[site, customer] - kernel.revenue[size, customer]
                end = _add_option(kernel, end, group, row, value, load)
        options.start[group + 1] = end
    total, picked = solve_pooling(options, count, 0.0, kernel.pooling[site]), 0
    for option in options.chosen[:count]:
        picks[picked] = kernel.option_row[option]
        picked += kernel.option_row[option] != ABSENT
    return total, picked


@RECORD_SITE.of(BackupSizesKernel)
def _record_site(
    kernel: BackupSizesKernel,
    multipliers: Floats,
    site: int,
    state: int,
    picks: Ints,
    subgradient: Floats,
) -> None:
    customers, smaller = len(kernel.demand), kernel.smaller[site]
    for row in picks:
        size, customer = divmod(row, customers)
        share = kernel.sizes[size] if size else kernel.kept[site] if state == OPEN else 1.0
        subgradient[row] -= 1
        subgradient[len(kernel.sizes) * customers + customer] -= share
        if size == 0 and state == OPEN:
            subgradient[(smaller + 1) * customers + customer] += kernel.larger_part[site]
            if smaller > 0:
                subgradient[smaller * customers + customer] += 1 - kernel.larger_part[site]
