"""Hardened backups with recovery and penalties: RFLA&H,RE of Esfandiari et al. (2020)."""

from collections.abc import Iterator

import numpy as np

from problems.errors import InputError
from problems.fields import Array, array, number
from problems.models import failing_sites as shared
from problems.models import rules
from problems.models.sampling import Sampler, Values
from problems.parameters import Amount, Count, Positive, Whole
from problems.problem import Problem
from problems.referee import widened
from problems.solution import Solution


class HardeningResilience(shared.FailingSites):
    """`diverted_demand` is the part of a customer's demand that moves if that primary fails."""

    hardening_cost: Array = array("sites")
    hardening_budget: float = number()
    recovery_cost: Array = array("sites")
    penalty_cost: Array = array("sites")
    recovery_budget: float = number()
    penalty_budget: float = number()
    diverted_demand: Array = array("customers", "sites")

    def validate(self) -> None:
        excess = np.argwhere(self.diverted_demand > widened(self.demand)[:, None])
        if len(excess):
            customer, site = excess[0]
            most = f"the customer's demand, {rules.figure(self.demand[customer])}"
            raise InputError(
                f"field 'diverted_demand'[{customer}][{site}]: must be at most {most}, "
                f"not {rules.figure(self.diverted_demand[customer, site])}"
            )


def _recovery(instance: HardeningResilience, solution: Solution) -> Array:
    """rc_j c_j at each open site that can fail, and 0 elsewhere."""
    can_fail = np.isin(np.arange(instance.sites), list(set(solution.open) - {*solution.protected}))
    return can_fail * instance.recovery_cost * instance.capacity


def objective(instance: HardeningResilience, solution: Solution) -> float:
    """Eq. 43 without its multipliers.

    A customer costs d h_ia, and p_a m_ia (h_ib − h_ia + s_a) more if its primary is unprotected.
    """
    exposed, primary, backup = shared.exposed(solution)
    moved = instance.failure_probability[primary] * instance.diverted_demand[exposed, primary]
    staying = instance.demand.copy()
    staying[exposed] -= moved
    serving = staying @ rules.at_primary(instance.unit_cost, solution)
    diverting = moved @ (instance.unit_cost[exposed, backup] + instance.penalty_cost[primary])
    fixed = instance.fixed_cost[list(solution.open)].sum()
    hardening = instance.hardening_cost[list(solution.protected)].sum()
    recovery = instance.failure_probability @ _recovery(instance, solution)
    return float(fixed + hardening + recovery + serving + diverting)


def violations(instance: HardeningResilience, solution: Solution) -> Iterator[str]:
    """Those of `hardening` with eq. 22 for capacity, and the budgets of eqs. 48 and 21."""
    exposed, primary, _ = shared.exposed(solution)
    diverted = instance.diverted_demand[exposed, primary]
    yield from shared.hardening_violations(instance, solution, diverted)
    recovery = _recovery(instance, solution).sum()
    yield from rules.budget_violations("recovery", recovery, instance.recovery_budget)
    penalty = float(diverted @ instance.penalty_cost[primary])
    yield from rules.budget_violations("penalty", penalty, instance.penalty_budget)


def obstacle(instance: HardeningResilience) -> str | None:
    """Some site must be protected, and every open site is paid for from one of two budgets."""
    cost, budget = instance.hardening_cost, instance.hardening_budget
    recoverable = instance.recovery_cost * instance.capacity <= widened(instance.recovery_budget)
    usable = (cost <= widened(budget)) | recoverable
    return (
        rules.capacity_obstacle(instance)
        or rules.no_site_obstacle("hardening", cost, budget)
        or rules.capacity_obstacle(instance, usable, "site that a budget can harden or recover")
    )


def generate(
    *,
    customers: Count = shared.CUSTOMERS,
    sites: Count = shared.SITES,
    seed: Whole = 0,
    family: shared.Family = "euclidean",
    side: Positive = 100,
    demand: Values | None = None,
    fixed_cost: Values | None = None,
    capacity_share: Values = shared.CAPACITY_SHARE,
    capacity: Values | None = None,
    failure_probability: Values = shared.FAILURE_PROBABILITY,
    hardening_ratio: Values | None = None,
    hardening_cost: Values | None = None,
    hardening_budget_factor: Amount = 4,
    hardening_budget: Amount | None = None,
    recovery_time: Values = shared.RECOVERY_TIME,
    recovery_cost: Values = shared.RECOVERY_COST,
    recovery_budget_factor: Amount = 4,
    recovery_budget: Amount | None = None,
    penalty_cost: Values = shared.PENALTY_COST,
    penalty_budget_factor: Amount = 0.4,
    penalty_budget: Amount | None = None,
    period: Positive = 12,
) -> HardeningResilience:
    """Random points in a square, or with `family="paper"` equal unit costs and cheap sites.

    The family sets the demand and the costs that are left at None. Some seeds are infeasible.

    A failure diverts the share `recovery_time` / `period` of a demand, or at most all of it.
    """
    sampler = Sampler(seed)
    values = demand, fixed_cost, capacity_share, capacity, failure_probability
    fields = shared.network_fields(sampler, family, customers, sites, side, *values)
    hardening = hardening_ratio, hardening_cost, hardening_budget_factor, hardening_budget
    fields |= shared.hardening_fields(sampler, family, fields, *hardening)
    fields |= shared.recovery_fields(
        sampler, fields, recovery_cost, recovery_budget_factor, recovery_budget
    )
    outage = sampler.values("recovery_time", recovery_time, sites, whole=True) / period
    outage = np.minimum(outage, 1)
    fields |= shared.penalty_fields(
        sampler, fields, outage, penalty_cost, penalty_budget_factor, penalty_budget
    )
    return HardeningResilience(diverted_demand=np.outer(fields["demand"], outage), **fields)


PROBLEM = Problem(
    name="hardening-resilience",
    summary="Capacitated location with hardened backups, recovery and penalties",
    instance=HardeningResilience,
    generator=generate,
    objective=objective,
    violations=violations,
    parts=("open", "primary", "backup", "protected"),
    obstacle=obstacle,
)
