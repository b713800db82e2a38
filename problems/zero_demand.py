"""Customers of zero demand cost the same at any site, so a solver may leave them far away."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from problems.assignments import PAIRS, field_along, straight_distances
from problems.fields import Array
from problems.instance import Instance
from problems.models.rules import Indexes
from problems.problem import Problem
from problems.solution import Solution

Links = dict[int, tuple[int, int | None]]


def at_nearest_sites(problem: Problem, instance: Instance, solution: Solution) -> Solution:
    """The feasible `solution`, with each customer of zero demand at its nearest open site.

    A customer stays where it is if the referee refuses the move or finds another objective.
    """
    idle = _idle_customers(instance)
    if "primary" not in problem.parts and "share" not in problem.delivery_columns:
        return solution
    if not len(idle) or not solution.open:
        return solution
    opened, cost = np.array(solution.open), field_along(instance, "cost", *PAIRS)
    choices = {}
    # One customer at a time, since a matrix of them all may not fit in memory.
    for customer in idle.tolist():
        if (distance := _distances(instance, customer, opened)) is None:
            continue
        # A cost that does not depend on demand, or an unusable pair, counts before distance.
        keys = [distance] if cost is None else [distance, cost[customer, opened]]
        choices[customer] = _choices(problem, solution, opened[np.lexsort(keys)].tolist())
    if not choices:
        return solution
    objective = problem.check(instance, solution).objective or 0.0

    def is_as_good(trial: Solution) -> bool:
        value = problem.check(instance, trial).objective
        return value is not None and math.isclose(value, objective, rel_tol=1e-14)

    everyone = _relinked(problem, solution, {who: links[0] for who, links in choices.items()})
    if is_as_good(everyone):
        return everyone
    for customer, links in choices.items():
        trials = (_relinked(problem, solution, {customer: link}) for link in links)
        solution = next(filter(is_as_good, trials), solution)
    return solution


def _idle_customers(instance: Instance) -> Indexes:
    """Those of zero demand. A model without demands shows them by costs that are all 0."""
    if (demand := field_along(instance, "demand", "customers")) is not None:
        return np.flatnonzero(demand == 0)
    if (cost := field_along(instance, "cost", *PAIRS)) is not None:
        return np.flatnonzero(((cost == 0) | np.isinf(cost)).all(axis=1))
    return np.zeros(0, np.int64)


def _distances(instance: Instance, customer: int, sites: Indexes) -> Array | None:
    """To each of `sites`, in any unit; None if the instance does not tell."""
    if (unit_cost := field_along(instance, "unit_cost", *PAIRS)) is not None:
        return unit_cost[customer, sites]
    if (rows := instance.zero_demand_distances) is not None and customer in rows[:, 0]:
        return rows[(rows[:, 0] == customer).argmax(), 1 + sites]
    return straight_distances(instance, np.array(customer), sites)


def _choices(
    problem: Problem, solution: Solution, nearest: Sequence[int]
) -> list[tuple[int, int | None]]:
    """The nearest site as primary, with each backup that a model may ask for."""
    primary, others = nearest[0], nearest[1:]
    if "backup" not in problem.parts:
        return [(primary, None)]
    protected = [site for site in others if site in solution.protected]
    return [(primary, backup) for backup in (None, *others[:1], *protected[:1])]


def _relinked(problem: Problem, solution: Solution, links: Links) -> Solution:
    if "primary" not in problem.parts:
        rows = [row for row in solution.delivery if row[0] not in links]
        rows += [(customer, site, 1.0) for customer, (site, _) in links.items()]
        return replace(solution, delivery=tuple(sorted(rows)))
    primary = list(solution.primary)
    backup = list(solution.backup or [None] * len(primary))
    for customer, link in links.items():
        primary[customer], backup[customer] = link
    backup = backup if "backup" in problem.parts else []
    return replace(solution, primary=tuple(primary), backup=tuple(backup))
