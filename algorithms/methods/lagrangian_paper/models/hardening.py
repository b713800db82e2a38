"""Section 4.1 of Esfandiari et al. (2020): eqs. 2, 3, 4, 10 and 12 are relaxed."""

import numpy as np

from algorithms.methods.lagrangian_paper import decomposition
from algorithms.methods.lagrangian_paper.hardened import Outage
from algorithms.methods.lagrangian_paper.subgradient_method import Settings
from algorithms.run import Run

PUBLISHED = decomposition.PUBLISHED


def solve(run: Run, settings: Settings) -> None:
    instance, free = run.instance, np.zeros(run.instance.sites)
    whole_demand = np.broadcast_to(instance.demand[:, None], instance.unit_cost.shape)
    outage = Outage(whole_demand, penalty_cost=free, recovery=free)
    decomposition.decompose(run, settings, outage, protects_in_sub1=False)
