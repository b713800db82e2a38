"""Trials that change a few neighbouring sites, descend from there, and are kept if they pay.

The change is a random kick, or a connected piece of the difference from another design, the donor.
"""

from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Flags, Ints, compiled, inlined, leaf
from algorithms.forms.sites import NOWHERE
from algorithms.search.near_sites.sparse_descent import (
    Descent,
    descend_everywhere,
    descend_queue,
    is_late,
)
from algorithms.search.near_sites.sparse_tables import (
    SparseTables,
    enqueue,
    keep,
    toggle,
)
from algorithms.search.near_sites.trial_book import TrialBook, settle

# The share of kicks that only open a site, and that only close one. The others swap two.
OPENING_KICKS = CLOSING_KICKS = 0.3
# A kick takes the most promising of up to this many random sites.
TOURNAMENT = 3
# The share of the pieces that are cut short which may change the number of open sites.
UNEVEN_PIECES = 0.33


@by_reference
class Donor(NamedTuple):
    """A design whose sites may be copied. Their number need not keep the rules."""

    is_open: Flags
    primary: Ints
    customers: Ints  # Site by site.
    start: Ints  # [site]: its first place in `customers`. A last entry ends the last site.


@by_reference
class Plan(NamedTuple):
    """The trials to make: a piece from each of `seeds`, then `kicks` kicks."""

    donor: Donor
    seeds: Ints  # Sites.
    sizes: Ints  # The most sites in each seed's piece.
    kicks: int
    entering: Ints  # The sites that a kick may open. One that is listed twice is twice as likely.
    leaving: Ints  # The same for closing. If it is empty, any open site may close.


@compiled
def try_all(
    tables: SparseTables,
    descent: Descent,
    book: TrialBook,
    plan: Plan,
    piece: Ints,
    fewest: int,
    most: int,
    seed: int,
) -> None:
    """Descend, make the trials of `plan`, and descend again. `piece` is scratch space."""
    np.random.seed(seed)
    trials = len(plan.seeds) + plan.kicks
    for trial in range(trials + 1):
        if trial == 0 or trial == trials:
            descend_everywhere(tables, descent, fewest, most)
            keep(tables)
        tables.counts["work"] += 100
        if trial == trials or is_late(tables, descent):
            return
        before = tables.counts["open"]
        if trial < len(plan.seeds):
            size = _copy_piece(tables, descent, plan, trial, piece)
        else:
            size = _kick(tables, plan, piece)
        if size == 0:
            continue
        count = tables.counts["open"]
        low, high = (fewest, most) if fewest < before < most else (count, count)
        if trial >= len(plan.seeds):
            # The kicked sites are held at first, or the descent would often just undo the kick.
            for site in piece[:size]:
                descent.is_held[site] = True
            descend_queue(tables, descent, low, high)
            for site in piece[:size]:
                descent.is_held[site] = False
                enqueue(tables, site)
        descend_queue(tables, descent, low, high)
        settle(tables, descent, book, before, fewest, most)


@inlined
def _any(sites: Ints) -> int:
    return sites[int(np.random.random() * len(sites))]


@leaf
def _kick(tables: SparseTables, plan: Plan, piece: Ints) -> int:
    """Open a site, close one, or swap two neighbours. Lists them in `piece`; returns how many."""
    draw, size, site, best = np.random.random(), 0, NOWHERE, -np.inf
    opens = draw >= CLOSING_KICKS
    leaving = plan.leaving if len(plan.leaving) else tables.opened[: tables.counts["open"]]
    # The best of a few is taken, so that promising sites are tried more often.
    for _ in range(1 + int(np.random.random() * TOURNAMENT)):
        other = _any(plan.entering if opens else leaving)
        cost = tables.fixed_cost[other]
        saving = tables.gain[other] - cost if opens else cost - tables.loss[other]
        if saving > best and _may_toggle(tables, other) and tables.is_open[other] != opens:
            site, best = other, saving
    while site != NOWHERE:
        toggle(tables, site)
        piece[size], size, site = site, size + 1, NOWHERE
        if size == 1 and draw < 1 - OPENING_KICKS and opens and tables.counts["queue_length"] > 1:
            # The queue holds the sites whose customers have felt the opening.
            best = -np.inf
            for _ in range(1 + int(np.random.random() * TOURNAMENT)):
                place = int(np.random.random() * tables.counts["queue_length"])
                other = tables.queue[(tables.counts["queue_start"] + place) % len(tables.queue)]
                saving = tables.fixed_cost[other] - tables.loss[other]
                if saving > best and other != piece[0] and _may_toggle(tables, other):
                    site, best = other, saving
    return size


@inlined
def _may_toggle(tables: SparseTables, site: int) -> bool:
    if tables.is_open[site]:
        return tables.counts["open"] > 1 and not tables.is_required[site]
    return tables.fixed_cost[site] < np.inf


@leaf
def _copy_piece(tables: SparseTables, descent: Descent, plan: Plan, trial: int, piece: Ints) -> int:
    """Give the donor's states to some connected sites. Lists them in `piece`; returns how many.

    Two sites are connected if a customer has one here and the other in the donor. The piece opens
    as many sites as it closes, give or take one.
    """
    donor, is_open, is_listed = plan.donor, tables.is_open, descent.is_held
    piece[0], size, done, balance = plan.seeds[trial], 1, 0, 0
    if is_open[piece[0]] == donor.is_open[piece[0]]:
        return 0
    is_listed[piece[0]] = True
    while done < size:
        site, done = piece[done], done + 1
        balance += -1 if is_open[site] else 1
        place, customer = donor.start[site], tables.head[site]
        while size < plan.sizes[trial]:
            if is_open[site] and customer != NOWHERE:
                other, customer = donor.primary[customer], tables.next[customer]
            elif not is_open[site] and place < donor.start[site + 1]:
                other, place = tables.first[donor.customers[place]], place + 1
            else:
                break
            if other != NOWHERE and is_open[other] != donor.is_open[other] and not is_listed[other]:
                piece[size], size, is_listed[other] = other, size + 1, True
    allowed = 1 if size < plan.sizes[trial] or np.random.random() < UNEVEN_PIECES else 0
    for place in range(size - 1, -1, -1):
        site = piece[place]
        is_listed[site] = False
        if abs(balance) > allowed and (balance < 0) == is_open[site]:
            balance += 1 if is_open[site] else -1
            piece[place], size = piece[size - 1], size - 1
    for opens in (True, False):
        for site in piece[:size]:
            if donor.is_open[site] == opens and _may_toggle(tables, site):
                toggle(tables, site)
    return size
