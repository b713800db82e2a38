"""Capacitated location with hardened backups: RFLA&H of Esfandiari et al. (2020)."""

from collections.abc import Iterator

from problems.fields import Array, array, number
from problems.models import failing_sites as shared
from problems.models.rules import at_primary, capacity_obstacle, cover_obstacle, no_site_obstacle
from problems.models.sampling import Sampler, Values
from problems.parameters import Amount, Count, Positive, Whole
from problems.problem import Problem
from problems.referee import widened
from problems.solution import Solution


class Hardening(shared.FailingSites):
    """A protected site never fails. A customer of any other site has a protected backup."""

    hardening_cost: Array = array("sites")
    hardening_budget: float = number()


def objective(instance: Hardening, solution: Solution) -> float:
    """Eq. 1. A customer costs d ((1 − p_a) h_ia + p_a h_ib), or d h_ia at a protected primary."""
    unit_cost = at_primary(instance.unit_cost, solution)
    exposed, primary, backup = shared.exposed(solution)
    failure, at_backup = instance.failure_probability[primary], instance.unit_cost[exposed, backup]
    unit_cost[exposed] = (1 - failure) * unit_cost[exposed] + failure * at_backup
    fixed = instance.fixed_cost[list(solution.open)].sum()
    hardening = instance.hardening_cost[list(solution.protected)].sum()
    return float(fixed + hardening + instance.demand @ unit_cost)


def violations(instance: Hardening, solution: Solution) -> Iterator[str]:
    """A backup keeps room for a customer's whole demand (eq. 11)."""
    exposed, _, _ = shared.exposed(solution)
    return shared.hardening_violations(instance, solution, instance.demand[exposed])


def obstacle(instance: Hardening) -> str | None:
    """Every customer takes room at a protected site, be it its primary or its backup."""
    cost, budget = instance.hardening_cost, instance.hardening_budget
    return (
        capacity_obstacle(instance)
        or no_site_obstacle("hardening", cost, budget)
        or capacity_obstacle(instance, cost <= widened(budget), "site that the budget can harden")
        or cover_obstacle(instance, "hardening", cost, budget)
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
) -> Hardening:
    """Random points in a square, or with `family="paper"` equal unit costs and cheap sites.

    The family sets the demand and the costs that are left at None. Some seeds are infeasible.
    """
    sampler = Sampler(seed)
    values = demand, fixed_cost, capacity_share, capacity, failure_probability
    fields = shared.network_fields(sampler, family, customers, sites, side, *values)
    hardening = hardening_ratio, hardening_cost, hardening_budget_factor, hardening_budget
    fields |= shared.hardening_fields(sampler, family, fields, *hardening)
    return Hardening(**fields)


PROBLEM = Problem(
    name="hardening",
    summary="Capacitated location with hardened sites as backups",
    instance=Hardening,
    generator=generate,
    objective=objective,
    violations=violations,
    parts=("open", "primary", "backup", "protected"),
    obstacle=obstacle,
)
