"""Each customer's list of near sites, cheapest first.

A list holds every usable site that costs the customer less than the list's radius. It starts empty
and grows when a larger radius is asked for. Where it would be too long, or memory is short, the
question is answered by a scan of all sites, so an answer never depends on what is listed.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from algorithms.by_reference import by_reference
from algorithms.compiled import Flags, Floats, Ints, Scalars, counters, inlined, leaf
from algorithms.forms.pair_costs import (
    PairCosts,
    cost_of_line,
    lines_to_sites,
    longest_line,
    pair_cost,
)
from algorithms.forms.sites import NOWHERE

# The most entries of all lists together, at 12 bytes each. Memory is taken only as they fill.
MOST_ENTRIES = 50_000_000
# A list grows by this share of its range of costs more than was asked for.
MARGIN = 0.3
# Once the pool is full, it is emptied after this many scans a customer: its lists may be outdated.
SCANS_TO_EMPTY = 20

# Unsigned, which spares compiled code the test for a negative index.
SiteNumbers = NDArray[np.uint32]


@by_reference
class SiteLists(NamedTuple):
    """The lists lie in one pool, after a place for each site that holds the result of a scan."""

    costs: PairCosts
    is_usable: Flags  # [site]
    site: SiteNumbers  # [entry]
    cost: Floats  # [entry]
    start: Ints  # [customer]
    end: Ints
    radius: Floats
    lines: Floats  # Scratch space, for a row or a column.
    bucket: Ints  # Scratch space, two longer than the longest list.
    counts: Scalars  # The entries "used", and the "scans" made because the pool was full.


def new_site_lists(costs: PairCosts, is_usable: Flags, longest: int) -> SiteLists:
    """Empty lists, none of which will hold more than `longest` sites."""
    customers, sites = len(costs.weight), len(is_usable)
    longest = min(longest, sites)
    entries = sites + min(MOST_ENTRIES, 3 * customers * longest)
    return SiteLists(
        costs=costs,
        is_usable=is_usable,
        site=np.empty(entries, np.uint32),
        cost=np.empty(entries),
        start=np.zeros(customers, np.int64),
        end=np.zeros(customers, np.int64),
        radius=np.zeros(customers),
        lines=np.zeros(max(customers, sites)),
        bucket=np.zeros(longest + 2, np.int64),
        counts=counters(used=sites, scans=0),
    )


@inlined
def entries_below(lists: SiteLists, customer: int, limit: float) -> tuple[np.uint64, np.uint64]:
    """A range of entries that begins with all the customer's sites that cost less than `limit`.

    It is valid until the next call.
    """
    start, end = lists.start[customer], lists.end[customer]
    if limit > lists.radius[customer]:
        start, end = _extend(lists, customer, limit)
    return np.uint64(start), np.uint64(end)


@inlined
def two_nearest(
    lists: SiteLists, customer: int, is_open: Flags, opened: Ints
) -> tuple[int, int, float, float]:
    """The customer's two cheapest of the `opened` sites, then their costs.

    A missing one is NOWHERE, at an infinite cost. Ties go to the lower site if `opened` is sorted.
    """
    first, second, first_cost, second_cost = NOWHERE, NOWHERE, math.inf, math.inf
    # Among few open sites a scan is quicker than a walk along the list.
    is_few = 2 * len(opened) ** 2 < len(is_open)
    if not is_few:
        for entry in range(np.uint64(lists.start[customer]), np.uint64(lists.end[customer])):
            if is_open[lists.site[entry]]:
                if first != NOWHERE:
                    return first, int(lists.site[entry]), first_cost, lists.cost[entry]
                first, first_cost = int(lists.site[entry]), lists.cost[entry]
    first, first_cost = NOWHERE, math.inf
    for site in opened:
        cost = pair_cost(lists.costs, customer, site)
        if cost < first_cost:
            first, second, first_cost, second_cost = site, first, cost, first_cost
        elif cost < second_cost:
            second, second_cost = site, cost
        if second_cost == 0:
            break
    if not is_few and second_cost < math.inf:
        entries_below(lists, customer, second_cost * (1 + 1e-9))
    return first, second, first_cost, second_cost


@leaf
def _extend(lists: SiteLists, customer: int, limit: float) -> tuple[int, int]:
    """Lengthen the list to `limit` if it fits, and return its range or else that of a scan."""
    counts, sites = lists.counts, len(lists.is_usable)
    if counts["scans"] > SCANS_TO_EMPTY * len(lists.start):
        counts["used"], counts["scans"] = sites, 0
        for other in range(len(lists.start)):
            lists.end[other], lists.radius[other] = lists.start[other], 0.0
    least = lists.cost[lists.start[customer]] if lists.end[customer] > lists.start[customer] else 0
    longest, start = len(lists.bucket) - 2, counts["used"]
    room = min(longest, len(lists.site) - start)
    lines = lists.lines
    lines_to_sites(lists.costs, customer, lines)
    radius = limit + MARGIN * (limit - least) * (room == longest)
    while True:
        count, reach = 0, longest_line(lists.costs, customer, radius)
        for site in range(sites):
            if lines[site] <= reach and lists.is_usable[site]:
                cost = cost_of_line(lists.costs, customer, lines[site])
                lists.site[count], lists.cost[count] = site, cost
                count += cost < radius
        if count <= room:
            break
        if radius == limit:
            counts["scans"] += count <= longest
            return 0, count
        radius = limit
    _sort_into(lists.site, lists.cost, lists.bucket, count, start)
    lists.start[customer], lists.end[customer] = start, start + count
    lists.radius[customer] = math.inf if count == sites else radius
    counts["used"] += count
    return start, start + count


@leaf
def _sort_into(site: SiteNumbers, cost: Floats, bucket: Ints, count: int, start: int) -> None:
    """Copy the first `count` entries to `start`, by cost and then by site.

    They are dealt into buckets of equal width, each of which gets a Shell sort.
    """
    most = 1e-300
    for entry in range(count):
        most = max(most, cost[entry])
    for number in range(count + 2):
        bucket[number] = 0
    for entry in range(count):
        bucket[int(cost[entry] / most * count) + 1] += 1
    bucket[0] = start
    for number in range(count):
        bucket[number + 1] += bucket[number]
    for entry in range(count):
        number = int(cost[entry] / most * count)
        site[bucket[number]], cost[bucket[number]] = site[entry], cost[entry]
        bucket[number] += 1
    for number in range(count + 1):
        end = bucket[number]
        stride = (end - start) // 3 | 1 if end > start + 1 else 0
        while stride > 0:
            for entry in range(start + stride, end):
                moving, place = (cost[entry], site[entry]), entry
                while (
                    place >= start + stride
                    and (cost[place - stride], site[place - stride]) > moving
                ):
                    cost[place], site[place] = cost[place - stride], site[place - stride]
                    place -= stride
                cost[place], site[place] = moving
            stride = stride // 3 | 1 if stride > 1 else 0
        start = end
