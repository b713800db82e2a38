"""The form in which each customer simply takes its cheapest open site."""

from typing import NamedTuple

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats
from algorithms.forms.sites import SiteRules


@by_reference
class Uncapacitated(NamedTuple):
    """Minimise fixed costs plus `cost[customer, site]`. The only rule is on the count of sites."""

    rules: SiteRules
    cost: Floats
