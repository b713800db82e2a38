"""Feasible solutions from relaxed ones, by construction alone: no move seeks a lower cost."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from algorithms.base_run import BaseRun
from algorithms.compiled import Floats, Ints
from algorithms.dual.dual_function import RelaxedSolution
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN, PROTECTED
from algorithms.search.landscape import Design, landscape_of

# How often the sites added to an infeasible design are doubled, once the run has a solution.
WIDENINGS = 2
# Random designs to try while it has none: at the first repair, and at each later one.
FIRST_RESTARTS, RESTARTS = 200, 2
# How many repaired costs are kept. An ascent meets the same relaxed solutions again and again.
MEMORY = 100_000


class GreedyRepair:
    """Repairs for one run. `start` is a design that needs no multipliers; it may be infeasible."""

    def __init__(self, run: BaseRun, form: Any) -> None:
        # Its own generator, so that a dual method is deterministic whatever the run's seed.
        self._landscape = landscape_of(run, form, np.random.default_rng(0))
        self._run = run
        self._costs: dict[int, float] = {}
        self.start = self._starting_design()

    def __call__(self, solutions: Sequence[RelaxedSolution]) -> float:
        """Submit a solution made from the relaxed ones. Returns its cost, or infinity if none."""
        relaxed = solutions[0] if len(solutions) == 1 else _rounded_average(solutions)
        key = hash((relaxed.state.tobytes(), relaxed.primary.tobytes(), relaxed.backup.tobytes()))
        if key in self._costs and self._run.solution is not None:
            return self._costs[key]
        design = self._from_relaxed(relaxed)
        if design.excess > 0 and self._run.solution is None:
            design = self._any_feasible(RESTARTS if self._costs else FIRST_RESTARTS)
        self._landscape.offer(design)
        if len(self._costs) > MEMORY:
            self._costs.clear()
        self._costs[key] = math.inf if design.excess > 0 else float(design.cost)
        return self._costs[key]

    def _starting_design(self) -> Design:
        """The fewest sites, with ever more of the cheapest others while that lowers the cost."""
        landscape = self._landscape
        best = self._completed(landscape.blank(landscape.first_design().state))
        failures = 0
        for design in self._widened(best, landscape.rules.fixed_cost):
            best, failures = (design, 0) if design.beats(best) else (best, failures + 1)
            if failures >= 2 and best.excess == 0:
                break
        return best

    def _from_relaxed(self, relaxed: RelaxedSolution) -> Design:
        """Keep the sites, and the customers that just one of them took. Place the others."""
        kept = self._landscape.blank(relaxed.state)
        kept.primary[:], kept.backup[:] = relaxed.primary, relaxed.backup
        designs = [kept]
        if (is_contested := relaxed.takers > 1).any():
            # Some landscapes place a customer worse than any site that wanted it, so both compete.
            designs.append(kept.copy())
            designs[1].primary[is_contested] = NOWHERE
        best = min(map(self._completed, designs), key=lambda design: design.rank)
        if best.excess > 0:
            tries = None if self._run.solution is None else WIDENINGS
            wider = islice(self._widened(best, relaxed.site_value), tries)
            best = next((design for design in wider if design.excess == 0), best)
        return self._without_idle_sites(best)

    def _completed(self, design: Design) -> Design:
        """`design`, with sites that keep their rules and every customer placed greedily."""
        if self._landscape.repair_sites(design):
            closed = np.flatnonzero(design.state == CLOSED)
            if self._landscape.may_skip and len(closed):
                # A customer without a site would stay so. One at a closed site is placed anew.
                design.primary[design.primary == NOWHERE] = closed[0]
            self._landscape.repair(design)
        return design

    def _widened(self, design: Design, value: Floats) -> Iterator[Design]:
        """Designs that open or protect 1, 2, 4, ... more sites, by least `value[site, state]`."""
        rules, state = self._landscape.rules, design.state
        is_step = (np.arange(3) > state[:, None]) & (rules.fixed_cost < math.inf)
        if np.count_nonzero(state) >= rules.high[0]:
            is_step[state == CLOSED] = False
        steps = np.argwhere(is_step)[np.argsort(value[is_step], kind="stable")]
        count = 1
        while count < 2 * len(steps) and self._run.seconds_left > 0:
            wider = self._landscape.blank(state)
            np.maximum.at(wider.state, *steps[:count].T)
            yield self._completed(wider)
            count *= 2

    def _without_idle_sites(self, design: Design) -> Design:
        """The better of `design`, and `design` without the sites that no customer uses."""
        may_close = self._landscape.rules.fixed_cost[:, CLOSED] < math.inf
        is_idle = ((design.state != CLOSED) & may_close)[: self._run.instance.sites]
        for sites in (design.primary, design.backup):
            is_idle[sites[sites != NOWHERE]] = False
        if not is_idle.any():
            return design
        lean = Design(design.state.copy(), design.primary.copy(), design.backup.copy())
        lean.state[np.flatnonzero(is_idle)] = CLOSED
        if self._landscape.site_excess(lean) == 0:
            self._landscape.repair(lean)
        return lean if lean.rank < design.rank else design

    def _any_feasible(self, restarts: int) -> Design:
        """The starting design, or else the first feasible one among random designs."""
        landscape, design = self._landscape, self.start
        for _ in range(restarts):
            if design.excess == 0 or self._run.seconds_left <= 0:
                break
            design = landscape.blank(self.start.state)
            landscape.perturb(design, int(landscape.rng.integers(landscape.sites)) + 1)
            opened = np.flatnonzero(design.state[: self._run.instance.sites])
            if len(opened):
                design.primary[:] = landscape.rng.choice(opened, landscape.customers)
            self._completed(design)
        return design


def _rounded_average(solutions: Sequence[RelaxedSolution]) -> RelaxedSolution:
    """The mean number of sites, the most frequent ones, and each customer's most frequent site."""
    states = np.array([solution.state for solution in solutions])
    share = np.array([(states >= state).mean(axis=0) for state in range(3)]).T
    ranking = np.argsort(-share[:, OPEN], kind="stable")
    opened = ranking[: round(share[:, OPEN].sum())]
    state = np.zeros(len(share), np.int64)
    state[opened] = np.where(2 * share[opened, PROTECTED] > share[opened, OPEN], PROTECTED, OPEN)
    primary = _most_frequent(np.array([solution.primary for solution in solutions]), state)
    backup = _most_frequent(np.array([solution.backup for solution in solutions]), state)
    return RelaxedSolution(state, -share, primary, backup, (primary != NOWHERE).astype(np.int64))


def _most_frequent(sites: Ints, state: Ints) -> Ints:
    """Each customer's most frequent open site in `sites[solution, customer]`, or NOWHERE."""
    counts = (sites != NOWHERE) & (state[sites] != CLOSED)
    if not counts.any():
        return np.full(sites.shape[1], NOWHERE)
    votes = np.zeros((sites.shape[1], len(state)), np.int32)
    np.add.at(votes, (np.nonzero(counts)[1], sites[counts]), 1)
    return np.where(counts.any(axis=0), votes.argmax(axis=1), NOWHERE)
