"""Chooses the strongest local search that the toolkit has for an instance."""

import math
from typing import Any, Protocol

from algorithms.forms.single_source import SingleSource
from algorithms.forms.sites import PROTECTED
from algorithms.per_model import load
from algorithms.search.landscape import Design, Landscape


class LocalSearch(Protocol):
    """What a landscape and a search by regions both offer."""

    def start(self) -> Design:
        """A good design from few sites, which is submitted if it is feasible."""

    def descend(self, design: Design) -> None:
        """Improve the design in place, and evaluate it."""


def deepest_search(landscape: Landscape, form: Any) -> LocalSearch:
    """The search by regions where capacities are the only limits, and else the landscape itself."""
    if not (isinstance(form, SingleSource) and _has_capacities_alone(form)):
        return landscape
    return load("algorithms.search.regions.region_search").RegionSearch(landscape, form)


def _has_capacities_alone(net: SingleSource) -> bool:
    protects = (net.rules.fixed_cost[:, PROTECTED] < math.inf).any()
    has_more = protects or net.backup_state or net.needs_primary or net.pooling.any()
    return not has_more and net.exposure_budget == math.inf and net.capacity.max() < math.inf
