"""From relaxed solutions to feasible ones."""

import numpy as np

from algorithms import clock
from algorithms.dual.node import BACKUP, PRIMARY
from algorithms.dual.relaxed_problem import RelaxedProblem
from algorithms.forms.sites import NOWHERE
from algorithms.methods.lagrangian.volume_ascent import Ascent
from algorithms.search.iterated_search import iterate
from algorithms.search.landscape import Design, Landscape

# On a large instance the ascent finds good sites sooner than a descent does, so descents are cut
# short. The first gets more, because poor first multipliers make every step slow.
FIRST_WORK, REPAIR_WORK = 3e8, 1e7
FIRST_SHARE_OF_TIME = 0.4


class PrimalHeuristic:
    """Keeps the best design, and submits it. A `gap` is between its cost and the bound."""

    def __init__(self, landscape: Landscape, dual: RelaxedProblem, ascent: Ascent) -> None:
        self.landscape, self._dual, self._ascent = landscape, dual, ascent
        self.best = landscape.blank()
        self._roles = len(ascent.link_share)
        self._tried: set[bytes] = set()

    def start(self) -> Design:
        """A first design, by local search alone."""
        landscape, deadline = self.landscape, self.landscape.deadline
        landscape.descent_work = FIRST_WORK
        landscape.deadline = clock.now() + FIRST_SHARE_OF_TIME * landscape.run.seconds_left
        self.best = landscape.start()
        landscape.descent_work, landscape.deadline = REPAIR_WORK, deadline
        return self.best

    def from_both(self, gap: float, *, thorough: bool) -> None:
        """Make designs from the averaged relaxed solution and from the last one."""
        relaxed = self._relaxed_design()
        for design in (self._averaged_design(), relaxed.copy()):
            if self.landscape.repair_sites(design):
                self._improve(design, gap, thorough)
        # Near the optimum it may be feasible as it is, and a search could only lead away.
        if self.landscape.repair_sites(relaxed):
            self.landscape.repair(relaxed)
            self._keep(relaxed)

    def from_average(self, gap: float) -> None:
        """Make one design from the averaged relaxed solution."""
        design = self._averaged_design()
        if self.landscape.repair_sites(design):
            self._improve(design, gap, thorough=False)

    def _improve(self, design: Design, gap: float, thorough: bool) -> None:
        """Assign customers. Moving sites costs far more, so only a promising design gets that."""
        self.landscape.assign(design)
        is_close = design.cost < self.best.cost + gap
        if thorough or design.beats(self.best) or (is_close and self._is_new(design)):
            self._keep(design.copy())
            self.landscape.descend(design)
            self._keep(design)

    def _is_new(self, design: Design) -> bool:
        """Whether its sites are seen for the first time. Later ones count ever more rarely."""
        seen = len(self._tried)
        self._tried.add(design.state.tobytes())
        return len(self._tried) > seen and (seen < 8 or seen % 8 == 0)

    def polish(self, patience: int) -> None:
        """Search around the best design."""
        if self.landscape.repair_sites(self.best):
            self._keep(iterate(self.landscape, self.best, 3, patience))

    def _keep(self, design: Design) -> None:
        if design.beats(self.best):
            self.best = design
            self.landscape.offer(design)

    def _relaxed_design(self) -> Design:
        """The last relaxed solution, with one site for a customer that several took."""
        dual = self._dual
        design = self.landscape.blank(dual.state)
        for site in np.flatnonzero(dual.state).tolist() if self._roles else ():
            state = dual.state[site]
            picks = dual.picks[site, state - 1, : dual.pick_count[site, state - 1]]
            is_primary = picks < len(design.primary)
            design.primary[picks[is_primary]] = site
            design.backup[picks[~is_primary] % len(design.primary)] = site
        return design

    def _averaged_design(self) -> Design:
        """Each site in its most frequent state, and each customer where it was taken most."""
        state = self._ascent.site_share.argmax(axis=1)
        design, opened = self.landscape.blank(state), np.flatnonzero(state)
        for role, genes in ((PRIMARY, design.primary), (BACKUP, design.backup)):
            if role < self._roles and len(opened):
                shares = self._ascent.link_share[role, opened]
                genes[:] = np.where(shares.any(axis=0), opened[shares.argmax(axis=0)], NOWHERE)
        return design
