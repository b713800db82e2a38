"""The form in which a customer has one site, or none, and a site pays for the root of its load."""

from typing import NamedTuple

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints, leaf
from algorithms.forms.sites import NOWHERE, SiteRules


@by_reference
class RiskPooling(NamedTuple):
    """Minimise fixed costs, `cost[site, customer]`, and `pooling[site]` × √(its demand)."""

    rules: SiteRules
    cost: Floats
    demand: Floats
    pooling: Floats
    skip_cost: float  # Of leaving a customer unserved: 0, or infinite if that is not allowed.


@leaf
def count_loads(form: RiskPooling, primary: Ints, load: Floats) -> None:
    for site in range(len(load)):
        load[site] = 0.0
    for customer, site in enumerate(primary):
        if site != NOWHERE:
            load[site] += form.demand[customer]
