"""Split demand: each customer's shares sum to 1 (λ_i), and a site solves a continuous knapsack."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints, vectorised
from algorithms.dual.node import Node
from algorithms.dual.relaxation import RECORD_SITE, SOLVE_SITE, Relaxation, serving_rows
from algorithms.forms.sites import CLOSED, OPEN
from algorithms.forms.split_demand import SplitDemand
from algorithms.search.landscape import Design
from algorithms.subproblems.best_shares import best_shares
from algorithms.subproblems.continuous_knapsack import Items, fill_knapsack, new_items


@by_reference
class SplitDemandKernel(NamedTuple):
    """The arrays by site describe each site's last exact solution."""

    cost: Floats  # [site, customer]
    demand: Floats
    room: Floats
    items: Items
    room_multiplier: Floats
    taken: Ints  # [site, place]: `whole` customers, then one of which it takes `share`.
    whole: Ints
    share: Floats


class SplitDemandRelaxation(Relaxation):
    roles = 0

    def __init__(self, form: SplitDemand) -> None:
        sites, customers = form.cost.shape
        self._form, self.rules = form, form.rules
        self.kernel = SplitDemandKernel(
            cost=form.cost,
            demand=form.demand,
            room=form.room,
            items=new_items(customers),
            room_multiplier=np.zeros(sites),
            taken=np.zeros((sites, customers), np.int64),
            whole=np.zeros(sites, np.int64),
            share=np.zeros(sites),
        )
        size = np.maximum(form.demand / (form.demand.mean() or 1.0), 0.05)
        self.rows = serving_rows(customers, may_skip=False, scale=np.sqrt(size))
        fixed_cost = form.rules.fixed_cost[:, OPEN]
        self._nearest = np.nan_to_num(form.cost.min(axis=0), posinf=0.0)
        self.floor = float(self._nearest.sum())
        dearest = form.cost.max(axis=0, where=form.cost < math.inf, initial=0).sum()
        self.ceiling = float(1.01 * (dearest + fixed_cost[fixed_cost < math.inf].sum())) or 1.0

    def first_multipliers(self, design: Design) -> Floats:
        """The design's transportation duals, and a share of the rest of its cost."""
        if design.excess > 0:
            return self._nearest.copy()
        form, opened = self._form, design.state == OPEN
        room_cost = design.detail.multiplier[opened, None] * form.demand
        paid = (form.cost[opened] + room_cost).min(axis=0)
        weight = form.demand + 0.2 * (form.demand.mean() or 1.0)
        return paid + (design.cost - paid.sum()) * weight / weight.sum()

    def leaf_bound(self, node: Node) -> float | None:
        if node.states.sum() > len(node.states):
            return None
        state = np.where(node.states[:, CLOSED], CLOSED, OPEN)
        return best_shares(self._form, state, np.zeros(len(state)), math.inf, math.inf).bound


@vectorised
def _relaxed_value(
    cost: Floats, multipliers: Floats, demand: Floats, room_multiplier: float
) -> float:
    total = 0.0
    for customer in range(len(cost)):
        reduced_cost = cost[customer] + room_multiplier * demand[customer] - multipliers[customer]
        total += reduced_cost if reduced_cost < 0 else 0.0
    return total


@SOLVE_SITE.of(SplitDemandKernel)
def _solve_site(
    kernel: SplitDemandKernel,
    node: Node,
    multipliers: Floats,
    site: int,
    state: int,
    exact: bool,
    picks: Ints,
) -> tuple[float, int]:
    cost, items, room = kernel.cost[site], kernel.items, kernel.room[site]
    if not exact:
        # Any multiplier of the room gives a lower bound, and the last one is nearly right.
        room_multiplier = kernel.room_multiplier[site]
        value = _relaxed_value(cost, multipliers, kernel.demand, room_multiplier)
        return value - room_multiplier * room, 0
    count = 0
    for customer in range(len(cost)):
        items.customer[count], items.gain[customer] = (
            customer,
            multipliers[customer] - cost[customer],
        )
        count += items.gain[customer] > 0
    gain, room_multiplier, whole, share = fill_knapsack(items, count, kernel.demand, room)
    kernel.room_multiplier[site] = room_multiplier
    kernel.whole[site], kernel.share[site] = whole, share
    for place in range(whole + (share > 0)):
        kernel.taken[site, place] = items.customer[place]
    return -gain, 0


@RECORD_SITE.of(SplitDemandKernel)
def _record_site(
    kernel: SplitDemandKernel,
    multipliers: Floats,
    site: int,
    state: int,
    picks: Ints,
    subgradient: Floats,
) -> None:
    taken, whole = kernel.taken[site], kernel.whole[site]
    for customer in taken[:whole]:
        subgradient[customer] -= 1
    if kernel.share[site] > 0:
        subgradient[taken[whole]] -= kernel.share[site]


RELAXATION = SplitDemandRelaxation
