"""An instance on which the lower bound of Najafi-Ghobadi and Sherafati (2022) is false.

Four customers of demand 1 lie at two sites that never fail, with K = 2 and no transport cost. The
optimum pools them at one site, for 2 √4 = 4. Eq. 16 charges each its own root: 4 × 2 √1 = 8.
"""

import numpy as np

from problems.models.fortified_inventory import FortifiedInventory

OPTIMUM, CLAIMED_BOUND = 4.0, 8.0

INSTANCE = FortifiedInventory(
    name="false-bound",
    demand=np.ones(4),
    unit_cost=np.zeros((4, 2)),
    inbound_cost=[0, 0],
    order_cost=[2, 2],
    holding_cost=[1, 1],
    failure_probability=[0, 0],
    fortify_fixed_cost=[30, 30],
    fortify_rate=[0, 0],
    budget=0,
    p=2,
)
