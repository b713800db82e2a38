"""The landscape of the form with lists of near sites."""

import math
from functools import cached_property

import numpy as np

from algorithms import clock
from algorithms.base_run import BaseRun
from algorithms.compiled import Ints
from algorithms.forms.near_sites import NearSites, serve
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN
from algorithms.search.landscape import Design, Landscape
from algorithms.search.near_sites.coarse_search import CoarseSearch, has_few_open_sites
from algorithms.search.near_sites.sparse_search import ANYWHERE, SparseSearch


class NearSitesLandscape(Landscape):
    def __init__(self, run: BaseRun, form: NearSites, rng: np.random.Generator) -> None:
        super().__init__(run, form.rules, rng)
        self.form, self.search = form, SparseSearch(form, rng)
        self._first_state = self._state_of(form.first_sites)

    def first_design(self) -> Design:
        """Well-spread sites, as many as seem best. From a few, a descent would take far longer."""
        return self.blank(self._first_state)

    def repair(self, design: Design) -> None:
        design.cost = design.excess = math.inf
        if design.state.any():
            paid, _ = serve(self.form.lists, design.state, design.primary)
            fixed_cost = self.rules.fixed_cost[design.state != CLOSED, OPEN]
            design.cost = float(paid.sum() + fixed_cost.sum())
            design.excess = self.site_excess(design)

    def assign(self, design: Design) -> None:
        design.primary[:] = NOWHERE
        self.repair(design)

    def descend(self, design: Design) -> None:
        self.improve(design)

    def improve(
        self, design: Design, kicks: int = 0, donor: Design | None = None, at: Ints = ANYWHERE
    ) -> None:
        """As `SparseSearch.improve`. From the first design, a coarse search may come before it."""
        if self.repair_sites(design) and clock.now() < self.deadline:
            if has_few_open_sites(self.form) and np.array_equal(design.state, self._first_state):
                self._search_coarsely(design)
            self.search.improve(design.state, self.deadline, kicks, donor, at)
            design.primary[:] = self.search.tables.first
        self.repair(design)

    @cached_property
    def _coarse(self) -> CoarseSearch:
        return CoarseSearch(self.form, self.rng)

    def _search_coarsely(self, design: Design) -> None:
        trial = self.blank(self._state_of(self._coarse.good_sites(self.deadline)))
        for each in (design, trial):
            self.assign(each)
        if trial.beats(design):
            design.take(trial)

    def _state_of(self, sites: Ints) -> Ints:
        state = np.zeros(self.sites, np.int64)
        state[sites] = OPEN
        return state


LANDSCAPE = NearSitesLandscape
