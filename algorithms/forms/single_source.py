"""The form in which customers load their sites, and may have backups.

A customer i with primary a costs `cost[state of a - 1, a, i]`. If a is unprotected and there are
backups, its backup b costs `failure[a] × diverted[a, i] × unit_cost[b, i]` more and carries
`diverted[a, i]`, while a carries `kept[a] × demand[i]`. Otherwise a carries the whole demand. A
site either pays `pooling × √load`, or holds its load within `capacity`.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, inlined
from algorithms.forms.sites import OPEN, PROTECTED, SiteRules
from problems.referee import widened


@by_reference
class Backups(NamedTuple):
    """What `network` needs to know of backups. Matrices are [customer, site]."""

    unit_cost: Floats
    diverted: Floats
    failure: Floats
    kept: Floats
    must_be_protected: bool


@by_reference
class SingleSource(NamedTuple):
    """Matrices are [site, customer], and empty where the model has no such thing."""

    rules: SiteRules
    demand: Floats
    cost: Floats
    pooling: Floats
    capacity: Floats
    backup_state: int  # The least state that lets a site be a backup; 0 without backups.
    unit_cost: Floats
    diverted: Floats
    failure: Floats
    kept: Floats
    exposure: Floats  # What an unprotected primary takes from `exposure_budget`.
    exposure_budget: float
    needs_primary: bool  # Whether every open site must be some customer's primary.


def network(
    rules: SiteRules,
    demand: Floats,
    *costs: Floats,
    pooling: Floats | None = None,
    capacity: Floats | None = None,
    backups: Backups | None = None,
    exposure: Floats | None = None,
    exposure_budget: float = math.inf,
    needs_primary: bool = False,
) -> SingleSource:
    """A network from [customer, site] matrices: `costs` for open, then protected, primaries."""
    sites, nothing = len(rules.fixed_cost), np.zeros((0, 0))
    backup_state = 0 if backups is None else PROTECTED if backups.must_be_protected else OPEN
    backups = backups or Backups(nothing, nothing, np.zeros(sites), np.ones(sites), False)
    if exposure is None or exposure.max(axis=1).sum() <= exposure_budget:
        exposure, exposure_budget = nothing, math.inf
    return SingleSource(
        rules=rules,
        demand=_own(demand),
        cost=_own([cost.T for cost in costs]),
        pooling=np.zeros(sites) if pooling is None else _own(pooling),
        capacity=np.full(sites, math.inf) if capacity is None else widened(_own(capacity)),
        backup_state=backup_state,
        unit_cost=_own(backups.unit_cost.T),
        diverted=_own(backups.diverted.T),
        failure=_own(backups.failure),
        kept=_own(backups.kept),
        exposure=_own(exposure.T),
        exposure_budget=float(widened(exposure_budget)),
        needs_primary=needs_primary,
    )


def _own(values: Floats | list[Floats]) -> Floats:
    # One layout, and never read-only: numba would compile anew for each variety.
    return np.array(values, dtype=np.float64, order="C")


@inlined
def primary_load(net: SingleSource, customer: int, site: int, state: int) -> float:
    return net.demand[customer] * (net.kept[site] if state == OPEN else 1.0)


@inlined
def backup_cost(net: SingleSource, customer: int, primary: int, backup: int) -> float:
    return net.failure[primary] * net.diverted[primary, customer] * net.unit_cost[backup, customer]


@inlined
def needs_backup(net: SingleSource, state: int) -> bool:
    return state == OPEN and net.backup_state > 0


@inlined
def is_exposed(net: SingleSource, state: int) -> bool:
    return state == OPEN and net.exposure_budget < math.inf
