"""Side constraints: sites that must be open or closed, limits on their number, unusable pairs."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from problems.errors import listed
from problems.fields import SiteList
from problems.instance import Instance
from problems.parameters import parameters_of
from problems.solution import Solution


class SideConstraints(NamedTuple):
    """The side constraints on the choice of sites, with defaults that constrain nothing."""

    required_sites: tuple[int, ...] = ()
    excluded_sites: tuple[int, ...] = ()
    min_sites: int | None = None
    max_sites: int | None = None


def side_constraints(instance: Instance) -> SideConstraints:
    """Those of `instance`. A model's own field of the same name is not one of them."""
    return SideConstraints(**instance.side_fields())


def unusable_pairs(instance: Instance) -> NDArray[np.bool_] | None:
    """Where a site cannot serve a customer, as [customer, site]; None if every pair is usable."""
    return instance.__dict__["_unusable"]


def has_side_constraints(instance: Instance) -> bool:
    """Whether `instance` has a side constraint of any kind."""
    return bool(instance.side_fields()) or unusable_pairs(instance) is not None


def usable_sites(instance: Instance) -> NDArray[np.bool_]:
    """Which sites are not excluded."""
    usable = np.ones(instance.sites, dtype=bool)
    usable[list(side_constraints(instance).excluded_sites)] = False
    return usable


def side_violations(instance: Instance, solution: Solution) -> Iterator[str]:
    """A sentence for each side constraint that `solution`, of the right form, breaks."""
    if not has_side_constraints(instance):
        return
    required, excluded, fewest, most = side_constraints(instance)
    for site in sorted(set(required).difference(solution.open)):
        yield f"Required {instance.site(site)} is not open."
    for site in sorted(set(excluded).intersection(solution.open)):
        yield f"Excluded {instance.site(site)} is open."
    count = len(solution.open)
    if fewest is not None and count < fewest:
        yield f"The number of open sites is {count}, but min_sites is {fewest}."
    if most is not None and count > most:
        yield f"The number of open sites is {count}, but max_sites is {most}."
    if (unusable := unusable_pairs(instance)) is None:
        return
    deliveries = (row[:2] for row in solution.delivery if row[-1])
    customers, sites = unusable.shape
    for who, at in (*enumerate(solution.primary), *enumerate(solution.backup), *deliveries):
        if at is not None and 0 <= who < customers and 0 <= at < sites and unusable[who, at]:
            pair = f"{instance.customer(who)} from {instance.site(at)}"
            yield f"The solution serves {pair}, an unusable pair."


def side_obstacle(instance: Instance, *, must_serve: bool) -> str | None:
    """Why the side constraints plainly leave no solution, or None.

    `must_serve` says whether every customer needs a site.
    """
    if not has_side_constraints(instance):
        return None
    usable = usable_sites(instance)
    if must_serve and not usable.any():
        return "Every site is excluded, so no customer can be served."
    if must_serve and (unusable := unusable_pairs(instance)) is not None:
        stranded = np.flatnonzero((unusable | ~usable).all(axis=1))
        if len(stranded):
            names = listed([instance.customer(customer) for customer in stranded.tolist()])
            cause = "is unusable" if unusable[stranded].all() else "is unusable or excluded"
            return f"No site can serve {names}: every site {cause}."
    _, _, fewest, most = side_constraints(instance)
    return count_obstacle(instance, ("min_sites", fewest), ("max_sites", most))


def count_obstacle(
    instance: Instance, fewest: tuple[str, int | None], most: tuple[str, int | None]
) -> str | None:
    """Why the number of open sites cannot keep within two limits, each a (field, value)."""
    required, excluded, _, _ = side_constraints(instance)
    if most[1] is not None and len(required) > most[1]:
        return f"{len(required)} sites are required, but {most[0]} is {most[1]}."
    if fewest[1] is not None and instance.sites - len(excluded) < fewest[1]:
        share = f"{len(excluded)} of the {instance.sites} sites"
        return f"With {share} excluded, too few are left: {fewest[0]} is {fewest[1]}."
    return None


def side_parameters(kind: type[Instance]) -> list[inspect.Parameter]:
    """The side constraints of `kind` as keyword arguments, which says which of them are lists."""
    return [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=(list[int] if isinstance(spec, SiteList) else int) | None,
        )
        for name, spec in kind.side_specs().items()
    ]


@cache
def constrained_generator(
    generator: Callable[..., Instance], kind: type[Instance]
) -> Callable[..., Instance]:
    """`generator`, which also takes the side constraints of `kind` and sets them on its result."""
    own = parameters_of(generator)
    added = {p.name: p for p in side_parameters(kind) if p.name not in own}

    def generate(**settings: Any) -> Instance:
        side = {name: settings.pop(name) for name in added if name in settings}
        instance = generator(**settings)
        return replace(instance, **side) if side else instance

    generate.__doc__ = generator.__doc__
    generate.__signature__ = inspect.Signature([*(own | added).values()])  # type: ignore[attr-defined]
    return generate
