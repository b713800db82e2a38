"""Capacitated location with recovery and penalties: RFLA&RE of Esfandiari et al. (2020)."""

from collections.abc import Iterator

from problems.fields import Array, array, number
from problems.models import failing_sites as shared
from problems.models import rules
from problems.models.sampling import Sampler, Values
from problems.parameters import Amount, Count, Positive, Whole
from problems.problem import Problem
from problems.referee import widened
from problems.solution import Solution


class Resilience(shared.FailingSites):
    """No backups: a failed site recovers, and pays its customers a penalty meanwhile."""

    recovery_time: Array = array("sites")
    recovery_cost: Array = array("sites")
    penalty_cost: Array = array("sites")
    recovery_budget: float = number()
    penalty_budget: float = number()


def _recovery(instance: Resilience) -> Array:
    """rc_j c_j: what it costs to recover each site."""
    return instance.recovery_cost * instance.capacity


def _penalty(instance: Resilience, solution: Solution) -> Array:
    """tr_a s_a d_i: what each customer is paid if its primary fails."""
    primary = rules.indexes(solution.primary)
    return instance.recovery_time[primary] * instance.penalty_cost[primary] * instance.demand


def objective(instance: Resilience, solution: Solution) -> float:
    """Eq. 15: Σ_open (f_j + p_j rc_j c_j) + Σ_i d_i (h_ia + p_a tr_a s_a)."""
    failure = instance.failure_probability
    site_cost = instance.fixed_cost + failure * _recovery(instance)
    transport = instance.demand @ rules.at_primary(instance.unit_cost, solution)
    penalty = failure[rules.indexes(solution.primary)] @ _penalty(instance, solution)
    return float(site_cost[list(solution.open)].sum() + transport + penalty)


def violations(instance: Resilience, solution: Solution) -> Iterator[str]:
    """Eqs. 16 to 18."""
    recovery = _recovery(instance)[list(solution.open)].sum()
    yield from rules.budget_violations("recovery", recovery, instance.recovery_budget)
    penalty = _penalty(instance, solution).sum()
    yield from rules.budget_violations("penalty", penalty, instance.penalty_budget)
    load = rules.site_totals(instance, rules.indexes(solution.primary), instance.demand)
    yield from rules.capacity_violations(instance, load)


def obstacle(instance: Resilience) -> str | None:
    """Each budget alone must allow room for all demand."""
    recovery, budget = _recovery(instance), instance.recovery_budget
    penalty = instance.recovery_time * instance.penalty_cost * widened(instance.capacity)
    which = "site that the recovery budget covers"
    return (
        rules.capacity_obstacle(instance)
        or rules.no_site_obstacle("recovery", recovery, budget)
        or rules.capacity_obstacle(instance, recovery <= widened(budget), which)
        or rules.cover_obstacle(instance, "recovery", recovery, budget)
        or rules.cover_obstacle(instance, "penalty", penalty, instance.penalty_budget)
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
    recovery_time: Values = shared.RECOVERY_TIME,
    recovery_cost: Values = shared.RECOVERY_COST,
    recovery_budget_factor: Amount = 4,
    recovery_budget: Amount | None = None,
    penalty_cost: Values = shared.PENALTY_COST,
    penalty_budget_factor: Amount = 0.8,
    penalty_budget: Amount | None = None,
) -> Resilience:
    """Random points in a square, or with `family="paper"` equal unit costs and cheap sites.

    The family sets the demand and the costs that are left at None. Some seeds are infeasible.
    """
    sampler = Sampler(seed)
    values = demand, fixed_cost, capacity_share, capacity, failure_probability
    fields = shared.network_fields(sampler, family, customers, sites, side, *values)
    fields |= shared.recovery_fields(
        sampler, fields, recovery_cost, recovery_budget_factor, recovery_budget
    )
    outage = sampler.values("recovery_time", recovery_time, sites, whole=True)
    fields |= shared.penalty_fields(
        sampler, fields, outage, penalty_cost, penalty_budget_factor, penalty_budget
    )
    return Resilience(recovery_time=outage, **fields)


PROBLEM = Problem(
    name="resilience",
    summary="Capacitated location with budgets for recovery and penalties",
    instance=Resilience,
    generator=generate,
    objective=objective,
    violations=violations,
    obstacle=obstacle,
)
