"""Blocks that several formulations share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from algorithms.methods.mip.formulation import check_size
from algorithms.milp.milp_model import ABSENT, Floats, Indexes, LinearModel
from problems import Instance
from problems.referee import widened
from problems.side_constraints import side_constraints

Flags = NDArray[np.bool_]


def assignment(
    model: LinearModel,
    opened: Indexes,
    cost: Floats,
    where: Flags,
    *,
    integer: bool,
    optional: bool = False,
) -> Indexes:
    """Variables that give each customer one open site, of those in `where`; none if `optional`.

    A pair of infinite cost is unusable, and gets no variable.
    """
    where = where & (cost < np.inf)
    check_size(int(np.count_nonzero(where)))
    serves = model.variables(cost, integer=integer, where=where)
    model.add(model.rows(len(cost), lower=-np.inf if optional else 1, upper=1)[:, None], serves)
    model.at_most(serves, opened)
    return serves


def room(limit: ArrayLike, loads: Floats) -> Floats:
    """The most that the referee lets `limit` hold. With whole `loads` that is a whole number."""
    most = widened(np.asarray(limit, dtype=float))
    return np.floor(most) if (loads == np.floor(loads)).all() else most


def budget(model: LinearModel, variables: Indexes, loads: Floats, limit: float) -> None:
    """Keep Σ load × variable within `limit`. A 0-1 variable that breaks it alone is fixed at 0."""
    most = room(limit, loads)
    loads = np.where(variables == ABSENT, 0.0, loads)
    fits = loads <= most
    model.set_bounds(np.where(fits, ABSENT, variables), 0, 0)
    if (loads * fits).sum() > most:
        model.add(model.rows(upper=most), variables, loads * fits)


def capacities(model: LinearModel, opened: Indexes, capacity: Floats) -> Indexes:
    """A row for each site, which keeps the loads added to it within its open capacity."""
    rows = model.rows(len(opened), upper=0)
    model.add(rows, opened, -capacity)
    return rows


def first_sites(instance: Instance, cost: Floats, count: int) -> Indexes:
    """The required sites, with the cheapest by `cost` that are not excluded, up to `count`."""
    required, excluded, fewest, _ = side_constraints(instance)
    precedence = np.ones(len(cost))
    precedence[list(required)], precedence[list(excluded)] = 0, 2
    return np.lexsort((cost, precedence))[: max(count, len(required), fewest or 0)]


def chosen(values: Floats, variables: Indexes) -> Indexes:
    """The positions of the 0-1 variables that are 1."""
    return np.flatnonzero(values[variables] > 0.5)
