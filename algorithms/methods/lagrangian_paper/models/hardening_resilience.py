"""Section 4.2 of Esfandiari et al. (2020): eqs. 2, 3, 4, 7, 12, 29 and 31 are relaxed."""

from algorithms.methods.lagrangian_paper import decomposition
from algorithms.methods.lagrangian_paper.hardened import Outage
from algorithms.methods.lagrangian_paper.subgradient_method import Settings
from algorithms.run import Run

PUBLISHED = decomposition.PUBLISHED


def solve(run: Run, settings: Settings) -> None:
    instance = run.instance
    outage = Outage(
        diverted=instance.diverted_demand,
        penalty_cost=instance.penalty_cost,
        recovery=instance.recovery_cost * instance.capacity,
        penalty_budget=instance.penalty_budget,
        recovery_budget=instance.recovery_budget,
    )
    decomposition.decompose(run, settings, outage, protects_in_sub1=True)
