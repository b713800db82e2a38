"""Descent by open, close and swap moves on the sparse tables."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Flags, Floats, inlined, leaf, now
from algorithms.forms.site_lists import SiteNumbers, entries_below
from algorithms.forms.sites import NOWHERE
from algorithms.search.near_sites.sparse_tables import (
    SparseTables,
    dequeue,
    toggle,
)

# The work between two looks at the clock.
WORK_PER_LOOK = 200_000


@by_reference
class Descent(NamedTuple):
    """The scratch space of a descent."""

    overlap: Floats  # [site]; all 0 between two uses.
    touched: SiteNumbers
    is_held: Flags  # [site]: whether it must stay as it is for now.
    deadline: Floats  # One entry.


def new_descent(sites: int) -> Descent:
    return Descent(
        np.zeros(sites), np.zeros(sites + 1, np.uint32), np.zeros(sites, bool), np.zeros(1)
    )


@inlined
def rounding(tables: SparseTables) -> float:
    """The largest change in cost that counts as none."""
    return 1e-12 * abs(tables.sums["cost"]) + 1e-12 * abs(tables.sums["change"])


@inlined
def is_late(tables: SparseTables, descent: Descent) -> bool:
    if tables.counts["work"] < tables.counts["next_look"]:
        return False
    if now() > descent.deadline[0]:
        return True
    tables.counts["next_look"] = tables.counts["work"] + WORK_PER_LOOK
    return False


@inlined
def sum_overlaps(tables: SparseTables, descent: Descent, leaving: int) -> tuple[int, float]:
    """Fill `overlap` for the open site `leaving`: (how many sites are `touched`, its loss)."""
    lists, overlap, touched = tables.lists, descent.overlap, descent.touched
    sites, costs = lists.site, lists.cost
    count, loss, work, customer = np.uint64(0), 0.0, 100, tables.head[leaving]
    while customer != NOWHERE:
        near, far = tables.first_cost[customer], tables.second_cost[customer]
        loss += far - near
        start, end = entries_below(lists, customer, far if far > near else 0.0)
        for entry in range(start, end if far > near else start):
            site, cost = sites[entry], costs[entry]
            if cost >= far:
                break
            touched[count] = site
            count += np.uint64(overlap[site] == 0)
            overlap[site] += far - max(cost, near)
            work += 1
        customer, work = tables.next[customer], work + 10
    tables.counts["work"] += work
    return int(count), loss


@leaf
def descend_queue(tables: SparseTables, descent: Descent, fewest: int, most: int) -> None:
    """Make the best move of each queued site, until the queue is empty or the time is up."""
    while tables.counts["queue_length"] > 0 and not is_late(tables, descent):
        site = dequeue(tables)
        if not tables.is_open[site]:
            continue
        touched, loss = sum_overlaps(tables, descent, site)
        count, closing = tables.counts["open"], tables.fixed_cost[site] - loss
        if tables.is_required[site] or descent.is_held[site]:
            closing = -math.inf
        best, entering, leaving = rounding(tables), NOWHERE, NOWHERE
        if count > fewest and closing > best:
            best, leaving = closing, site
        for place in range(touched):
            other = descent.touched[place]
            opening = tables.gain[other] - tables.fixed_cost[other]
            swapping = opening + (descent.overlap[other] + closing)
            descent.overlap[other] = 0.0
            opening = opening if count < most else -math.inf
            if max(opening, swapping) > best and not (
                tables.is_open[other] or descent.is_held[other]
            ):
                best, entering = max(opening, swapping), int(other)
                leaving = site if swapping > opening else NOWHERE
        if (entering != NOWHERE or leaving != NOWHERE) and not _move(tables, entering, leaving):
            # Rounding misled the tables. The site waits for a real change, or this would not end.
            while tables.counts["queue_length"] > 0:
                dequeue(tables)


@leaf
def descend_everywhere(tables: SparseTables, descent: Descent, fewest: int, most: int) -> None:
    """As `descend_queue`, and with the moves that open and close two sites far apart."""
    while True:
        descend_queue(tables, descent, fewest, most)
        opening, entering, closing, leaving = -math.inf, NOWHERE, -math.inf, NOWHERE
        gain, fixed_cost = tables.gain, tables.fixed_cost
        for site in range(len(gain)):
            if gain[site] - fixed_cost[site] > opening and not tables.is_open[site]:
                opening, entering = gain[site] - fixed_cost[site], site
        count = tables.counts["open"]
        for site in tables.opened[:count]:
            saving = fixed_cost[site] - tables.loss[site]
            if saving > closing and not tables.is_required[site]:
                closing, leaving = saving, site
        tables.counts["work"] += len(tables.gain)
        if count < most and opening > rounding(tables):
            leaving = NOWHERE
        elif count > fewest and closing > rounding(tables):
            entering = NOWHERE
        elif not opening + closing > rounding(tables):
            return
        if is_late(tables, descent) or not _move(tables, entering, leaving):
            return


@leaf
def _move(tables: SparseTables, entering: int, leaving: int) -> bool:
    """Make a move, either part of which may be NOWHERE. If it saves nothing, take it back."""
    enough = tables.sums["change"] - rounding(tables) / 2
    for step, site in enumerate((entering, leaving, leaving, entering)):
        if step == 2 and tables.sums["change"] < enough:
            return True
        if site != NOWHERE:
            toggle(tables, site)
    return False
