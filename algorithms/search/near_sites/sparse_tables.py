"""The gain and loss tables of Resende and Werneck (2007), kept up along lists of near sites.

As in `swap_tables`, a swap saves gain[entering] − loss[leaving] + their overlap. Here the overlap
is not stored: it is summed over the customers of the leaving site when that site is examined. A
journal notes every change, so that a trial can be undone.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Flags, Floats, Ints, compiled, inlined, leaf
from algorithms.forms.near_sites import NearSites
from algorithms.forms.pair_costs import dearest_costs, longest_line, pair_cost
from algorithms.forms.site_lists import SiteLists, entries_below, two_nearest
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN
from algorithms.search.near_sites.customer_groups import CustomerGroups, measure

# The entries of `counts`. WORK is roughly the number of list entries read so far.
OPEN_COUNT, QUEUE_START, QUEUE_LENGTH, NOTED_CUSTOMERS, NOTED_SITES, WORK, NEXT_LOOK = range(7)
# The entries of `sums`: the cost at the last `keep`, its change since, and the largest that it was.
COST, CHANGE, LARGEST_COST = range(3)
# The columns of `nearest` and `paid`. The last two are the journal's.
FIRST, SECOND, OLD_FIRST, OLD_SECOND = range(4)
# The columns of `chain`.
NEXT, PREVIOUS = range(2)
# The columns of `marks`.
IS_REQUIRED, IS_QUEUED, IS_NOTED, WAS_OPEN = range(4)

# The tables are sums kept up by adding and subtracting. They are built afresh after this much work,
# and when the cost has fallen to this share of the largest that they have held.
WORK_PER_REBUILD, LEAST_SHARE = 2_000_000_000, 0.01


@by_reference
class SparseTables(NamedTuple):
    """With one site open, a customer's second is NOWHERE, at the cost in `dearest`."""

    lists: SiteLists
    groups: CustomerGroups
    fixed_cost: Floats
    dearest: Floats
    is_open: Flags
    opened: Ints  # The open sites, in the first `counts[OPEN_COUNT]` places.
    place: Ints  # [site]: where it is in `opened`.
    marks: Flags  # [site, mark]
    nearest: Ints  # [customer, rank]: a site.
    paid: Floats  # [customer, rank]: the cost there.
    longest: Floats  # [group]: no member has a longer line to its second site.
    head: Ints  # [site]: one of its customers, from which `chain` leads to the others.
    chain: Ints
    gain: Floats
    loss: Floats
    queue: Ints  # A ring of the open sites whose moves have changed since they were examined.
    noted_customers: Ints
    is_noted: Flags  # [customer]
    noted_sites: Ints
    counts: Ints
    sums: Floats


def new_sparse_tables(form: NearSites, groups: CustomerGroups) -> SparseTables:
    """Tables without open sites, to be filled by `load`."""
    customers, sites = len(groups.group), len(groups.is_measured)
    marks = np.zeros((sites, 4), bool)
    marks[:, IS_REQUIRED] = form.rules.fixed_cost[:, CLOSED] == math.inf
    return SparseTables(
        lists=form.lists,
        groups=groups,
        fixed_cost=form.rules.fixed_cost[:, OPEN].copy(),
        dearest=dearest_costs(form.lists.costs),
        is_open=np.zeros(sites, bool),
        opened=np.zeros(sites, np.int64),
        place=np.zeros(sites, np.int64),
        marks=marks,
        nearest=np.zeros((customers, 4), np.int64),
        paid=np.zeros((customers, 4)),
        longest=np.zeros(len(groups.start) - 1),
        head=np.zeros(sites, np.int64),
        chain=np.zeros((customers, 2), np.int64),
        gain=np.zeros(sites),
        loss=np.zeros(sites),
        queue=np.zeros(sites, np.int64),
        noted_customers=np.zeros(customers, np.int64),
        is_noted=np.zeros(customers, bool),
        noted_sites=np.zeros(sites, np.int64),
        counts=np.zeros(7, np.int64),
        sums=np.zeros(3),
    )


def load(tables: SparseTables, state: Ints) -> None:
    """Bring the tables to the open sites of `state`. There must be one, and none excluded."""
    is_open = state != CLOSED
    changed = np.flatnonzero(is_open != tables.is_open)
    is_near = len(changed) <= 2 + tables.counts[OPEN_COUNT] // 3 and tables.counts[OPEN_COUNT] > 0
    if is_near and tables.counts[WORK] < WORK_PER_REBUILD:
        # Sites open before any closes, so that there always is one.
        _update(tables, changed[np.argsort(~is_open[changed], kind="stable")], False)
        if tables.sums[COST] >= LEAST_SHARE * tables.sums[LARGEST_COST]:
            return
    for array in (tables.paid, tables.longest, tables.gain, tables.loss):
        array.fill(0.0)
    tables.nearest[:], tables.head[:], tables.counts[:], tables.sums[:] = NOWHERE, NOWHERE, 0, 0.0
    tables.is_open[:], tables.marks[:, IS_QUEUED] = False, False
    _update(tables, np.flatnonzero(is_open), True)


@compiled
def _update(tables: SparseTables, sites: Ints, afresh: bool) -> None:
    for site in sites:
        if afresh:
            _switch(tables, site)
            enqueue(tables, site)
        else:
            toggle(tables, site)
    for place in range(len(tables.groups.members) if afresh else 0):
        customer = tables.groups.members[place]
        first, second, near, far = _find_nearest(tables, customer)
        _set_customer(tables, customer, first, second, near, far)
    keep(tables)


@leaf
def toggle(tables: SparseTables, site: int) -> None:
    """Open a closed site or close an open one, and queue the sites whose customers it touches."""
    groups, costs, nearest, paid = tables.groups, tables.lists.costs, tables.nearest, tables.paid
    opens = not tables.is_open[site]
    if not tables.marks[site, IS_NOTED]:
        tables.marks[site, IS_NOTED], tables.marks[site, WAS_OPEN] = True, not opens
        tables.noted_sites[tables.counts[NOTED_SITES]] = site
        tables.counts[NOTED_SITES] += 1
    _switch(tables, site)
    if not groups.is_measured[site]:
        measure(groups, tables.lists, site)
    tables.counts[WORK] += len(tables.longest)
    shortest, reach = groups.shortest[site], tables.longest
    for group in range(len(reach)):
        if shortest[group] > reach[group]:
            continue
        longest = 0.0
        tables.counts[WORK] += 4 * (groups.start[group + 1] - groups.start[group])
        for place in range(groups.start[group], groups.start[group + 1]):
            customer = groups.members[place]
            first, second = nearest[customer, FIRST], nearest[customer, SECOND]
            near, far = paid[customer, FIRST], paid[customer, SECOND]
            if opens:
                cost = pair_cost(costs, customer, site)
                if cost < near:
                    first, second, near, far = site, first, cost, near
                elif cost < far or second == NOWHERE:
                    second, far = site, cost
            elif site in (first, second):
                first, second, near, far = _find_nearest(tables, customer)
            if first != nearest[customer, FIRST] or second != nearest[customer, SECOND]:
                _note(tables, customer)
                enqueue(tables, first)
                if first != nearest[customer, FIRST] and second != NOWHERE:
                    enqueue(tables, second)
                _set_customer(tables, customer, first, second, near, far)
            longest = max(longest, longest_line(costs, customer, far))
        reach[group] = longest


@leaf
def keep(tables: SparseTables) -> None:
    """Keep the changes in the journal, and empty it."""
    for place in range(tables.counts[NOTED_CUSTOMERS]):
        tables.is_noted[tables.noted_customers[place]] = False
    for place in range(tables.counts[NOTED_SITES]):
        tables.marks[tables.noted_sites[place], IS_NOTED] = False
    tables.counts[NOTED_CUSTOMERS] = tables.counts[NOTED_SITES] = 0
    tables.sums[COST], tables.sums[CHANGE] = tables.sums[COST] + tables.sums[CHANGE], 0.0
    tables.sums[LARGEST_COST] = max(tables.sums[LARGEST_COST], tables.sums[COST])


@leaf
def undo(tables: SparseTables) -> None:
    """Go back to the last `keep`, and empty the queue."""
    nearest, paid = tables.nearest, tables.paid
    for place in range(tables.counts[NOTED_SITES]):
        site = tables.noted_sites[place]
        if tables.is_open[site] != tables.marks[site, WAS_OPEN]:
            _switch(tables, site)
    for place in range(tables.counts[NOTED_CUSTOMERS]):
        customer = tables.noted_customers[place]
        first, second = nearest[customer, OLD_FIRST], nearest[customer, OLD_SECOND]
        near, far = paid[customer, OLD_FIRST], paid[customer, OLD_SECOND]
        _set_customer(tables, customer, first, second, near, far)
    while tables.counts[QUEUE_LENGTH] > 0:
        dequeue(tables)
    tables.sums[CHANGE] = 0.0
    keep(tables)


@inlined
def enqueue(tables: SparseTables, site: int) -> None:
    if not tables.marks[site, IS_QUEUED]:
        tables.marks[site, IS_QUEUED] = True
        end = tables.counts[QUEUE_START] + tables.counts[QUEUE_LENGTH]
        tables.queue[end % len(tables.queue)] = site
        tables.counts[QUEUE_LENGTH] += 1


@inlined
def dequeue(tables: SparseTables) -> int:
    """The site that has waited longest. It may have closed since."""
    site = tables.queue[tables.counts[QUEUE_START]]
    tables.counts[QUEUE_START] = (tables.counts[QUEUE_START] + 1) % len(tables.queue)
    tables.counts[QUEUE_LENGTH] -= 1
    tables.marks[site, IS_QUEUED] = False
    return site


@inlined
def _switch(tables: SparseTables, site: int) -> None:
    """Change the site's state, and leave the customers as they are."""
    count = tables.counts[OPEN_COUNT]
    if tables.is_open[site]:
        last = tables.opened[count - 1]
        tables.opened[tables.place[site]], tables.place[last] = last, tables.place[site]
    else:
        tables.opened[count], tables.place[site] = site, count
    sign = -1 if tables.is_open[site] else 1
    tables.is_open[site], tables.counts[OPEN_COUNT] = sign > 0, count + sign
    tables.sums[CHANGE] += sign * tables.fixed_cost[site]


@inlined
def _find_nearest(tables: SparseTables, customer: int) -> tuple[int, int, float, float]:
    opened = tables.opened[: tables.counts[OPEN_COUNT]]
    first, second, near, far = two_nearest(tables.lists, customer, tables.is_open, opened)
    return first, second, near, min(far, tables.dearest[customer])


@inlined
def _note(tables: SparseTables, customer: int) -> None:
    if not tables.is_noted[customer]:
        tables.is_noted[customer] = True
        tables.noted_customers[tables.counts[NOTED_CUSTOMERS]] = customer
        tables.counts[NOTED_CUSTOMERS] += 1
        for rank in (FIRST, SECOND):
            tables.nearest[customer, OLD_FIRST + rank] = tables.nearest[customer, rank]
            tables.paid[customer, OLD_FIRST + rank] = tables.paid[customer, rank]


@inlined
def _set_customer(
    tables: SparseTables, customer: int, first: int, second: int, near: float, far: float
) -> None:
    """Give the customer these two nearest sites, at these costs."""
    lists, chain, paid = tables.lists, tables.chain, tables.paid
    old, old_near = tables.nearest[customer, FIRST], paid[customer, FIRST]
    if near != old_near:
        low, high, sign = (old_near, near, 1.0) if near > old_near else (near, old_near, -1.0)
        start, end = entries_below(lists, customer, high)
        site, cost, gain = lists.site, lists.cost, tables.gain
        for entry in range(start, end):
            if cost[entry] >= high:
                break
            gain[site[entry]] += sign * (high - max(cost[entry], low))
        tables.sums[CHANGE] += near - old_near
    if old != NOWHERE:
        tables.loss[old] -= paid[customer, SECOND] - old_near
    tables.loss[first] += far - near
    if old != first:
        if old != NOWHERE:
            before, after = chain[customer, PREVIOUS], chain[customer, NEXT]
            if before == NOWHERE:
                tables.head[old] = after
            else:
                chain[before, NEXT] = after
            if after != NOWHERE:
                chain[after, PREVIOUS] = before
        chain[customer, PREVIOUS], chain[customer, NEXT] = NOWHERE, tables.head[first]
        if tables.head[first] != NOWHERE:
            chain[tables.head[first], PREVIOUS] = customer
        tables.head[first] = customer
    tables.nearest[customer, FIRST], tables.nearest[customer, SECOND] = first, second
    paid[customer, FIRST], paid[customer, SECOND] = near, far
    group = tables.groups.group[customer]
    tables.longest[group] = max(tables.longest[group], longest_line(lists.costs, customer, far))
