"""Moves for forms in which a site's cost is a function of the set of customers that it serves.

A move of sites sends each customer that it concerns to the site of least marginal cost, by the
same linear estimate as the built-in descent uses. Only the sites that gain or lose a customer are
then evaluated again, exactly. A form supplies the two hooks for the type of its `costs`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Hook, Ints, leaf, specialised
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN
from algorithms.search.landscape import Design, Landscape
from algorithms.search.move_evaluator import ROUNDING, MoveCode, MoveEvaluator
from algorithms.search.move_kinds import REASSIGN
from algorithms.search.move_space import entering_and_leaving, keeps_rules


def _serve(costs: Any, site: int, members: Ints) -> tuple[float, float]:
    """(the whole cost of an open site with `members`, the `setting` that suits them)."""
    raise NotImplementedError


def _marginal(costs: Any, customer: int, site: int, setting: float) -> float:
    """What a customer adds to a site whose setting is held; at least `costs.cost` of the pair."""
    raise NotImplementedError


SERVE, MARGINAL = Hook(_serve), Hook(_marginal)
serve, marginal = SERVE.call, MARGINAL.call


@by_reference
class Clusters(NamedTuple):
    """A design by site, and scratch space for one move."""

    members: Ints  # The customers, site by site,
    start: Ints  # and where each site's begin.
    site_cost: Floats
    own_cost: Floats  # [customer]: its marginal cost where it is,
    plain_cost: Floats  # that cost without inventory,
    second: Ints  # its best other place,
    second_cost: Floats  # and its marginal cost there.
    movers: Ints
    target: Ints  # [customer]: where the move sends it.
    touched: Ints
    trial: Ints  # The members of one site after the move.


class SiteCostEvaluator(MoveEvaluator):
    """`costs` is a NamedTuple with `rules`, `cost[site, customer]` and `skip_cost`."""

    def __init__(self, landscape: Landscape, costs: Any) -> None:
        super().__init__(landscape, [REASSIGN])
        customers, sites = landscape.customers, landscape.sites
        self._costs = costs
        self._clusters = Clusters(
            members=np.zeros(customers, np.int64),
            start=np.zeros(sites + 2, np.int64),
            site_cost=np.zeros(sites),
            own_cost=np.zeros(customers),
            plain_cost=np.zeros(customers),
            second=np.zeros(customers, np.int64),
            second_cost=np.zeros(customers),
            movers=np.zeros(customers, np.int64),
            target=np.zeros(customers, np.int64),
            touched=np.zeros(sites, np.int64),
            trial=np.zeros(customers + 1, np.int64),
        )
        self._loaded: Design | None = None
        self._magnitude = 0.0

    def changes(self, design: Design, moves: Ints) -> Floats:
        self._load(design)
        return _changes(self._costs, self._clusters, design.state, design.primary, moves, False)

    def neighbour(self, design: Design, move: MoveCode) -> Design:
        self._load(design)
        trial = design.copy()
        _changes(self._costs, self._clusters, trial.state, trial.primary, np.array([move]), True)
        trial.cost = self._load(trial)
        return trial

    def affordable(self, kind: int) -> int:
        return (2_000_000 if kind == REASSIGN else 300_000) // self.landscape.customers + 8

    def rounding(self, design: Design) -> float:
        # A profit can be small beside the revenues and costs that make it up.
        self._load(design)
        return ROUNDING * self._magnitude

    def _load(self, design: Design) -> float:
        if design is self._loaded:
            return design.cost
        self._loaded = design
        cost, self._magnitude = _cluster(self._costs, self._clusters, design.state, design.primary)
        return cost


@specialised
def _cluster(costs: Any, clusters: Clusters, state: Ints, primary: Ints) -> tuple[float, float]:
    """Fill `clusters` for a design. Returns (its cost, the size of that cost's terms)."""
    start, total, magnitude = clusters.start, 0.0, 0.0
    for site in range(len(start)):
        start[site] = 0
    for site in primary:
        start[site + 2] += site != NOWHERE
    for site in range(len(state)):
        start[site + 2] += start[site + 1]
    for customer, site in enumerate(primary):
        clusters.target[customer] = site
        clusters.own_cost[customer] = clusters.plain_cost[customer] = costs.skip_cost
        clusters.second[customer], clusters.second_cost[customer] = NOWHERE, costs.skip_cost
        if site != NOWHERE:
            clusters.members[start[site + 1]] = customer
            start[site + 1] += 1
    for site in range(len(state)):
        clusters.site_cost[site] = 0.0
        if state[site] == CLOSED:
            continue
        members = clusters.members[start[site] : start[site + 1]]
        clusters.site_cost[site], setting = serve(costs, site, members)
        total += clusters.site_cost[site]
        magnitude += abs(clusters.site_cost[site])
        for customer, cost in enumerate(costs.cost[site]):
            if primary[customer] == site:
                clusters.own_cost[customer] = marginal(costs, customer, site, setting)
                clusters.plain_cost[customer], magnitude = cost, magnitude + abs(cost)
            elif cost < clusters.second_cost[customer]:
                cost = marginal(costs, customer, site, setting)
                if cost < clusters.second_cost[customer]:
                    clusters.second[customer], clusters.second_cost[customer] = site, cost
    return total, magnitude


@leaf
def _send_customers(
    costs: Any, clusters: Clusters, primary: Ints, entering: int, leaving: int
) -> int:
    """List the movers of a move of sites, with their targets. Returns how many there are."""
    count = 0
    if entering != NOWHERE:
        # The new site is set for those that are nearer to it, and for those that lose their site.
        cost = costs.cost[entering]
        for customer, site in enumerate(primary):
            if cost[customer] < clusters.plain_cost[customer] or site == leaving != NOWHERE:
                clusters.trial[count], count = customer, count + 1
        _, setting = serve(costs, entering, clusters.trial[:count])
        count = 0
        for customer, site in enumerate(primary):
            least = clusters.second_cost if site == leaving != NOWHERE else clusters.own_cost
            if cost[customer] < least[customer] and (
                marginal(costs, customer, entering, setting) < least[customer]
            ):
                clusters.movers[count], clusters.target[customer] = customer, entering
                count += 1
    if leaving != NOWHERE:
        for customer in clusters.members[clusters.start[leaving] : clusters.start[leaving + 1]]:
            if clusters.target[customer] == leaving:
                clusters.movers[count] = customer
                clusters.target[customer], count = clusters.second[customer], count + 1
    return count


@leaf
def _touch(clusters: Clusters, touched: int, site: int) -> int:
    for other in clusters.touched[:touched]:
        if other == site:
            return touched
    if site != NOWHERE:
        clusters.touched[touched], touched = site, touched + 1
    return touched


@leaf
def _change(
    costs: Any, clusters: Clusters, primary: Ints, movers: Ints, entering: int, leaving: int
) -> float:
    """The change in cost once the movers are at their targets."""
    change, touched = 0.0, 0
    for site in (entering, leaving):
        touched = _touch(clusters, touched, site)
    for customer in movers:
        change += costs.skip_cost if clusters.target[customer] == NOWHERE else 0.0
        touched = _touch(clusters, touched, primary[customer])
        touched = _touch(clusters, touched, clusters.target[customer])
    for site in clusters.touched[: touched if change < math.inf else 0]:
        count, members = 0, clusters.members[clusters.start[site] : clusters.start[site + 1]]
        for group in (members, movers):
            for customer in group:
                clusters.trial[count] = customer
                count += clusters.target[customer] == site
        new = 0.0 if site == leaving else serve(costs, site, clusters.trial[:count])[0]
        change += new - clusters.site_cost[site]
    return change


@specialised
def _changes(
    costs: Any, clusters: Clusters, state: Ints, primary: Ints, moves: Ints, make: bool
) -> Floats:
    """The change in cost of each move. With `make`, the one move changes the arrays too."""
    changes = np.empty(len(moves))
    for row in range(len(moves)):
        kind, first, second = moves[row, 0], moves[row, 1], moves[row, 2]
        changes[row], entering, leaving = math.inf, NOWHERE, NOWHERE
        if kind == REASSIGN and primary[first] != second:
            clusters.movers[0], clusters.target[first], count = first, second, 1
        elif kind != REASSIGN and keeps_rules(costs.rules, state, kind, first, second):
            entering, leaving = entering_and_leaving(kind, first, second)
            count = _send_customers(costs, clusters, primary, entering, leaving)
        else:
            continue
        movers = clusters.movers[:count]
        changes[row] = _change(costs, clusters, primary, movers, entering, leaving)
        for customer in movers:
            if make:
                primary[customer] = clusters.target[customer]
            clusters.target[customer] = primary[customer]
        for site, new in ((entering, OPEN), (leaving, CLOSED)):
            if make and site != NOWHERE:
                state[site] = new
    return changes
