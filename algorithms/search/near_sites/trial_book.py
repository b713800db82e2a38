"""Decides on a trial: keep it, undo it, or pair it with an earlier trial elsewhere.

Where the number of open sites is fixed, a trial that adds a site in one region is of use only with
one that drops a site in another. The book holds the best of both kinds until a pair saves money.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints, leaf
from algorithms.search.near_sites.sparse_descent import Descent, descend_queue, rounding
from algorithms.search.near_sites.sparse_tables import (
    SparseTables,
    keep,
    toggle,
    undo,
)

# How many trials of each kind the book holds, and the most sites that one may change.
TRIALS, MOST_SITES = 32, 64


@by_reference
class TrialBook(NamedTuple):
    """A trial's kind is 0 if it drops a site, and 1 if it adds one."""

    change: Floats  # [kind, trial]; infinite for an empty place.
    length: Ints  # [kind, trial]
    sites: Ints  # [kind, trial, place]: a site that it opens, or ~site for one that it closes.


def new_trial_book() -> TrialBook:
    shape = 2, TRIALS
    sites = np.zeros((*shape, MOST_SITES), np.int64)
    return TrialBook(np.full(shape, math.inf), np.zeros(shape, np.int64), sites)


@leaf
def settle(
    tables: SparseTables, descent: Descent, book: TrialBook, before: int, fewest: int, most: int
) -> None:
    """Keep the trial in the journal if it costs nothing. It began with `before` sites open."""
    count, change = tables.counts["open"], tables.sums["change"]
    if fewest <= count <= most and change <= 0:
        keep(tables)
        return
    if abs(count - before) == 1 and not fewest < before < most:
        kind = int(count > before)
        trial = _enter(tables, book, kind)
        if _apply_best(tables, book, 1 - kind):
            descend_queue(tables, descent, before, before)
            if tables.sums["change"] < -rounding(tables):
                if trial >= 0:
                    book.change[kind, trial] = math.inf
                keep(tables)
                return
    undo(tables)


@leaf
def _enter(tables: SparseTables, book: TrialBook, kind: int) -> int:
    """Write the journal's trial over the worst of its kind, if it is better: its place, or -1."""
    change, worst, length = tables.sums["change"], 0, 0
    for trial in range(TRIALS):
        if book.change[kind, trial] > book.change[kind, worst]:
            worst = trial
    if change >= book.change[kind, worst]:
        return -1
    book.change[kind, worst] = math.inf
    for site in tables.journal.sites[: tables.journal.counts["sites"]]:
        if tables.is_open[site] != tables.journal.was_open[site]:
            if length == MOST_SITES:
                return -1
            book.sites[kind, worst, length] = site if tables.is_open[site] else ~site
            length += 1
    for trial in range(TRIALS):
        is_alike = abs(book.change[kind, trial] - change) <= rounding(tables)
        for place in range(length if is_alike else 0):
            if book.sites[kind, worst, place] == book.sites[kind, trial, 0]:
                return trial
    book.change[kind, worst], book.length[kind, worst] = change, length
    return worst


@leaf
def _apply_best(tables: SparseTables, book: TrialBook, kind: int) -> bool:
    """Take from the book the best trial of a kind that still fits, and make it if it would pay."""
    while True:
        best = 0
        for trial in range(TRIALS):
            if book.change[kind, trial] < book.change[kind, best]:
                best = trial
        if not book.change[kind, best] + tables.sums["change"] < -rounding(tables):
            return False
        book.change[kind, best] = math.inf
        sites, fits = book.sites[kind, best, : book.length[kind, best]], True
        for site in sites:
            fits &= tables.is_open[max(site, ~site)] == (site < 0)
        if fits:
            for opens in (True, False):
                for site in sites:
                    if (site >= 0) == opens:
                        toggle(tables, max(site, ~site))
            return True
