"""Moves on the risk-pooling form. A site's setting is the slope of its square root."""

import math
from typing import NamedTuple

from algorithms.by_reference import by_reference
from algorithms.compiled import Floats, Ints
from algorithms.forms.risk_pooling import RiskPooling
from algorithms.forms.sites import OPEN, SiteRules
from algorithms.search.landscape import Landscape
from algorithms.search.moves.site_cost_moves import MARGINAL, SERVE, SiteCostEvaluator


@by_reference
class PoolingCosts(NamedTuple):
    rules: SiteRules
    cost: Floats
    skip_cost: float
    demand: Floats
    pooling: Floats


class RiskPoolingEvaluator(SiteCostEvaluator):
    def __init__(self, landscape: Landscape, form: RiskPooling) -> None:
        costs = PoolingCosts(form.rules, form.cost, form.skip_cost, form.demand, form.pooling)
        super().__init__(landscape, costs)


@SERVE.of(PoolingCosts)
def _serve(costs: PoolingCosts, site: int, members: Ints) -> tuple[float, float]:
    total, load = costs.rules.fixed_cost[site, OPEN], 0.0
    for customer in members:
        total, load = total + costs.cost[site, customer], load + costs.demand[customer]
    root = math.sqrt(load)
    return total + costs.pooling[site] * root, costs.pooling[site] / (2 * root) if root else 0.0


@MARGINAL.of(PoolingCosts)
def _marginal(costs: PoolingCosts, customer: int, site: int, setting: float) -> float:
    return costs.cost[site, customer] + setting * costs.demand[customer]


EVALUATOR = RiskPoolingEvaluator
