"""A search on a small copy of an instance in which few sites open among very many.

There each move on the instance itself touches a large share of all pairs. The copy has a sample of
the sites, and one customer for all those who are nearest to each, so it soon finds a good layout.
"""

import numpy as np

from algorithms.compiled import Floats, Ints, compiled
from algorithms.forms.near_sites import NearSites, with_lists
from algorithms.forms.pair_costs import PairCosts, matrix_costs, pair_cost
from algorithms.forms.site_sampling import sampled_sites
from algorithms.forms.sites import OPEN
from algorithms.search.near_sites.sparse_search import SparseSearch

# The copy has this many sites for each open one, and is made only if that is at most MOST_SITES
# and leaves out two in three of the sites and customers.
SITES_AN_OPEN_ONE, MOST_SITES = 30, 3000
KICKS_AN_OPEN_SITE = 10


def has_few_open_sites(form: NearSites) -> bool:
    """Whether the form gains from a coarse search."""
    size = min(len(form.lists.start), int(form.lists.is_usable.sum()))
    return SITES_AN_OPEN_ONE * len(form.first_sites) <= min(MOST_SITES, size // 3)


class CoarseSearch:
    def __init__(self, form: NearSites, rng: np.random.Generator) -> None:
        rules, costs = form.rules, form.lists.costs
        count = np.array([float(SITES_AN_OPEN_ONE * len(form.first_sites))])
        sites, nearest = sampled_sites(costs, rules._replace(low=count, high=count), costs.weight)
        centers, group = np.unique(nearest, return_inverse=True)
        totals = np.zeros((len(sites), len(centers)))
        _add_costs(costs, sites, group, totals)
        fewer = rules._replace(fixed_cost=rules.fixed_cost[sites], weight=rules.weight[:, sites])
        self._form = with_lists(matrix_costs(np.ascontiguousarray(totals.T)), fewer)
        self._sites, self._search = sites, SparseSearch(self._form, rng)

    def good_sites(self, deadline: float) -> Ints:
        """A choice of the instance's sites that keeps its rules. Each call searches afresh."""
        state = np.zeros(len(self._sites), np.int64)
        state[self._form.first_sites] = OPEN
        self._search.improve(state, deadline, KICKS_AN_OPEN_SITE * len(self._form.first_sites))
        return self._sites[np.flatnonzero(state)]


@compiled
def _add_costs(costs: PairCosts, sites: Ints, group: Ints, totals: Floats) -> None:
    for place, site in enumerate(sites):
        for customer in range(len(group)):
            totals[place, group[customer]] += pair_cost(costs, customer, site)
