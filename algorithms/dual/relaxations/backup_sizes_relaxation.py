"""A relaxation with few multipliers, for a large network with backups and pooling.

An unprotected primary diverts a fixed share of each demand. That share lies between two standard
*sizes*, and is a weighted mean of them. The customer asks for backups of those two sizes, with
those weights. A site's value is concave in the size of a backup, so its least value over the
standard sizes is no more than over the true shares, and the bound holds.

The rows, in the order of their multipliers, each with one for every customer:
- it has one primary;
- for each size, it gets as many backups of that size as it asks for;
- the shares of its demand add up to 1. The others imply this row, but with it the ascent takes
  half as many steps, because one multiplier then moves all that a customer pays.
"""

import math

import numpy as np

from algorithms.compiled import Floats
from algorithms.dual.relaxation import Relaxation, Rows
from algorithms.dual.relaxations.backup_sizes_subproblem import BackupSizesKernel
from algorithms.dual.relaxations.single_source_costs import cost_range
from algorithms.forms.single_source import SingleSource
from algorithms.search.landscape import Design
from algorithms.subproblems.option_groups import new_option_groups

# The number of sizes above 0. They are closer together near 0, as this power of an even spacing.
SIZES, SPACING = 8, 1.5


class BackupSizesRelaxation(Relaxation):
    roles = 2

    def __init__(self, net: SingleSource, shares: Floats) -> None:
        """`shares[site]` is the share of each demand that the site diverts."""
        self.rules, customers, sizes = net.rules, len(net.demand), _standard_sizes(shares)
        self.floor, self.ceiling = cost_range(net)
        smaller = np.maximum(np.searchsorted(sizes, shares) - 1, 0)
        options = customers * (len(sizes) + 1)
        self.kernel = BackupSizesKernel(
            demand=net.demand,
            cost=net.cost,
            unit_cost=net.unit_cost,
            pooling=net.pooling,
            kept=net.kept,
            sizes=sizes,
            smaller=smaller,
            larger_part=(shares - sizes[smaller]) / np.diff(sizes)[smaller],
            revenue=np.zeros((len(sizes), customers)),
            whole_revenue=np.zeros(customers),
            hull=np.zeros((customers, len(sizes)), np.int64),
            rise=np.zeros((customers, len(sizes))),
            reach=np.zeros(customers),
            primary_value=np.zeros(customers),
            customers=np.zeros(customers, np.int64),
            options=new_option_groups(customers, options, 1),
            option_row=np.zeros(options, np.int64),
        )
        weight = np.maximum(net.demand / net.demand.mean(), 0.05)
        rhs = np.repeat([1.0, *np.zeros(len(sizes) - 1), 1.0], customers)
        scale = np.outer([1.0, *sizes[1:], 1.0], weight).ravel()
        self.rows = Rows(rhs, np.full(len(rhs), -math.inf), np.full(len(rhs), math.inf), scale)

    def block_sizes(self) -> dict[str, int]:
        customers, sizes = len(self.kernel.demand), len(self.kernel.sizes) - 1
        return {"assignment": customers, "backup_size": sizes * customers, "flow": customers}

    def first_multipliers(self, design: Design) -> Floats:
        """Each unit pays for its nearest open site, and the mean marginal cost of pooling there."""
        kernel, multipliers = self.kernel, np.zeros(len(self.rows.rhs))
        if len(opened := np.flatnonzero(design.state)):
            unit_cost, demand = kernel.unit_cost[opened], kernel.demand
            load = np.bincount(unit_cost.argmin(axis=0), demand, len(opened))
            pooling = kernel.pooling[opened] @ np.sqrt(load) / (2 * demand.sum())
            multipliers[-len(demand) :] = demand * (unit_cost.min(axis=0) + pooling)
        return multipliers


def _standard_sizes(shares: Floats) -> Floats:
    """Rising sizes from 0 that span the shares. If these are few, they are the sizes."""
    distinct = np.unique(np.append(shares, 0.0))
    if len(distinct) <= SIZES + 1:
        return distinct if len(distinct) > 1 else np.array([0.0, 1.0])
    return distinct[-1] * np.linspace(0, 1, SIZES + 1) ** SPACING
