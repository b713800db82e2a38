"""The single-source form has a tree of its own where capacities are its only limits."""

from typing import Any

from algorithms.per_model import load
from algorithms.run import Run
from algorithms.search.deep_searches.single_source_search import has_capacities_alone

# That tree lists every pair of a customer and a site, at about 100 bytes in all.
MOST_PAIRS = 2_500_000


def tree(run: Run) -> Any:
    if has_capacities_alone(run._form) and run._form.cost.size <= MOST_PAIRS:
        return load(f"{__package__}.capacities.capacity_tree").CapacityTree(run)
    return load(f"{__package__}.tree").Tree(run)
