"""The rules that models share: a solution's form, and when a limit holds."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import fields
from typing import TypeVar

from problems.fields import Array
from problems.instance import Instance
from problems.solution import Solution

TOLERANCE = 1e-6

Limit = TypeVar("Limit", float, Array)


def widened(limit: Limit) -> Limit:
    """The most that a capacity or a budget admits. Solvers must use the same figure."""
    return limit * (1 + TOLERANCE)


def index_violations(part: str, indexes: Sequence[int], count: int, kind: str) -> Iterator[str]:
    """What keeps `indexes` from being a set of indexes below `count`."""
    for index, times in Counter(indexes).items():
        if not 0 <= index < count:
            yield f"'{part}' names {kind} {index}, but the {kind}s are 0 to {count - 1}."
        elif times > 1:
            yield f"'{part}' names {kind} {index} {times} times."


def form_violations(
    instance: Instance, solution: Solution, parts: Collection[str], *, may_skip: bool
) -> Iterator[str]:
    """Faults of form: foreign parts, wrong lengths, unknown or closed sites."""
    for part in fields(solution):
        if part.name not in parts and any(e is not None for e in getattr(solution, part.name)):
            yield f"This model has no '{part.name}', but the solution gives one."
    yield from index_violations("open", solution.open, instance.sites, "site")
    yield from index_violations("protected", solution.protected, instance.sites, "site")
    closed = set(range(instance.sites)).difference(solution.open)
    for site in sorted(closed.intersection(solution.protected)):
        yield f"Protected {instance.site(site)} is not open."
    if "primary" in parts:
        yield from _link_violations(instance, "primary", solution.primary, closed, may_skip)
    if "backup" in parts and solution.backup:
        yield from _link_violations(instance, "backup", solution.backup, closed, True)


def delivery_violations(solution: Solution, columns: Sequence[str]) -> Iterator[str]:
    """The first row of `delivery` that does not have the model's `columns`."""
    for position, row in enumerate(solution.delivery):
        if len(row) != len(columns):
            found = f"Row {position} of 'delivery' has {len(row)} entries"
            yield f"{found}, but this model's rows are ({', '.join(columns)})."
            return


def _link_violations(
    instance: Instance, part: str, links: Sequence[int | None], closed: set[int], may_skip: bool
) -> Iterator[str]:
    if len(links) != instance.customers:
        yield f"'{part}' has {len(links)} entries for {instance.customers} customers."
        return
    sites = instance.sites
    for customer, site in enumerate(links):
        if site is None:
            if not may_skip:
                yield f"There is no {part} for {instance.customer(customer)}."
        elif not 0 <= site < sites:
            who = instance.customer(customer)
            yield f"The {part} of {who} is site {site}, but the sites are 0 to {sites - 1}."
        elif site in closed:
            who = instance.customer(customer)
            yield f"The {part} of {who} is {instance.site(site)}, which is not open."
