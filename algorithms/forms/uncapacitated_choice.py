"""Chooses between the two forms of a model whose customers take their cheapest open site."""

from typing import Any

from algorithms.forms.sites import SiteRules
from algorithms.forms.uncapacitated import Uncapacitated
from algorithms.per_model import load
from problems.coordinate_costs import CoordinateCosts
from problems.side_constraints import unusable_pairs

# Lists of near sites beat a whole matrix from about this many cells and open sites.
FEWEST_CELLS, FEWEST_OPEN = 1_500_000, 20


def uncapacitated_form(instance: Any, rules: SiteRules) -> Any:
    """`NearSites` if coordinates give the costs or lists will be short; else `Uncapacitated`."""
    has_matrix = not isinstance(instance, CoordinateCosts)
    if has_matrix and (instance.cost.size < FEWEST_CELLS or unusable_pairs(instance) is not None):
        return Uncapacitated(rules, instance.cost)
    form = load(f"{__package__}.near_sites").near_sites(instance, rules)
    if has_matrix and len(form.first_sites) < FEWEST_OPEN:
        return Uncapacitated(rules, instance.cost)
    return form
