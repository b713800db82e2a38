"""What the three models of Esfandiari et al. (2020) share: fields, rules and random data."""

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np

from problems.fields import Array, array
from problems.instance import Instance
from problems.models.capacitated import capacities
from problems.models.rules import (
    Indexes,
    budget_violations,
    capacity_violations,
    indexes,
    site_totals,
)
from problems.models.sampling import Sampler, Values
from problems.solution import Solution

# The paper gives no generator. These defaults give networks with both kinds of site.
CUSTOMERS, SITES = 20, 12
CAPACITY_SHARE = "0.28..0.52"
FAILURE_PROBABILITY = "0.02..0.2"
RECOVERY_TIME = "1..10"
RECOVERY_COST = "1..10"
PENALTY_COST = "1..10"

# The family "paper" is inferred from the paper's tables. Each optimum of Table 13 is 1,100 a
# customer and about 1,200 more, so a customer costs the same at every site, and sites cost little.
# Tables 4 and 6 give the ranges of the fixed and the hardening costs.
Family = Literal["euclidean", "paper"]
DEMAND: dict[Family, Values] = {"euclidean": "50..150", "paper": 100}
FIXED_COST: dict[Family, Values] = {"euclidean": "2000..4000", "paper": "100..200"}
HARDENING_RATIO = "1..3"
PAPER_HARDENING_COST = "100..300"
PAPER_UNIT_COST = 11.0


class FailingSites(Instance):
    """Capacitated sites that fail independently. `unit_cost` is for one unit of demand."""

    demand: Array = array("customers")
    unit_cost: Array = array("customers", "sites")
    fixed_cost: Array = array("sites")
    capacity: Array = array("sites")
    failure_probability: Array = array("sites", most=1)


def exposed(solution: Solution) -> tuple[Indexes, Indexes, Indexes]:
    """The customers whose primary is unprotected, with their primaries and their backups."""
    primary = indexes(solution.primary)
    customers = np.flatnonzero(~np.isin(primary, solution.protected))
    return customers, primary[customers], indexes(solution.backup)[customers]


def hardening_violations(instance: Any, solution: Solution, moved: Array) -> Iterator[str]:
    """Eqs. 7 to 13. `moved` is what each of the `exposed` customers needs at its backup."""
    yield from _backup_violations(instance, solution)
    for site in sorted(set(solution.open).difference(solution.primary)):
        yield f"Open {instance.site(site)} is no customer's primary."
    backup = exposed(solution)[2]
    load = site_totals(instance, indexes(solution.primary), instance.demand)
    load += site_totals(instance, backup[backup >= 0], moved[backup >= 0])
    yield from capacity_violations(instance, load)
    spent = instance.hardening_cost[list(solution.protected)].sum()
    yield from budget_violations("hardening", spent, instance.hardening_budget)


def _backup_violations(instance: Instance, solution: Solution) -> Iterator[str]:
    protected = set(solution.protected)
    for customer, backup in enumerate(solution.backup):
        who = instance.customer(customer)
        if solution.primary[customer] in protected:
            if backup is not None:
                yield f"The primary of {who} is protected, so its backup must be null."
        elif backup is None:
            yield f"There is no backup for {who}, whose primary is not protected."
        elif backup not in protected:
            yield f"The backup of {who} is {instance.site(backup)}, which is not protected."


def network_fields(
    sampler: Sampler,
    family: Family,
    customers: int,
    sites: int,
    side: float,
    demand: Values | None,
    fixed_cost: Values | None,
    capacity_share: Values,
    capacity: Values | None,
    failure_probability: Values,
) -> dict[str, Any]:
    """The fields of FailingSites, with coordinates if the unit costs are distances."""
    unit_cost, coordinates = sampler.square(customers, sites, side)
    if family == "paper":
        unit_cost, coordinates = np.full_like(unit_cost, PAPER_UNIT_COST), {}
    demand = DEMAND[family] if demand is None else demand
    fixed_cost = FIXED_COST[family] if fixed_cost is None else fixed_cost
    demands = sampler.values("demand", demand, customers, whole=True)
    return coordinates | {
        "demand": demands,
        "unit_cost": unit_cost,
        "fixed_cost": sampler.values("fixed_cost", fixed_cost, sites),
        "capacity": capacities(sampler, capacity, capacity_share, demands, sites),
        "failure_probability": sampler.values("failure_probability", failure_probability, sites),
    }


def hardening_fields(
    sampler: Sampler,
    family: Family,
    network: dict[str, Any],
    ratio: Values | None,
    cost: Values | None,
    budget_factor: float,
    budget: float | None,
) -> dict[str, Any]:
    """Hardening costs, as given or `ratio` × the fixed cost, and a budget in units of the mean."""
    fixed_cost = network["fixed_cost"]
    if family == "paper" and cost is None and ratio is None:
        cost = PAPER_HARDENING_COST
    if cost is None:
        ratio = HARDENING_RATIO if ratio is None else ratio
        costs = fixed_cost * sampler.values("hardening_ratio", ratio, len(fixed_cost))
    else:
        costs = sampler.values("hardening_cost", cost, len(fixed_cost))
    usual = budget_factor * costs.mean()
    return {"hardening_cost": costs, "hardening_budget": usual if budget is None else budget}


def recovery_fields(
    sampler: Sampler, network: dict[str, Any], cost: Values, factor: float, budget: float | None
) -> dict[str, Any]:
    """Recovery costs, and a budget in units of the mean cost of recovering a whole site."""
    costs = sampler.values("recovery_cost", cost, len(network["capacity"]))
    usual = factor * (costs * network["capacity"]).mean()
    return {"recovery_cost": costs, "recovery_budget": usual if budget is None else budget}


def penalty_fields(
    sampler: Sampler,
    network: dict[str, Any],
    outage: Array,
    cost: Values,
    factor: float,
    budget: float | None,
) -> dict[str, Any]:
    """Penalty costs, and a budget in units of what all demand would run up at an average site.

    A failure of a site penalises `outage` units for each unit of its demand.
    """
    costs = sampler.values("penalty_cost", cost, len(outage))
    usual = factor * network["demand"].sum() * (outage * costs).mean()
    return {"penalty_cost": costs, "penalty_budget": usual if budget is None else budget}
