"""Groups of customers that lie close together, so that a site soon finds the customers near it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from algorithms.by_reference import by_reference
from algorithms.compiled import Flags, Ints, leaf
from algorithms.forms.pair_costs import lines_to_customers
from algorithms.forms.site_lists import SiteLists
from algorithms.forms.site_sampling import sampled_sites
from algorithms.forms.sites import site_rules


@by_reference
class CustomerGroups(NamedTuple):
    """A customer without demand is in no group, since no move changes its cost."""

    members: Ints  # The customers, group by group.
    start: Ints  # [group]: its first place in `members`. A last entry ends the last group.
    group: Ints  # [customer]
    shortest: NDArray[np.float32]  # [site, group]: no line to a member is shorter.
    is_measured: Flags  # [site]: whether its row of `shortest` is filled.


def customer_groups(lists: SiteLists) -> CustomerGroups:
    """About 4 √n groups, which balances the work on groups against that on their members."""
    weight, sites = lists.costs.weight, len(lists.is_usable)
    count = min(int(4 * math.sqrt(len(weight))), sites)
    rules = site_rules(np.zeros(sites), fewest=count, most=count)
    centers, group = np.unique(sampled_sites(lists.costs, rules, np.sign(weight))[1], False, True)
    members = np.flatnonzero(weight)
    members = members[np.argsort(group[members], kind="stable")]
    start = np.searchsorted(group[members], np.arange(len(centers) + 1))
    shortest = np.empty((sites, len(centers)), np.float32)
    return CustomerGroups(members, start, group, shortest, np.zeros(sites, bool))


@leaf
def measure(groups: CustomerGroups, lists: SiteLists, site: int) -> None:
    """Fill the site's row of `shortest`."""
    lines_to_customers(lists.costs, site, lists.lines)
    for group in range(len(groups.start) - 1):
        shortest = 1e38
        for place in range(groups.start[group], groups.start[group + 1]):
            shortest = min(shortest, lists.lines[groups.members[place]])
        # Lowered by more than single precision can round it up.
        groups.shortest[site, group] = shortest * (1 - 1e-6) - 1e-37
    groups.is_measured[site] = True
