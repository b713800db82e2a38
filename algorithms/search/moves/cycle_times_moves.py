"""Moves on the form with cycle times. A site's setting is its cycle time."""

import math
from typing import NamedTuple

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints
from algorithms.forms.cycle_times import CycleTimes, best_cycle, inventory_cost
from algorithms.forms.sites import SiteRules
from algorithms.search.landscape import Landscape
from algorithms.search.landscapes.cycle_times_landscape import site_cost
from algorithms.search.moves.site_cost_moves import MARGINAL, SERVE, SiteCostEvaluator


@by_reference
class CycleCosts(NamedTuple):
    rules: SiteRules
    cost: Floats
    skip_cost: float
    form: CycleTimes


class CycleTimesEvaluator(SiteCostEvaluator):
    def __init__(self, landscape: Landscape, form: CycleTimes) -> None:
        super().__init__(landscape, CycleCosts(form.rules, form.cost, math.inf, form))


@SERVE.of(CycleCosts)
def _serve(costs: CycleCosts, site: int, members: Ints) -> tuple[float, float]:
    cycle = best_cycle(costs.form, site, members)
    # A site that holds no stock is free to suit its first customer, as a cycle time of 0 does.
    return site_cost(costs.form, site, members, cycle), cycle if cycle < math.inf else 0.0


@MARGINAL.of(CycleCosts)
def _marginal(costs: CycleCosts, customer: int, site: int, setting: float) -> float:
    return costs.cost[site, customer] + inventory_cost(costs.form, customer, site, setting)


EVALUATOR = CycleTimesEvaluator
