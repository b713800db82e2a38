"""Capacitated facility location in which several sites may share a customer's demand."""

from collections.abc import Iterator
from dataclasses import fields
from functools import wraps
from typing import Any, NamedTuple

import numpy as np

from problems.fields import Array
from problems.models import capacitated
from problems.models.rules import Indexes, capacity_violations, figure, site_totals
from problems.models.split_feasibility import split_obstacle
from problems.problem import Problem
from problems.referee import TOLERANCE, index_violations
from problems.solution import Solution

# Three shares of 0.333333 miss 1 by the tolerance itself, so rounding must not count against them.
_SHARE_TOLERANCE = TOLERANCE * (1 + 1e-6)


class SplitCapacitated(capacitated.Capacitated):
    """`cost` is for a customer's whole demand, and a share of the demand pays that part of it."""


class _Deliveries(NamedTuple):
    """The columns of the rows of `delivery` that carry something."""

    customer: Indexes
    site: Indexes
    share: Array

    @classmethod
    def of(cls, solution: Solution) -> "_Deliveries":
        table = np.array(solution.delivery, dtype=np.float64).reshape(-1, 3)
        customer, site, share = table[table[:, 2] > 0].T
        return cls(customer.astype(np.int64), site.astype(np.int64), share)

    def scaled(self) -> "_Deliveries":
        """With each customer's shares scaled to sum to 1, so that a shortfall saves nothing."""
        totals = np.bincount(self.customer, self.share)
        return self._replace(share=self.share / totals[self.customer])


def objective(instance: SplitCapacitated, solution: Solution) -> float:
    """Σ_open f_j + Σ_delivery share × cost[customer, site]."""
    customer, site, share = _Deliveries.of(solution).scaled()
    serving = share @ instance.cost[customer, site]
    return float(instance.fixed_cost[list(solution.open)].sum() + serving)


def violations(instance: SplitCapacitated, solution: Solution) -> list[str]:
    if faults := list(_row_violations(instance, solution)):
        return faults
    customer, site, share = _Deliveries.of(solution)
    for closed in sorted(set(site.tolist()).difference(solution.open)):
        faults.append(f"There is a delivery from {instance.site(closed)}, which is not open.")
    totals = np.bincount(customer, share, instance.customers)
    for who in np.flatnonzero(np.abs(totals - 1) > _SHARE_TOLERANCE).tolist():
        faults.append(
            f"The shares of {instance.customer(who)} sum to {figure(totals[who])}, not 1."
        )
    return faults or list(capacity_violations(instance, _loads(instance, solution)))


def _row_violations(instance: SplitCapacitated, solution: Solution) -> Iterator[str]:
    for column, kind in enumerate(("customer", "site")):
        named = sorted({int(row[column]) for row in solution.delivery})
        yield from index_violations("delivery", named, instance.sizes[f"{kind}s"], kind)
    for position, row in enumerate(solution.delivery):
        if row[-1] < 0:
            yield f"Row {position} of 'delivery' has a negative share, {figure(row[-1])}."


def _loads(instance: SplitCapacitated, solution: Solution) -> Array:
    customer, site, share = _Deliveries.of(solution).scaled()
    return site_totals(instance, site, share * instance.demand[customer])


def details(instance: SplitCapacitated, solution: Solution) -> dict[str, list[dict[str, Any]]]:
    """Each open site's load beside its capacity."""
    load = _loads(instance, solution)
    rows = [
        {"site": site, "load": float(load[site]), "capacity": float(instance.capacity[site])}
        for site in sorted(solution.open)
    ]
    return {"Loads": rows}


@wraps(capacitated.generate, assigned=())  # It takes the same settings.
def generate(**settings: Any) -> SplitCapacitated:
    """Random points in a square: the network that `capacitated` has with the same settings."""
    network = capacitated.generate(**settings)
    return SplitCapacitated(**{f.name: getattr(network, f.name) for f in fields(network)})


PROBLEM = Problem(
    name="split-capacitated",
    summary="Capacitated facility location in which demand may be split",
    instance=SplitCapacitated,
    generator=generate,
    objective=objective,
    violations=violations,
    parts=("open", "delivery"),
    delivery_columns=("customer", "site", "share"),
    obstacle=split_obstacle,
    details=details,
)
