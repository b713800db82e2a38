"""Whether the sites can hold all demand if it may be split, for the two capacitated models."""

from collections.abc import Callable
from typing import Any

import numpy as np

from problems.errors import listed
from problems.models.rules import Indexes, Mask, figure, open_capacity_obstacle, plainly_above
from problems.referee import widened
from problems.side_constraints import (
    side_constraints,
    side_obstacle,
    unusable_pairs,
    usable_sites,
)

# SciPy's maximum flow takes 32-bit integers, so total demand is scaled to this.
_FLOW_UNITS = 2**30


def split_obstacle(instance: Any) -> str | None:
    """Why `instance` plainly has no solution, even if demand may be split."""
    if reason := open_capacity_obstacle(instance, instance.capacity):
        return reason
    if (unusable := unusable_pairs(instance)) is None:
        return None
    usable = usable_sites(instance)
    customers = _confined_customers(instance, usable)
    sites = np.flatnonzero(usable & ~unusable[customers].all(axis=0))
    demand, capacity = instance.demand[customers].sum(), instance.capacity[sites].sum()
    if not plainly_above(demand, capacity):
        return None
    return (
        f"The demand of {_listed(instance.customer, customers)} is {figure(demand)}, but can be "
        f"served only from {_listed(instance.site, sites)}, with a capacity of {figure(capacity)}."
    )


def splitting_advice(instance: Any) -> str | None:
    """For an infeasible single-source instance: whether to split demand would help."""
    if side_obstacle(instance, must_serve=True) or split_obstacle(instance):
        return None
    required, _, _, most = side_constraints(instance)
    priority = np.where(usable_sites(instance), instance.capacity, -np.inf)
    priority[list(required)] = np.inf
    largest = np.zeros(instance.sites, dtype=bool)
    largest[np.argsort(-priority)[:most]] = True
    how = "if demand may be split between sites: solve it with --problem split-capacitated."
    if _can_serve(instance, largest & usable_sites(instance)):
        return f"The cause is that one site must serve all of a customer. There is a solution {how}"
    # With unusable pairs and a limit on their number, only a search could choose the sites.
    is_open_question = unusable_pairs(instance) is not None and most is not None
    return f"There may be a solution {how}" if is_open_question else None


def _can_serve(instance: Any, opened: Mask) -> bool:
    """Whether the `opened` sites surely can."""
    if (unusable := unusable_pairs(instance)) is None:
        return bool(instance.demand.sum() <= widened(instance.capacity[opened].sum()))
    is_reached = ~unusable[:, opened].all(axis=1)
    return bool(is_reached.all()) and not len(_confined_customers(instance, opened))


def _confined_customers(instance: Any, opened: Mask) -> Indexes:
    """Customers that need more than all their `opened` sites hold; none if all demand fits.

    They are one side of a minimum cut. Demands are rounded up and capacities down, so an empty
    answer is sure, and any other must be checked.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    customers, total = instance.customers, instance.demand.sum() or 1.0
    source, sink = customers + instance.sites, customers + instance.sites + 1
    need = np.ceil(instance.demand / total * _FLOW_UNITS)
    room = np.floor(np.minimum(widened(instance.capacity), 1.5 * total) / total * _FLOW_UNITS)
    who, site = np.nonzero(np.isfinite(instance.cost) & opened)
    tails = np.concatenate((np.full(customers, source), who, np.arange(customers, source)))
    heads = np.concatenate((np.arange(customers), customers + site, np.full(instance.sites, sink)))
    limits = np.concatenate((need, need[who] + 1, room)).astype(np.int32)
    arcs = tails.astype(np.int32), heads.astype(np.int32)
    network = csr_array((limits, arcs), shape=(sink + 1, sink + 1))
    residual = network - maximum_flow(network, source, sink).flow
    reached = breadth_first_order(residual > 0, source, return_predecessors=False)
    return np.sort(reached[reached < customers]).astype(np.int64)


def _listed(label: Callable[[int], str], members: Indexes) -> str:
    return listed([label(member) for member in members.tolist()])
