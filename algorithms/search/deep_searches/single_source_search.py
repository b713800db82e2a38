"""The single-source form is searched by regions where capacities are its only limits."""

import math

from algorithms.forms.single_source import SingleSource
from algorithms.forms.sites import PROTECTED
from algorithms.per_model import load
from algorithms.search.deepest_search import DeepSearch
from algorithms.search.landscape import Landscape


def deep_search(landscape: Landscape, net: SingleSource) -> DeepSearch:
    if not has_capacities_alone(net):
        return DeepSearch(landscape)
    return load("algorithms.search.regions.region_search").RegionSearch(landscape, net)


def has_capacities_alone(net: SingleSource) -> bool:
    """Whether capacities are the only limits on assignments, and all costs are linear."""
    protects = (net.rules.fixed_cost[:, PROTECTED] < math.inf).any()
    has_more = protects or net.backup_state or net.needs_primary or net.pooling.any()
    return not has_more and net.exposure_budget == math.inf and net.capacity.max() < math.inf
