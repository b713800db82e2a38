"""The relaxation of the uncapacitated form, along each customer's list of near sites.

A pair counts only if it costs less than the customer's multiplier, and `entries_below` gives all
such pairs whatever the multiplier is. So the bound is that of the full instance.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Flags, Floats, Ints, inlined, leaf
from algorithms.dual.node import Node
from algorithms.dual.relaxation import Relaxation, Rows, are_whole
from algorithms.dual.relaxed_problem import EVALUATE, RelaxedProblem
from algorithms.forms.near_sites import NearSites, serve
from algorithms.forms.pair_costs import are_whole_costs, dearest_costs, pair_cost
from algorithms.forms.site_lists import SiteLists, entries_below
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN, PROTECTED
from algorithms.search.landscape import Design

EPSILON = float(np.finfo(float).eps)
# A great circle is computed otherwise than by the referee, and may differ by this share of the
# globe's diameter.
GREAT_CIRCLE_ERROR = 4e-15


@by_reference
class NearSitesKernel(NamedTuple):
    lists: SiteLists
    saving: Floats  # [site]: Σ max(multiplier − cost, 0) over the customers.
    ranked: Floats  # Scratch space for the values of the sites that are not fixed.
    is_chosen: Flags
    chosen: Ints
    error: float  # The most by which a solution's cost here can exceed the referee's.


class NearSitesRelaxation(Relaxation):
    roles = 0

    def __init__(self, form: NearSites) -> None:
        self.rules, costs, sites = form.rules, form.lists.costs, len(form.rules.fixed_cost)
        error = GREAT_CIRCLE_ERROR * costs.diameter * float(costs.weight.sum())
        scratch = np.zeros(sites), np.zeros(sites), np.zeros(sites, bool), np.zeros(sites, np.int64)
        self.kernel = NearSitesKernel(form.lists, *scratch, error)
        fixed_cost = form.rules.fixed_cost[:, OPEN]
        self.floor = float(fixed_cost.min())
        self.whole = are_whole_costs(costs) and are_whole(fixed_cost)
        state = np.zeros(sites, np.int64)
        state[form.first_sites] = OPEN
        # A customer without demand costs nothing anywhere, so its best multiplier is 0.
        limit = np.where(costs.weight > 0, math.inf, 0.0)
        scale = _step_scale(self._estimate(state))
        self.rows = Rows(np.ones(len(limit)), 0.0 - limit, limit, scale)

    def first_multipliers(self, design: Design) -> Floats:
        return self._estimate(design.state)

    def _estimate(self, state: Ints) -> Floats:
        """Each customer's cost, and its share of what its site is worth.

        A site is worth its fixed cost. If no more may open, it is worth at least what one more
        would save, which in the plane is half the cost of a site's customers. They share that in
        proportion to what they would lose at their second site.
        """
        lists, is_open = self.kernel.lists, state != CLOSED
        primary = np.full(len(lists.start), NOWHERE)
        near, far = serve(lists, state, primary)
        loss = np.minimum(far, dearest_costs(lists.costs)) - near
        worth = self.rules.fixed_cost[:, OPEN]
        if is_open.sum() >= self.rules.high[0]:
            worth = worth + max(0.5 * near.sum() / is_open.sum() - worth[is_open].mean(), 0.0)
        site_loss = np.bincount(primary, loss)[primary]
        return near + loss * (np.minimum(worth[primary], site_loss) / np.maximum(site_loss, 1e-300))


def _step_scale(multipliers: Floats) -> Floats:
    """Steps in proportion to the multipliers, which differ widely between town and country."""
    size = np.maximum(multipliers, 0.0)
    if not size.any():
        return np.ones(len(size))
    size += 0.1 * np.median(size[size > 0])
    return size / size.mean()


@EVALUATE.of(NearSitesKernel)
def _evaluate(
    kernel: NearSitesKernel,
    node: Node,
    relaxed: RelaxedProblem,
    multipliers: Floats,
    thorough: bool,
) -> float:
    lists, saving, value = kernel.lists, kernel.saving, relaxed.value
    sites, costs = lists.site, lists.cost
    for site in range(len(saving)):
        saving[site] = 0.0
    bound, size, pairs = 0.0, 0.0, 0
    for customer, multiplier in enumerate(multipliers):
        bound, size = bound + multiplier, size + abs(multiplier)
        start, end = entries_below(lists, customer, multiplier)
        for entry in range(start, end):
            if costs[entry] >= multiplier:
                break
            saving[sites[entry]] += multiplier - costs[entry]
            pairs += 1
    for site in range(len(saving)):
        opening = relaxed.rules.fixed_cost[site, OPEN] - saving[site]
        value[site, CLOSED] = 0.0 if node.states[site, CLOSED] else math.inf
        value[site, OPEN] = opening if node.states[site, OPEN] else math.inf
        value[site, PROTECTED] = relaxed.reduced_cost[site, PROTECTED] = math.inf
    if not _choose_sites(kernel, relaxed):
        return math.inf

    # No sum has more terms than there are customers and sites, which bounds its rounding error.
    # A site that was not chosen counts too, if its error could have decided that.
    share, count, constant = EPSILON * (len(multipliers) + len(saving) + 8), 0, bound
    for site in range(len(saving)):
        kernel.is_chosen[site] = relaxed.state[site] == OPEN
        if kernel.is_chosen[site]:
            kernel.chosen[count], count = site, count + 1
            bound += value[site, OPEN]
            size += saving[site] + relaxed.rules.fixed_cost[site, OPEN]
        elif relaxed.reduced_cost[site, OPEN] <= share * saving[site]:
            size += saving[site]
    is_few = 4 * count * len(multipliers) < pairs
    for customer, multiplier in enumerate(multipliers):
        takers = _takers(kernel, customer, multiplier, count if is_few else 0)
        relaxed.subgradient[customer] = 1 - takers if lists.costs.weight[customer] > 0 else 0
    error = share * size + kernel.error
    relaxed.totals["constant"] = constant - error
    relaxed.totals["linear_bound"] = relaxed.totals["bound"] = bound - error
    return bound - error


@inlined
def _takers(kernel: NearSitesKernel, customer: int, multiplier: float, few: int) -> int:
    """How many chosen sites take the customer. If there are only `few`, each of them is asked."""
    lists, takers = kernel.lists, 0
    for site in kernel.chosen[:few]:
        takers += pair_cost(lists.costs, customer, site) < multiplier
    if few == 0:
        start, end = entries_below(lists, customer, multiplier)
        for entry in range(start, end):
            if lists.cost[entry] >= multiplier:
                break
            takers += kernel.is_chosen[lists.site[entry]]
    return takers


@leaf
def _choose_sites(kernel: NearSitesKernel, relaxed: RelaxedProblem) -> bool:
    """As `choose_states` under a rule on the count alone, in linear time. False if none fits."""
    value, ranked, free, forced, paying = relaxed.value, kernel.ranked, 0, 0, 0
    for site in range(len(ranked)):
        if value[site, CLOSED] == math.inf:
            if value[site, OPEN] == math.inf:
                return False
            forced += 1
        elif value[site, OPEN] < math.inf:
            ranked[free], free = value[site, OPEN], free + 1
            paying += value[site, OPEN] < 0
    fewest, most = relaxed.rules.low[0] - forced, relaxed.rules.high[0] - forced
    if max(fewest, 0) > min(most, free):
        return False
    count = int(min(max(paying, fewest), most))
    _partition(ranked[:free], count)
    last_in, first_out, ties = -math.inf, math.inf, 0
    for place in range(count):
        last_in = max(last_in, ranked[place])
    for place in range(count):
        ties += ranked[place] == last_in
    for place in range(count, free):
        first_out = min(first_out, ranked[place])
    # What is regained by making room for another site, and what it costs to replace one.
    regained = last_in if count == most else max(last_in, 0.0)
    replacement = first_out if count == fewest else min(first_out, 0.0)
    for site in range(len(ranked)):
        opening, is_forced = value[site, OPEN], value[site, CLOSED] == math.inf
        is_tied = opening == last_in and ties > 0 and not is_forced
        ties -= is_tied
        if is_forced or opening < last_in or is_tied:
            relaxed.state[site], relaxed.reduced_cost[site, OPEN] = OPEN, 0.0
            relaxed.reduced_cost[site, CLOSED] = math.inf if is_forced else replacement - opening
        else:
            relaxed.state[site], relaxed.reduced_cost[site, CLOSED] = CLOSED, 0.0
            relaxed.reduced_cost[site, OPEN] = opening - regained
    return True


@leaf
def _partition(values: Floats, count: int) -> None:
    """Move the `count` least values to the front, by Hoare's selection."""
    low, high = 0, len(values) - 1
    while low < high and low <= count <= high:
        pivot, left, right = values[(low + high) // 2], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        low, high = (low, right) if count <= right else (left, high)


RELAXATION = NearSitesRelaxation
