"""What the dual toolkit needs of a model.

Rows are relaxed with multipliers, and what remains falls apart by site. A form's module in
`relaxations` gives a Relaxation, as RELAXATION, and hooks for the type of its `kernel`. Only
SOLVE_SITE has no default.
"""

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Hook, Ints
from algorithms.dual.node import Node
from algorithms.forms import module_for
from algorithms.forms.sites import SiteRules
from algorithms.search.landscape import Design


@by_reference
class Rows(NamedTuple):
    """The relaxed rows. The Lagrangian is Σ site values + multipliers · rhs."""

    rhs: Floats
    lower: Floats  # Limits on the multipliers.
    upper: Floats
    scale: Floats  # Of each multiplier's step.


def serving_rows(customers: int, may_skip: bool, scale: Floats | None = None) -> Rows:
    """Each customer is served once, or at most once, which keeps its multiplier at or below 0."""
    upper = np.full(customers, 0.0 if may_skip else math.inf)
    scale = np.ones(customers) if scale is None else scale
    return Rows(np.ones(customers), np.full(customers, -math.inf), upper, scale)


def _prepare(kernel: Any, node: Node, multipliers: Floats) -> None:
    """Do what all sites share at these multipliers."""


def _solve_site(
    kernel: Any, node: Node, multipliers: Floats, site: int, state: int, exact: bool, picks: Ints
) -> tuple[float, int]:
    """(the site's least value in `state` without its fixed cost, how many `picks` it wrote).

    The value may never be too high. Unless `exact`, any cheap lower bound will do, with no picks.
    A pick is a customer that the site serves, or a larger number with that remainder by the
    number of customers for one that it backs up.
    """
    raise NotImplementedError


def _record_site(
    kernel: Any, multipliers: Floats, site: int, state: int, picks: Ints, subgradient: Floats
) -> None:
    """Subtract from `subgradient` what the site's last exact solution puts into each row."""
    for customer in picks:
        subgradient[customer] -= 1


PREPARE, SOLVE_SITE, RECORD_SITE = Hook(_prepare), Hook(_solve_site), Hook(_record_site)
prepare, solve_site, record_site = PREPARE.call, SOLVE_SITE.call, RECORD_SITE.call


class Relaxation(ABC):
    """One instance, as the dual toolkit sees it.

    kernel:  the first argument of the hooks.
    roles:   1 if picks are primaries, 2 with backups, and 0 if the sites alone settle a solution.
    floor:   a plain lower bound.
    ceiling: a cost that no solution reaches. A bound above it proves that there is none.
    whole:   whether every solution's cost is a whole number.
    least_memory: for `VolumeParams.memory` at the start. More suits very good first multipliers.
    """

    kernel: Any
    rules: SiteRules
    rows: Rows
    roles = 1
    floor = -math.inf
    ceiling = math.inf
    whole = False
    least_memory = 0.0

    def block_sizes(self) -> dict[str, int]:
        """How many rows there are of each kind, in the order of `rows`."""
        return {"assignment": len(self.rows.rhs)}

    @abstractmethod
    def first_multipliers(self, design: Design) -> Floats:
        """Multipliers to start from, given a good design, which may be infeasible."""

    def fix_links(self, node: Node, multipliers: Floats, value: Floats, allowance: Floats) -> None:
        """Rule out links that would raise a site's `value[site, state]` by its `allowance`."""
        return

    def leaf_bound(self, node: Node) -> float | None:
        """The exact bound of a node whose sites are all settled, or None if there is none.

        A model with continuous amounts must give it, because the referee's tolerance admits
        solutions that are slightly cheaper than the node's best design.
        """
        return None


def relaxation_of(form: Any) -> Relaxation:
    """The relaxation of an instance, given in its form."""
    return module_for(f"{__package__}.relaxations", form, "relaxation").RELAXATION(form)


def are_whole(*costs: Floats) -> bool:
    """Whether all finite costs are whole numbers."""
    return all(np.array_equal(cost, np.floor(cost)) for cost in costs)
