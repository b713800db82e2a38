"""Random moves of loads between lanes, which fit a plan to whole vehicles.

A move is kept if it costs less than a threshold that falls to zero. Most moves empty a lane, or
bring one to a full load, since vehicle costs change only there.
"""

import numpy as np

from algorithms.compiled import compiled, now
from algorithms.forms.multi_echelon import FlowNetwork
from algorithms.search.multi_echelon.deliveries import move_delivery
from algorithms.search.multi_echelon.flow_plan import Plan, supply_cost
from algorithms.search.multi_echelon.supplies import move_supply
from algorithms.search.multi_echelon.trial import Trial

# The share of moves that change supplies alone.
SUPPLY_SHARE = 0.35
# Customers are many and their gains small, so their moves get only this share of the heat.
DELIVERY_HEAT = 0.15


@compiled
def anneal(
    network: FlowNetwork, plan: Plan, steps: int, heat: float, seed: int, deadline: float
) -> None:
    """Try `steps` moves. At first, one may raise the cost by up to `heat`."""
    np.random.seed(seed)
    (sites, plants), levels = plan.supply.shape, plan.need.shape[1]
    trial = Trial(
        np.zeros((2, levels)), np.zeros((2, plants)), np.zeros((2, levels)), np.zeros(sites)
    )
    for site in range(sites):
        trial.cost[site] = supply_cost(network, site, plan.need[site], plan.supply[site])
    for step in range(steps):
        if step % 1024 == 0 and now() > deadline:
            return
        allowance = heat * max(1 - 1.1 * step / steps, 0.0) ** 2 * np.random.random() ** 2
        if plants > 1 and (sites == 1 or np.random.random() < SUPPLY_SHARE):
            move_supply(network, plan, trial, allowance)
        elif sites > 1:
            move_delivery(network, plan, trial, DELIVERY_HEAT * allowance)
        else:
            return
