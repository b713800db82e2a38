"""The single-source form: its relaxed rows, and multipliers to start from.

The rows, in the order of their multipliers:
- each customer i has one primary (λ_i);
- with backups, if i's primary is an unprotected r, some other site backs i up for r (μ_ri ≥ 0);
- where every open site must be a primary, it has a customer (ν_j ≥ 0);
- where there is an exposure budget, it holds (one multiplier ≥ 0).
"""

import math

import numpy as np

from algorithms.compiled import Floats
from algorithms.dual.node import Node
from algorithms.dual.relaxation import (
    Relaxation,
    Rows,
    are_whole,
    serving_rows,
)
from algorithms.dual.relaxations.single_source_costs import cost_range, diverted_shares
from algorithms.dual.relaxations.single_source_subproblem import (
    Offers,
    SingleSourceKernel,
    fix_links,
)
from algorithms.forms.single_source import SingleSource
from algorithms.forms.sites import NOWHERE, OPEN
from algorithms.per_model import load
from algorithms.search.landscape import Design
from algorithms.subproblems.knapsack import new_knapsack

# From this many sites, standard sizes of backups give the better bound in any reasonable time.
FEWEST_SITES_FOR_SIZES = 300


class SingleSourceRelaxation(Relaxation):
    def __init__(self, net: SingleSource) -> None:
        sites, customers = net.cost.shape[1:]
        self.rules, self.roles = net.rules, 2 if net.backup_state else 1
        width = sites if net.backup_state else 0
        options = customers * (width + 2)
        exposure_unit = net.exposure.max(axis=0).mean() if net.exposure.size else 1.0
        self.kernel = SingleSourceKernel(
            net=net,
            room=np.floor(net.capacity) if are_whole(net.demand, net.diverted) else net.capacity,
            staffing_row=customers * (1 + width),
            exposure_unit=float(exposure_unit),
            knapsack=new_knapsack(customers, options, 1),
            option_row=np.zeros(options, np.int64),
            offers=Offers(
                size=np.zeros(customers, np.int64),
                reach=np.zeros(customers),
                key=np.zeros((customers, width)),
                primary=np.zeros((customers, width), np.int64),
                terms=np.zeros((customers, width, 3)),
            ),
            relaxed_bound=np.zeros((sites, 3, 2)),
        )
        self.rows = self._rows()
        self.floor, self.ceiling = cost_range(net)
        is_linear = not (net.backup_state or net.pooling.any())
        self.whole = is_linear and are_whole(net.cost, net.rules.fixed_cost)

    def _rows(self) -> Rows:
        net, unit = self.kernel.net, self.kernel.exposure_unit
        typical = float(net.demand.mean()) or 1.0
        size = np.maximum(net.demand / typical, 0.05)
        serving = serving_rows(len(size), may_skip=False, scale=size)
        backing = np.maximum(net.failure[: len(net.diverted), None] * net.diverted / typical, 1e-3)
        staffing = np.full(len(net.capacity) if net.needs_primary else 0, 1.0)
        budget = [-net.exposure_budget / unit] if net.exposure.size else []
        scale = np.concatenate([0.5 * backing.ravel() ** 0.75, staffing, np.ones(len(budget))])
        rhs = np.concatenate([np.zeros(len(scale) - len(budget)), budget])
        others = Rows(rhs, np.zeros(len(rhs)), np.full(len(rhs), math.inf), scale)
        return Rows(*map(np.concatenate, zip(serving, others, strict=True)))

    def block_sizes(self) -> dict[str, int]:
        net = self.kernel.net
        return {
            "assignment": len(net.demand),
            "backup": net.diverted.size,
            "site_in_use": len(net.capacity) * net.needs_primary,
            "penalty_budget": min(net.exposure.size, 1),
        }

    def first_multipliers(self, design: Design) -> Floats:
        """The design's own costs: λ with a share of its sites' costs, μ at the nearest backup."""
        net, multipliers = self.kernel.net, np.zeros(len(self.rows.rhs))
        customers, served = len(net.demand), np.flatnonzero(design.primary != NOWHERE)
        primary = design.primary[served]
        own = net.cost[design.state[primary] - 1, primary, served]
        backups = np.flatnonzero(design.state >= net.backup_state)
        if net.backup_state and len(backups):
            nearest = np.sort(net.unit_cost[backups], axis=0)[:2]
            is_nearest = (net.unit_cost <= nearest[0]) & (design.state >= net.backup_state)[:, None]
            backing = net.failure[:, None] * net.diverted * np.where(is_nearest, *nearest[[-1, 0]])
            multipliers[customers : self.kernel.staffing_row] = backing.ravel()
            own += backing[primary, served] * (design.state[primary] == OPEN)
        if len(served) and design.cost < math.inf:
            weight = net.demand[served] + 0.2 * (net.demand.mean() or 1.0)
            multipliers[served] = own + (design.cost - own.sum()) * weight / weight.sum()
        if not (net.backup_state or net.pooling.any()) and self._count_binds(design):
            # The limit on the count is then all that a site costs, and no share above covers it.
            second = np.partition(net.cost[OPEN - 1, design.state == OPEN], 1, axis=0)[1, served]
            multipliers[served] += np.where(second < math.inf, second - own, 0.0).clip(0) / 2
        if net.backup_state:
            # A site too far to want the customer needs no μ, and each μ in play slows the steps.
            is_far = net.cost[OPEN - 1] > 1.2 * multipliers[:customers]
            multipliers[customers : self.kernel.staffing_row][is_far.ravel()] = 0.0
        return multipliers

    def _count_binds(self, design: Design) -> bool:
        """Whether the design's sites are free, several, and as many as the rules allow."""
        opened = np.flatnonzero(design.state)
        is_limited = 1 < len(opened) == self.rules.high[0] < len(design.state)
        return is_limited and not self.rules.fixed_cost[opened, OPEN].any()

    def fix_links(self, node: Node, multipliers: Floats, value: Floats, allowance: Floats) -> None:
        fix_links(self.kernel, node, multipliers, value, allowance)


def _relaxation(net: SingleSource) -> Relaxation:
    if len(net.capacity) >= FEWEST_SITES_FOR_SIZES and (shares := diverted_shares(net)) is not None:
        return load(f"{__package__}.backup_sizes_relaxation").BackupSizesRelaxation(net, shares)
    return SingleSourceRelaxation(net)


RELAXATION = _relaxation
