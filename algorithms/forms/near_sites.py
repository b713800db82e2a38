"""The uncapacitated form for large instances, in which each customer lists only its near sites."""

import math
from typing import Any, NamedTuple

import numpy as np

from algorithms.compiled import Flags, Floats, Ints, compiled
from algorithms.forms.pair_costs import PairCosts, pair_cost, pair_costs_of
from algorithms.forms.side_rules import constrained
from algorithms.forms.site_lists import SiteLists, new_site_lists, two_nearest
from algorithms.forms.site_sampling import sampled_sites
from algorithms.forms.sites import CLOSED, NOWHERE, OPEN, SiteRules
from problems.side_constraints import side_constraints

# A list holds at most this many times the number of sites for each open one.
LONGEST_LIST = 40


class NearSites(NamedTuple):
    """As `Uncapacitated`, without unusable pairs. All who use the form share its lists."""

    rules: SiteRules
    lists: SiteLists
    first_sites: Ints  # A choice of sites that keeps the rules, if any does.


def near_sites(instance: Any, rules: SiteRules) -> NearSites:
    """The form of `instance`, whose side constraints are added to `rules`."""
    return with_lists(pair_costs_of(instance), constrained(rules, side_constraints(instance)))


def with_lists(costs: PairCosts, rules: SiteRules) -> NearSites:
    """The form of these costs and rules, with lists that are still empty."""
    first_sites, _ = sampled_sites(costs, rules, costs.weight)
    longest = LONGEST_LIST * len(rules.fixed_cost) // max(len(first_sites), 1)
    is_usable = rules.fixed_cost[:, OPEN] < math.inf
    return NearSites(rules, new_site_lists(costs, is_usable, longest), first_sites)


def serve(lists: SiteLists, state: Ints, primary: Ints) -> tuple[Floats, Floats]:
    """Send each customer without an open `primary` to its cheapest open site; there must be one.

    Returns each customer's cost, and for those that were sent, that at their second site.
    """
    is_open, costs = state != CLOSED, np.zeros((2, len(primary)))
    _serve(lists, is_open, np.flatnonzero(is_open), primary, costs)
    return costs[0], costs[1]


@compiled
def _serve(lists: SiteLists, is_open: Flags, opened: Ints, primary: Ints, costs: Floats) -> None:
    for customer, site in enumerate(primary):
        if site == NOWHERE or not is_open[site]:
            primary[customer], _, costs[0, customer], costs[1, customer] = two_nearest(
                lists, customer, is_open, opened
            )
        else:
            costs[0, customer] = pair_cost(lists.costs, customer, site)
