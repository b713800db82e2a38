"""An instance's side constraints as rules on sites, in the same way for every form."""

import math

from algorithms.forms.sites import CLOSED, OPEN, SiteRules
from problems.side_constraints import SideConstraints


def constrained(rules: SiteRules, side: SideConstraints) -> SiteRules:
    """`rules`, with an infinite cost for each state that `side` forbids, and its count limits."""
    fixed_cost, low, high = rules.fixed_cost.copy(), rules.low.copy(), rules.high.copy()
    fixed_cost[list(side.required_sites), CLOSED] = math.inf
    fixed_cost[list(side.excluded_sites), OPEN:] = math.inf
    low[0] = max(low[0], side.min_sites or 0)
    high[0] = min(high[0], side.max_sites or math.inf)
    return SiteRules(fixed_cost, rules.weight, low, high)
