"""Improves a design one region at a time: a few neighbouring sites and their customers.

This is the scheme known as POPMUSIC, with annealing as the solver of each part. A small
instance is one region. It serves networks whose only limits are the capacities of their sites.
"""

import math
from functools import cached_property

import numpy as np

from algorithms import clock
from algorithms.compiled import Flags, Floats, Ints
from algorithms.forms.single_source import SingleSource
from algorithms.forms.sites import CLEARANCE, CLOSED, OPEN
from algorithms.search.deepest_search import DeepSearch
from algorithms.search.landscape import Design, Landscape
from algorithms.search.regions.region import Region, new_region
from algorithms.search.regions.region_annealing import Schedule, anneal

# A region has at most this many open sites and, unless it has only three sites, customers.
MOST_SITES, MOST_CUSTOMERS = 30, 400
# An instance within these numbers of open sites and of customers is one region.
WHOLE_SITES, WHOLE_CUSTOMERS = 90, 600
# The share of the regions that are in two pieces, so that a site can move a long way.
TWO_PIECE_SHARE = 0.3
# The work of one annealing, for each pair of a customer and a site: at first, and at most.
FIRST_EFFORT, MOST_EFFORT = 15.0, 4000.0
# Pairs beyond this many for each customer add no work.
MOST_SITES_COUNTED = 200
# After a sweep that gains less than this share of the cost, the effort is tripled.
SMALL_GAIN = 2e-3
# In units of a customer's typical regret: the range of the first temperature, and the last.
HOT, COLD = (0.12, 1.2), 0.05
# The same for overloading a site by a typical demand, and for each customer of a site that changes.
FIRST_PENALTY, ALLOWANCE = 1.5, 0.15


class RegionSearch(DeepSearch):
    """A deeper local search than the landscape's own, with the same `start` and `descend`."""

    def __init__(self, landscape: Landscape, net: SingleSource) -> None:
        super().__init__(landscape)
        self._net, self._rng = net, landscape.rng
        self._cost, self._fixed_cost = net.cost[OPEN - 1], net.rules.fixed_cost
        self._limit = net.capacity * (1 - CLEARANCE)
        self._usable = self._fixed_cost[:, OPEN] < math.inf
        self._cheap_sites = np.zeros((0, 0), np.int64)
        self._descents, self._best = 0, landscape.blank()

    def start(self) -> Design:
        """A good design from few sites. Each feasible stage is submitted on the way."""
        design = self._landscape.first_design()
        self._landscape.offer(design)
        self.descend(design)
        self._landscape.offer(design)
        return design

    def descend(self, design: Design) -> None:
        """Sweep over the regions, and again with more effort while the design is promising.

        It is promising if it is the best so far, or if the gain of one more sweep would make it so.
        """
        landscape = self._landscape
        landscape.repair(design)
        if not self._has_sound_sites(design):
            landscape.descend(design)
            if not self._has_sound_sites(design):
                return
        self._descents += 1
        # Short searches give variety, and only long ones settle tight instances. So the effort is
        # tripled for every second descent, again for every fourth, and so on.
        halvings = (self._descents & -self._descents).bit_length() - 1
        effort = min(FIRST_EFFORT * 3**halvings, MOST_EFFORT)
        while clock.now() < landscape.deadline:
            before = design.copy()
            is_whole = self._sweep(design, effort)
            landscape.offer(design)
            gain = before.cost - design.cost
            # The best design gets every effort before the search gives it up.
            is_stuck = not design.beats(before) and (
                effort == MOST_EFFORT or self._best.beats(design)
            )
            if design.beats(self._best):
                self._best = design.copy()
            elif is_whole or is_stuck or design.cost - gain > self._best.cost:
                break
            if is_whole or gain <= SMALL_GAIN * before.cost:
                effort = min(3 * effort, MOST_EFFORT)

    def _has_sound_sites(self, design: Design) -> bool:
        """Regions need sites that keep the rules, with a usable one for each customer."""
        return design.cost < math.inf and self._landscape.site_excess(design) == 0

    def _sweep(self, design: Design, effort: float) -> bool:
        """Solve regions until each customer has been in one. True if one held them all."""
        waiting = np.ones(len(design.primary), bool)
        if len(waiting) <= WHOLE_CUSTOMERS and np.count_nonzero(design.state) <= WHOLE_SITES:
            sites, customers = np.flatnonzero(self._usable), np.flatnonzero(waiting)
            self._solve(design, self._whole, sites, customers, effort)
            return True
        while waiting.any() and clock.now() < self._landscape.deadline:
            core = self._core(design, int(self._rng.choice(np.flatnonzero(waiting))))
            customers = np.flatnonzero(core[design.primary])
            sites = self._sites_near(design, core, customers)
            region = self._region(design, core, sites, customers)
            self._solve(design, region, sites, customers, effort)
            waiting[customers] = False
        return False

    @cached_property
    def _whole(self) -> Region:
        blank, everyone = self._landscape.blank(), np.arange(self._landscape.customers)
        blank.primary[:] = 0  # No customer is outside this region, so any site will do.
        return self._region(blank, self._usable, np.flatnonzero(self._usable), everyone)

    def _core(self, design: Design, centre: int) -> Flags:
        """The open sites that are nearest to the customer `centre`, or to it and a random one."""
        opened, centres = np.flatnonzero(design.state), [centre]
        if self._rng.random() < TWO_PIECE_SHARE:
            centres.append(int(self._rng.integers(len(design.primary))))
        rank = (
            self._cost[np.ix_(opened, np.array(centres))]
            .argsort(axis=0)
            .argsort(axis=0)
            .min(axis=1)
        )
        rank[opened == design.primary[centre]] = -1
        nearest = opened[rank.argsort(kind="stable")[:MOST_SITES]]
        served = np.bincount(design.primary, minlength=len(design.state))[nearest].cumsum()
        core = np.zeros(len(design.state), bool)
        core[nearest[: max(np.count_nonzero(served <= MOST_CUSTOMERS), 3)]] = True
        return core

    def _sites_near(self, design: Design, core: Flags, customers: Ints) -> Ints:
        """The `core`, and for each customer enough of its cheapest sites to hold two open ones."""
        sites = len(design.state)
        listed = min(3 + 2 * sites // int(np.count_nonzero(design.state)), sites)
        if listed > self._cheap_sites.shape[1]:
            self._cheap_sites = np.empty((len(design.primary), listed), np.int64)
            for customer, cost in enumerate(self._cost.T):
                usable_cost = np.where(self._usable, cost, math.inf)
                cheapest = usable_cost.argpartition(listed - 1)[:listed]
                self._cheap_sites[customer] = cheapest[usable_cost[cheapest].argsort()]
        near = core.copy()
        near[self._cheap_sites[customers, :listed]] = True
        return np.flatnonzero(near & self._usable)

    def _region(self, design: Design, core: Flags, sites: Ints, customers: Ints) -> Region:
        """Open sites outside the `core` stay open, and offer the room that they have left."""
        net, is_open = self._net, design.state != CLOSED
        outside = net.demand.copy()
        outside[customers] = 0
        room = self._limit - np.bincount(design.primary, outside, len(is_open))
        locked = (is_open & ~core) | (self._fixed_cost[:, CLOSED] == math.inf)
        others = np.count_nonzero(is_open) - np.count_nonzero(is_open[sites])
        fewest, most = net.rules.low[0], min(net.rules.high[0], len(is_open))
        return new_region(
            self._cost[np.ix_(sites, customers)],
            net.demand[customers],
            room[sites].clip(0),
            self._fixed_cost[sites, OPEN],
            locked[sites],
            (int(fewest - others), int(most - others)),
        )

    def _solve(
        self, design: Design, region: Region, sites: Ints, customers: Ints, effort: float
    ) -> None:
        """Anneal the region, and take the result into `design` unless that makes it worse."""
        landscape = self._landscape
        opened = design.state[sites] != CLOSED
        primary = np.searchsorted(sites, design.primary[customers])
        regret = typical_regret(region.cost_by_site[opened])
        schedule = Schedule(
            work=float(effort * len(customers) * min(len(sites), MOST_SITES_COUNTED)),
            hot=regret * HOT[0] * (HOT[1] / HOT[0]) ** self._rng.random(),
            cold=regret * COLD,
            penalty=FIRST_PENALTY * regret * len(customers) / (region.total_demand or 1.0),
            allowance=ALLOWANCE * regret * len(customers) / len(set(primary.tolist())),
        )
        anneal(region, opened, primary, schedule, landscape.seed(), landscape.deadline)
        trial = design.copy()
        trial.state[sites], trial.primary[customers] = opened, sites[primary]
        landscape.repair(trial)
        if not design.beats(trial):
            design.take(trial)


def typical_regret(cost: Floats) -> float:
    """What a customer loses at its second cheapest site, given `cost[open site, customer]`."""
    ranked = np.sort(cost, axis=0)
    regret = ranked[1] - ranked[0] if len(cost) > 1 else ranked[0]
    regret = regret[(regret > 0) & (regret < math.inf)]
    if not len(regret):
        return float(ranked[0].mean()) or 1.0
    # A few prohibitive costs must not set the scale.
    return float(np.minimum(regret, 10 * np.exp(np.log(regret).mean())).mean())
