"""The form in which sites share a customer's demand, each within its capacity."""

from typing import NamedTuple

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats
from algorithms.forms.sites import SiteRules


@by_reference
class SplitDemand(NamedTuple):
    """Minimise fixed costs plus Σ share × `cost[site, customer]`, which is infinite if unusable.

    `capacity` is as the instance states it, and `room` is the most that the referee accepts.
    """

    rules: SiteRules
    cost: Floats
    demand: Floats
    capacity: Floats
    room: Floats
