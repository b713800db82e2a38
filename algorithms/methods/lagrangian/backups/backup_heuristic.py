"""From relaxed solutions to feasible ones, on a large network with backups.

There a descent is slow, and the budgets on sites trap it. But the relaxed solutions use only a few
of the sites, and tell what a unit of each limit is worth. So annealing on those sites is quick.
"""

import numpy as np

from algorithms.compiled import Floats, Ints
from algorithms.dual.node import PRIMARY
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN, SiteRules
from algorithms.methods.lagrangian.backups.site_annealing import Core, anneal, new_links
from algorithms.methods.lagrangian.primal_heuristic import PrimalHeuristic
from algorithms.search.landscape import Design
from algorithms.search.landscapes.single_source_landscape import SingleSourceLandscape

# The annealing has this many sites for each that the best design uses, up to a limit, and those
# sites themselves.
SITES_A_USED_ONE, MOST_SITES = 5, 200
# A site counts as unused if the relaxed solutions send it less than this share of any customer.
RARE = 0.01
# A site moves to one of this many sites that are nearest to one of its customers.
NEAR_SITES = 8
# Moves for each site: during the ascent, where one call in so many anneals, and after it.
QUICK_MOVES, CALLS_AN_ANNEALING, THOROUGH_MOVES = 100, 10, 350
# Below this relative gap the descents are doing well, and annealing waits for the ascent to stall.
SMALL_GAP = 0.01
# The range of the first temperature, in units of the cost for each used site.
HOT = (0.01, 0.04)


class BackupHeuristic(PrimalHeuristic):
    landscape: SingleSourceLandscape
    _calls = 0

    def from_both(self, gap: float, *, thorough: bool) -> None:
        super().from_both(gap, thorough=thorough)
        self._calls += 1
        is_due = self._calls % CALLS_AN_ANNEALING == 0 and gap > SMALL_GAP * self.best.cost
        if thorough or is_due:
            self._anneal(self._relaxed_design(), THOROUGH_MOVES if thorough else QUICK_MOVES)

    def polish(self, patience: int) -> None:
        """Anneal until that brings nothing, and then search on with a part of the patience."""
        stalled = 0
        while stalled < patience // 16:
            start = self._averaged_design() if stalled % 2 else self.best
            stalled = 0 if self._anneal(start, THOROUGH_MOVES) else stalled + 1
        super().polish(1 + patience // 4)

    def _anneal(self, start: Design, moves: int) -> bool:
        """Anneal from the sites that `start` uses. True if that gives a new best design."""
        landscape, before = self.landscape, self.best
        if not 0 < before.cost < np.inf or landscape.run.should_stop():
            return False
        used, starting = self._used_sites(before), self._used_sites(start)
        promising = self._ranking()[: min(SITES_A_USED_ONE * len(used), MOST_SITES)]
        sites = np.unique(np.r_[promising, used, starting])
        core, state = self._core(sites, len(used)), start.state[sites] * np.isin(sites, starting)
        temperature = before.cost / len(used) * np.exp(landscape.rng.uniform(*np.log(HOT)))
        links, trial, best = (new_links(state, landscape.customers) for _ in range(3))
        effort = moves * len(sites), landscape.seed(), landscape.deadline
        anneal(core, links, trial, best, self._penalties(core, temperature), temperature, *effort)
        design = landscape.blank()
        design.state[sites] = best.state
        for own, found in ((design.primary, best.primary), (design.backup, best.backup)):
            own[:] = np.where(found == NOWHERE, NOWHERE, sites[found])
        if landscape.repair_sites(design):
            for improve in (landscape.repair, landscape.assign, landscape.descend):
                improve(design)
                self._keep(design.copy())
        landscape.run.count()
        return self.best is not before

    def _used_sites(self, design: Design) -> Ints:
        """Those that have a customer, or are required."""
        required = np.flatnonzero(self.landscape.rules.fixed_cost[:, CLOSED] == np.inf)
        return np.setdiff1d(np.r_[design.primary, design.backup, required], NOWHERE)

    def _ranking(self) -> Ints:
        """The sites that the relaxed solutions use, and then the others by reduced cost."""
        use = self._ascent.link_share.max(axis=(0, 2))
        is_rare = use < RARE * use.max()
        return np.lexsort((-use, self._dual.reduced_cost[:, OPEN:].min(axis=1), is_rare))

    def _core(self, sites: Ints, used: int) -> Core:
        net = self.landscape.form
        slope, kept = self._slopes(sites, used), net.kept[sites]
        load = np.stack([kept, np.ones(len(sites))])[:, :, None] * net.demand
        primary_cost = net.cost[:, sites] + slope[:, None] * load
        exposure, budget, worth = np.zeros_like(load[0]), 0.0, 0.0
        if 0 < net.exposure_budget < np.inf:
            exposure, budget = net.exposure[sites], net.exposure_budget
            # The last row is that of the exposure, divided by some unit.
            worth = float(-self._ascent.center[-1] * self._dual.rows.rhs[-1] / budget)
            primary_cost[OPEN - 1] += worth * exposure
        unit_cost = net.unit_cost[sites] + slope[:, None]
        return Core(
            rules=self._rules(sites),
            backup_state=net.backup_state,
            dearest=2 * self.best.cost,
            primary_cost=np.ascontiguousarray(primary_cost.T),
            backup_weight=np.ascontiguousarray(net.failure[sites] * net.diverted[sites].T),
            unit_cost=np.ascontiguousarray(unit_cost.T),
            least_cost=primary_cost.min(axis=0),
            unit_cost_by_site=unit_cost,
            demand=net.demand,
            kept=kept,
            pooling=net.pooling[sites],
            slope=slope,
            exposure=np.ascontiguousarray(exposure.T),
            exposure_budget=budget,
            exposure_worth=worth,
            near_sites=np.ascontiguousarray(unit_cost.argsort(axis=0)[:NEAR_SITES].T),
        )

    def _slopes(self, sites: Ints, used: int) -> Floats:
        """The marginal cost of pooling, at the load that each site had in the relaxed solutions."""
        net, share = self.landscape.form, self._ascent.link_share[PRIMARY, sites]
        load = share @ net.demand / np.maximum(share.max(axis=1), 1e-300)
        load[load == 0] = net.demand.sum() / used or 1.0
        return net.pooling[sites] / (2 * np.sqrt(load))

    def _rules(self, sites: Ints) -> SiteRules:
        """Where a site may stand idle at no cost, the least number of sites is made up later."""
        net = self.landscape.form
        fixed_cost, low = net.rules.fixed_cost, net.rules.low.copy()
        if not net.needs_primary and np.count_nonzero(fixed_cost[:, OPEN] == 0) >= low[0]:
            low[0] = 0
        weight = np.ascontiguousarray(net.rules.weight[:, sites])
        return SiteRules(fixed_cost[sites], weight, low, net.rules.high)

    def _penalties(self, core: Core, temperature: float) -> Floats:
        """For a unit beyond each rule: its multiplier, and a little more."""
        weight = core.rules.weight.max(axis=2).mean(axis=1)
        more = 0.1 * temperature / np.where(weight > 0, weight, 1.0)
        return np.minimum(np.abs(self._dual.knapsack.options.multiplier), 1e4 * more) + more
