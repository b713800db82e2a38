"""The gain and loss tables of Resende and Werneck (2007), kept up along lists of near sites.

As in `swap_tables`, a swap saves gain[entering] − loss[leaving] + their overlap. Here the overlap
is not stored: it is summed over the customers of the leaving site when that site is examined. A
journal notes every change, so that a trial can be undone.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import (
    Flags,
    Floats,
    Ints,
    Scalars,
    compiled,
    counters,
    inlined,
    leaf,
    scalars,
)
from algorithms.forms.near_sites import NearSites
from algorithms.forms.pair_costs import dearest_costs, longest_line, pair_cost
from algorithms.forms.site_lists import SiteLists, entries_below, two_nearest
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN
from algorithms.search.near_sites.customer_groups import CustomerGroups, measure

# The tables are sums kept up by adding and subtracting. They are built afresh after this much work,
# and when the cost has fallen to this share of the largest that they have held.
WORK_PER_REBUILD, LEAST_SHARE = 2_000_000_000, 0.01


@by_reference
class Journal(NamedTuple):
    """The customers and sites that have changed since the last `keep`, and what they were then."""

    customers: Ints
    has_customer: Flags
    first: Ints
    second: Ints
    first_cost: Floats
    second_cost: Floats
    sites: Ints
    has_site: Flags
    was_open: Flags
    counts: Scalars  # How many "customers" and "sites" are listed.


def _new_journal(customers: int, sites: int) -> Journal:
    return Journal(
        customers=np.zeros(customers, np.int64),
        has_customer=np.zeros(customers, bool),
        first=np.zeros(customers, np.int64),
        second=np.zeros(customers, np.int64),
        first_cost=np.zeros(customers),
        second_cost=np.zeros(customers),
        sites=np.zeros(sites, np.int64),
        has_site=np.zeros(sites, bool),
        was_open=np.zeros(sites, bool),
        counts=counters(customers=0, sites=0),
    )


@by_reference
class SparseTables(NamedTuple):
    """With one site open, a customer's second is NOWHERE, at the cost in `dearest`."""

    lists: SiteLists
    groups: CustomerGroups
    fixed_cost: Floats
    dearest: Floats
    is_open: Flags
    opened: Ints  # The open sites, in the first `counts["open"]` places.
    place: Ints  # [site]: where it is in `opened`.
    is_required: Flags
    first: Ints  # [customer]: its nearest open site,
    second: Ints  # and the next.
    first_cost: Floats
    second_cost: Floats
    longest: Floats  # [group]: no member has a longer line to its second site.
    head: Ints  # [site]: one of its customers, from which `next` leads to the others.
    next: Ints
    previous: Ints
    gain: Floats
    loss: Floats
    queue: Ints  # A ring of the open sites whose moves have changed since they were examined.
    is_queued: Flags
    journal: Journal
    # The "open" sites; the queue's "queue_start" and "queue_length"; the "work", which is roughly
    # the number of list entries read; and the work at the "next_look" at the clock.
    counts: Scalars
    # The "cost" at the last `keep`, its "change" since, and the "largest_cost" so far.
    sums: Scalars


def new_sparse_tables(form: NearSites, groups: CustomerGroups) -> SparseTables:
    """Tables without open sites, to be filled by `load`."""
    customers, sites = len(groups.group), len(groups.is_measured)
    return SparseTables(
        lists=form.lists,
        groups=groups,
        fixed_cost=form.rules.fixed_cost[:, OPEN].copy(),
        dearest=dearest_costs(form.lists.costs),
        is_open=np.zeros(sites, bool),
        opened=np.zeros(sites, np.int64),
        place=np.zeros(sites, np.int64),
        is_required=form.rules.fixed_cost[:, CLOSED] == math.inf,
        first=np.zeros(customers, np.int64),
        second=np.zeros(customers, np.int64),
        first_cost=np.zeros(customers),
        second_cost=np.zeros(customers),
        longest=np.zeros(len(groups.start) - 1),
        head=np.zeros(sites, np.int64),
        next=np.zeros(customers, np.int64),
        previous=np.zeros(customers, np.int64),
        gain=np.zeros(sites),
        loss=np.zeros(sites),
        queue=np.zeros(sites, np.int64),
        is_queued=np.zeros(sites, bool),
        journal=_new_journal(customers, sites),
        counts=counters(open=0, queue_start=0, queue_length=0, work=0, next_look=0),
        sums=scalars(cost=0, change=0, largest_cost=0),
    )


def load(tables: SparseTables, state: Ints) -> None:
    """Bring the tables to the open sites of `state`. There must be one, and none excluded."""
    is_open = state != CLOSED
    changed = np.flatnonzero(is_open != tables.is_open)
    is_near = len(changed) <= 2 + tables.counts["open"] // 3 and tables.counts["open"] > 0
    if is_near and tables.counts["work"] < WORK_PER_REBUILD:
        # Sites open before any closes, so that there always is one.
        _update(tables, changed[np.argsort(~is_open[changed], kind="stable")], False)
        if tables.sums["cost"] >= LEAST_SHARE * tables.sums["largest_cost"]:
            return
    for array in (tables.first_cost, tables.second_cost, tables.longest, tables.gain, tables.loss):
        array.fill(0.0)
    for numbers in (tables.counts, tables.sums):
        for name in numbers.dtype.names:
            numbers[name] = 0
    tables.first[:] = tables.second[:] = tables.head[:] = NOWHERE
    tables.is_open[:] = tables.is_queued[:] = False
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
    groups, costs, journal = tables.groups, tables.lists.costs, tables.journal
    opens = not tables.is_open[site]
    if not journal.has_site[site]:
        journal.has_site[site], journal.was_open[site] = True, not opens
        journal.sites[journal.counts["sites"]] = site
        journal.counts["sites"] += 1
    _switch(tables, site)
    if not groups.is_measured[site]:
        measure(groups, tables.lists, site)
    tables.counts["work"] += len(tables.longest)
    shortest, reach = groups.shortest[site], tables.longest
    for group in range(len(reach)):
        if shortest[group] > reach[group]:
            continue
        longest = 0.0
        tables.counts["work"] += 4 * (groups.start[group + 1] - groups.start[group])
        for place in range(groups.start[group], groups.start[group + 1]):
            customer = groups.members[place]
            first, second = tables.first[customer], tables.second[customer]
            near, far = tables.first_cost[customer], tables.second_cost[customer]
            if opens:
                cost = pair_cost(costs, customer, site)
                if cost < near:
                    first, second, near, far = site, first, cost, near
                elif cost < far or second == NOWHERE:
                    second, far = site, cost
            elif site in (first, second):
                first, second, near, far = _find_nearest(tables, customer)
            if first != tables.first[customer] or second != tables.second[customer]:
                _note(tables, customer)
                enqueue(tables, first)
                if first != tables.first[customer] and second != NOWHERE:
                    enqueue(tables, second)
                _set_customer(tables, customer, first, second, near, far)
            longest = max(longest, longest_line(costs, customer, far))
        reach[group] = longest


@leaf
def keep(tables: SparseTables) -> None:
    """Keep the changes in the journal, and empty it."""
    journal = tables.journal
    for place in range(journal.counts["customers"]):
        journal.has_customer[journal.customers[place]] = False
    for place in range(journal.counts["sites"]):
        journal.has_site[journal.sites[place]] = False
    journal.counts["customers"] = journal.counts["sites"] = 0
    tables.sums["cost"], tables.sums["change"] = tables.sums["cost"] + tables.sums["change"], 0.0
    tables.sums["largest_cost"] = max(tables.sums["largest_cost"], tables.sums["cost"])


@leaf
def undo(tables: SparseTables) -> None:
    """Go back to the last `keep`, and empty the queue."""
    journal = tables.journal
    for place in range(journal.counts["sites"]):
        site = journal.sites[place]
        if tables.is_open[site] != journal.was_open[site]:
            _switch(tables, site)
    for place in range(journal.counts["customers"]):
        customer = journal.customers[place]
        first, second = journal.first[customer], journal.second[customer]
        near, far = journal.first_cost[customer], journal.second_cost[customer]
        _set_customer(tables, customer, first, second, near, far)
    while tables.counts["queue_length"] > 0:
        dequeue(tables)
    tables.sums["change"] = 0.0
    keep(tables)


@inlined
def enqueue(tables: SparseTables, site: int) -> None:
    if not tables.is_queued[site]:
        tables.is_queued[site] = True
        end = tables.counts["queue_start"] + tables.counts["queue_length"]
        tables.queue[end % len(tables.queue)] = site
        tables.counts["queue_length"] += 1


@inlined
def dequeue(tables: SparseTables) -> int:
    """The site that has waited longest. It may have closed since."""
    site = tables.queue[tables.counts["queue_start"]]
    tables.counts["queue_start"] = (tables.counts["queue_start"] + 1) % len(tables.queue)
    tables.counts["queue_length"] -= 1
    tables.is_queued[site] = False
    return site


@inlined
def _switch(tables: SparseTables, site: int) -> None:
    """Change the site's state, and leave the customers as they are."""
    count = tables.counts["open"]
    if tables.is_open[site]:
        last = tables.opened[count - 1]
        tables.opened[tables.place[site]], tables.place[last] = last, tables.place[site]
    else:
        tables.opened[count], tables.place[site] = site, count
    sign = -1 if tables.is_open[site] else 1
    tables.is_open[site], tables.counts["open"] = sign > 0, count + sign
    tables.sums["change"] += sign * tables.fixed_cost[site]


@inlined
def _find_nearest(tables: SparseTables, customer: int) -> tuple[int, int, float, float]:
    opened = tables.opened[: tables.counts["open"]]
    first, second, near, far = two_nearest(tables.lists, customer, tables.is_open, opened)
    return first, second, near, min(far, tables.dearest[customer])


@inlined
def _note(tables: SparseTables, customer: int) -> None:
    journal = tables.journal
    if not journal.has_customer[customer]:
        journal.has_customer[customer] = True
        journal.customers[journal.counts["customers"]] = customer
        journal.counts["customers"] += 1
        journal.first[customer] = tables.first[customer]
        journal.second[customer] = tables.second[customer]
        journal.first_cost[customer] = tables.first_cost[customer]
        journal.second_cost[customer] = tables.second_cost[customer]


@inlined
def _set_customer(
    tables: SparseTables, customer: int, first: int, second: int, near: float, far: float
) -> None:
    """Give the customer these two nearest sites, at these costs."""
    lists = tables.lists
    old, old_near = tables.first[customer], tables.first_cost[customer]
    if near != old_near:
        low, high, sign = (old_near, near, 1.0) if near > old_near else (near, old_near, -1.0)
        start, end = entries_below(lists, customer, high)
        site, cost, gain = lists.site, lists.cost, tables.gain
        for entry in range(start, end):
            if cost[entry] >= high:
                break
            gain[site[entry]] += sign * (high - max(cost[entry], low))
        tables.sums["change"] += near - old_near
    if old != NOWHERE:
        tables.loss[old] -= tables.second_cost[customer] - old_near
    tables.loss[first] += far - near
    if old != first:
        if old != NOWHERE:
            before, after = tables.previous[customer], tables.next[customer]
            if before == NOWHERE:
                tables.head[old] = after
            else:
                tables.next[before] = after
            if after != NOWHERE:
                tables.previous[after] = before
        tables.previous[customer], tables.next[customer] = NOWHERE, tables.head[first]
        if tables.head[first] != NOWHERE:
            tables.previous[tables.head[first]] = customer
        tables.head[first] = customer
    tables.first[customer], tables.second[customer] = first, second
    tables.first_cost[customer], tables.second_cost[customer] = near, far
    group = tables.groups.group[customer]
    tables.longest[group] = max(tables.longest[group], longest_line(lists.costs, customer, far))
