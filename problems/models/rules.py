"""Constraints that several models share, and plain reasons why they cannot be met."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from problems.coordinate_costs import CoordinateCosts
from problems.errors import InputError
from problems.fields import Array
from problems.instance import Instance
from problems.referee import widened
from problems.side_constraints import count_obstacle, side_constraints, unusable_pairs, usable_sites
from problems.solution import Solution

Indexes = NDArray[np.int64]
Mask = NDArray[np.bool_]


def figure(value: float) -> str:
    """A number in a sentence, with enough digits to show a breach of the tolerance."""
    return f"{value:,.10g}"


def indexes(sites: tuple[int | None, ...]) -> Indexes:
    """A part of a solution as an array, with -1 for None."""
    return np.array([-1 if site is None else site for site in sites], dtype=np.int64)


def site_totals(instance: Instance, sites: Indexes, amounts: Array) -> Array:
    """For each site, the sum of the `amounts` sent to it."""
    return np.bincount(sites, amounts, instance.sites).astype(np.float64)


def at_primary(matrix: Array, solution: Solution) -> Array:
    """Each customer's entry for its primary."""
    return matrix[np.arange(len(matrix)), indexes(solution.primary)]


def primary_costs(instance: Any, solution: Solution) -> Array:
    """Each customer's `cost` at its primary, without a matrix where coordinates give it."""
    if isinstance(instance, CoordinateCosts):
        return instance.pair_costs(np.arange(instance.customers), indexes(solution.primary))
    return at_primary(instance.cost, solution)


def check_p(p: int, sites: int) -> None:
    if p > sites:
        raise InputError(f"field 'p': must be at most the number of sites, {sites}, not {p}")


def p_obstacle(instance: Any) -> str | None:
    """Why the required and excluded sites leave no way to open exactly `p`."""
    return count_obstacle(instance, ("p", instance.p), ("p", instance.p))


def count_violations(solution: Solution, p: int) -> Iterator[str]:
    if len(solution.open) != p:
        yield f"The number of open sites is {len(solution.open)}, but p is {p}."


def capacity_violations(instance: Any, load: Array) -> Iterator[str]:
    for site in np.flatnonzero(load > widened(instance.capacity)):
        limit = f"its capacity of {figure(instance.capacity[site])}"
        yield f"The load of {instance.site(site)} is {figure(load[site])}, above {limit}."


def budget_violations(kind: str, spent: float, budget: float) -> Iterator[str]:
    if spent > widened(budget):
        yield f"The {kind} cost is {figure(spent)}, above the {kind} budget of {figure(budget)}."


def plainly_above(amount: float, limit: float) -> bool:
    """Whether `amount` breaks `limit`, whatever the order in which either was summed."""
    return bool(amount > widened(widened(limit)))


def capacity_obstacle(instance: Any, usable: Mask | None = None, which: str = "site") -> str | None:
    """Why the `usable` sites, which the sentence calls `which`, cannot hold the demand."""
    capacity = instance.capacity if usable is None else np.where(usable, instance.capacity, 0)
    demand, unusable = instance.demand, unusable_pairs(instance)
    room = np.where(usable_sites(instance), capacity, 0)
    largest = np.where(False if unusable is None else unusable, 0, room).max(axis=-1)
    largest = np.broadcast_to(largest, demand.shape)
    if (too_large := demand > widened(largest)).any():
        who = int(np.where(too_large, demand, 0).argmax())
        kind = f"usable {which}" if largest[who] < capacity.max() else which
        return (
            f"The demand of {instance.customer(who)}, {figure(demand[who])}, fits in no "
            f"{kind}: the largest capacity is {figure(largest[who])}."
        )
    return open_capacity_obstacle(instance, capacity, which)


def open_capacity_obstacle(instance: Any, capacity: Array, which: str = "site") -> str | None:
    """Why no sites that the side constraints let open can hold the demand, however it is split."""
    demand, (_, excluded, _, most) = instance.demand, side_constraints(instance)
    capacity = capacity[usable_sites(instance)]
    if reason := total_capacity_obstacle(
        demand, capacity, f"usable {which}" if excluded else which
    ):
        return reason
    if most is None or not plainly_above(demand.sum(), room := np.sort(capacity)[-most:].sum()):
        return None
    return (
        f"Total demand is {figure(demand.sum())}, but with max_sites at {most} the open sites "
        f"hold at most {figure(room)}."
    )


def total_capacity_obstacle(demand: Array, capacity: Array, which: str) -> str | None:
    """Why `capacity` cannot hold `demand`, however that is split."""
    if not plainly_above(demand.sum(), capacity.sum()):
        return None
    return (
        f"Total demand is {figure(demand.sum())}, but the total capacity of every {which} "
        f"is {figure(capacity.sum())}."
    )


def no_site_obstacle(kind: str, cost: Array, budget: float) -> str | None:
    """Why a budget that must pay for at least one site cannot."""
    if cost.min() <= widened(budget):
        return None
    cheapest = f"the cheapest needs {figure(cost.min())}"
    return f"The {kind} budget of {figure(budget)} covers no site: {cheapest}."


def cover_obstacle(instance: Any, kind: str, cost: Array, budget: float) -> str | None:
    """Why `budget` cannot pay for room for all demand, even in fractions of sites.

    `cost` is what the whole of a site's widened capacity takes from the budget.
    """
    holds = instance.capacity > 0
    capacity = widened(instance.capacity[holds])
    unit_cost = cost[holds] / capacity
    order = np.argsort(unit_cost)
    capacity, unit_cost = capacity[order], unit_cost[order]
    # A little less than all demand, lest rounding spill a sliver into a far dearer site.
    demand = instance.demand.sum() * (1 - 1e-9)
    filled = np.concatenate(([0.0], capacity.cumsum()[:-1]))
    least = float(unit_cost @ np.clip(demand - filled, 0, capacity))
    if not plainly_above(least, budget):
        return None
    return (
        f"Room for the total demand of {figure(instance.demand.sum())} takes at least "
        f"{least:,.6g} from the {kind} budget, which is {figure(budget)}."
    )
