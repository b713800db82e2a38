"""The landscape of split demand, in which the sites settle the shares.

A design's `detail` is its Shares, whose multipliers start the next solve. It has no primaries, so a
crossover takes each site's state from either parent. With primaries it would open the sites of both
parents, and the best shares would then use them all, so that no child could have fewer.
"""

import math

import numpy as np

from algorithms.base_run import BaseRun
from algorithms.forms.sites import NOWHERE
from algorithms.forms.split_demand import SplitDemand
from algorithms.search.landscape import Design, Landscape
from algorithms.search.split_demand.greedy_sites import greedy_sites
from algorithms.search.split_demand.site_descent import descend_sites
from algorithms.subproblems.best_shares import Shares, best_shares, solution_of
from problems import Solution


class SplitDemandLandscape(Landscape):
    def __init__(self, run: BaseRun, form: SplitDemand, rng: np.random.Generator) -> None:
        super().__init__(run, form.rules, rng)
        self.form = form

    def first_design(self) -> Design:
        design = self.blank(greedy_sites(self.form))
        self.repair_sites(design)
        return design

    def repair(self, design: Design) -> None:
        """A chromosome cannot hold shares, so it gets the best ones for its sites."""
        known = design.detail
        multiplier = np.zeros(self.sites) if known is None or known.shortage else known.multiplier
        self._adopt(
            design, best_shares(self.form, design.state, multiplier, math.inf, self.deadline)
        )

    def assign(self, design: Design) -> None:
        self.repair(design)

    def descend(self, design: Design) -> None:
        keeps_rules = self.repair_sites(design)
        self.assign(design)
        if keeps_rules:
            effort = float(self.descent_work), self.deadline
            self._adopt(design, descend_sites(self.form, design.state, design.detail, *effort))

    def solution(self, design: Design) -> Solution:
        return solution_of(design.state, design.detail)

    def _adopt(self, design: Design, shares: Shares) -> None:
        design.detail, design.cost = shares, shares.cost
        # Rounded, since the same shortage is summed in many orders.
        shortage = shares.shortage and max(round(shares.shortage, 10), 1e-10)
        design.excess = shortage + self.site_excess(design)
        design.primary.fill(NOWHERE)


LANDSCAPE = SplitDemandLandscape
