"""From relaxed solutions to feasible ones, on the form with lists of near sites.

On a large instance the relaxed solution is right in most regions and fractional in some. So it is
not repaired as a whole: the best design takes over those of its pieces that pay, and is then kicked
at the sites on which it differs from the averaged relaxed solution.
"""

import numpy as np

from algorithms.compiled import Floats
from algorithms.forms.sites import OPEN
from algorithms.methods.lagrangian.primal_heuristic import PrimalHeuristic
from algorithms.search.landscape import Design
from algorithms.search.landscapes.near_sites_landscape import NearSitesLandscape

# A round costs as much as many dual steps, so only one call in this many makes one.
CALLS_A_ROUND = 5
# A thorough search ends after this many fresh designs in a row have brought nothing.
PATIENCE = 3
# A site is in doubt if its share differs from its state by more than this.
DOUBT = 0.03
# Rounding lowers each share by up to this part of it, so that each rounding is another design.
NOISE = 0.4


class NearSitesHeuristic(PrimalHeuristic):
    landscape: NearSitesLandscape
    _calls = 0

    def from_both(self, gap: float, *, thorough: bool) -> None:
        if thorough:
            self._search(PATIENCE)
        else:
            self.from_average(gap)

    def from_average(self, gap: float) -> None:
        self._calls += 1
        if self._calls % CALLS_A_ROUND == 0:
            self._round(self.best.copy(), self._rounded())

    def polish(self, patience: int) -> None:
        self._search(1 + patience // 8)

    def _search(self, patience: int) -> None:
        """Improve roundings of the relaxed solution, and mix each with the best design."""
        run, stalled = self.landscape.run, 0
        while stalled < patience and not run.should_stop():
            before, fresh = self.best, self._rounded()
            self._round(fresh, self._rounded())
            self._round(self.best.copy(), before if self.best is fresh else fresh)
            stalled = 0 if self.best.beats(before) else stalled + 1
            run.count()

    def _round(self, design: Design, donor: Design) -> None:
        doubtful = np.flatnonzero(np.abs(self._shares() - design.state) > DOUBT)
        kicks = min(len(doubtful) // 2, int(design.state.sum()))
        self.landscape.improve(design, kicks, donor, doubtful)
        if not self.best.beats(design):
            self.best = design
            self.landscape.offer(design)

    def _shares(self) -> Floats:
        shares = self._ascent.site_share
        return shares[:, OPEN] / np.maximum(shares.sum(axis=1), 1e-300)

    def _rounded(self) -> Design:
        """As many sites as the shares add up to, the most frequent first."""
        landscape, share = self.landscape, self._shares()
        noisy = share * (1 - NOISE * (share < 1) * landscape.rng.random(len(share)))
        design = landscape.blank()
        design.state[np.argsort(-noisy, kind="stable")[: max(round(share.sum()), 1)]] = OPEN
        landscape.assign(design)
        return design


HEURISTIC = NearSitesHeuristic
