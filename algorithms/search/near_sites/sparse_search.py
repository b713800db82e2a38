"""Runs the compiled local search on one form with lists of near sites."""

import math
from functools import cached_property

import numpy as np

from algorithms.compiled import Ints
from algorithms.forms.near_sites import NearSites
from algorithms.forms.sites import CLOSED
from algorithms.search.landscape import Design
from algorithms.search.near_sites.customer_groups import CustomerGroups, customer_groups
from algorithms.search.near_sites.local_trials import Donor, Plan, try_all
from algorithms.search.near_sites.sparse_descent import new_descent
from algorithms.search.near_sites.sparse_tables import SparseTables, load, new_sparse_tables
from algorithms.search.near_sites.trial_book import new_trial_book

# The most sites in a piece of a donor, and how many of the pieces tried hold a site, on average.
LARGEST_PIECE, PIECES_A_SITE = 32, 4

ANYWHERE = _NONE = np.zeros(0, np.int64)
_NO_DONOR = Donor(np.zeros(0, bool), _NONE, _NONE, _NONE)


class SparseSearch:
    """The tables stay at the last result, so a search near it starts quickly."""

    def __init__(self, form: NearSites, rng: np.random.Generator) -> None:
        self._form, self._rng = form, rng
        self._usable_sites = np.flatnonzero(form.lists.is_usable)
        self._descent, self._book = new_descent(len(form.lists.is_usable)), new_trial_book()
        self._piece = np.zeros(LARGEST_PIECE, np.int64)

    @cached_property
    def groups(self) -> CustomerGroups:
        return customer_groups(self._form.lists)

    @cached_property
    def tables(self) -> SparseTables:
        return new_sparse_tables(self._form, self.groups)

    def improve(
        self,
        state: Ints,
        deadline: float,
        kicks: int,
        donor: Design | None = None,
        at: Ints = ANYWHERE,
    ) -> None:
        """Descend from `state`, which must keep the rules, and keep those local trials that pay.

        The trials copy pieces of `donor`, whose customers must be assigned. Then they make `kicks`
        random changes, each of which starts `at` one of those sites.
        """
        tables, rules = self.tables, self._form.rules
        if not np.array_equal(state != CLOSED, tables.is_open):
            self._book.change.fill(math.inf)
        load(tables, state)
        plan = Plan(*self._pieces(state, donor), kicks, at if len(at) else self._usable_sites, at)
        limits = int(rules.low[0]), int(min(rules.high[0], len(state)))
        self._descent.deadline[0], seed = deadline, int(self._rng.integers(2**31))
        try_all(tables, self._descent, self._book, plan, self._piece, *limits, seed)
        state[:] = tables.is_open

    def _pieces(self, state: Ints, donor: Design | None) -> tuple[Donor, Ints, Ints]:
        """(the donor, the seeds of its pieces, their sizes). Each size gets about the same work."""
        if donor is None:
            return _NO_DONOR, _NONE, _NONE
        customers = np.argsort(donor.primary, kind="stable")
        start = np.searchsorted(donor.primary[customers], np.arange(len(state) + 1))
        seeds = self._rng.permutation(np.flatnonzero(donor.state != state))
        sizes = (2 * (LARGEST_PIECE / 2) ** self._rng.random(len(seeds))).astype(np.int64)
        is_tried = self._rng.random(len(seeds)) * sizes < PIECES_A_SITE
        copied = Donor(donor.state != CLOSED, donor.primary, customers, start)
        return copied, seeds[is_tried], sizes[is_tried]
