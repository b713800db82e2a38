"""Objectives, violations, obstacles and details of the assignment models."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from problems import InputError, Solution, problem_of
from tests.enumeration import KINDS, MODELS, best, candidates, optimum, small_instance
from tests.support import case_names, load_case

FEASIBLE_CASES = [name for name in case_names(*MODELS) if "infeasible" not in name]
LIMITED = ("capacitated", "capacitated-p-median", "hardening", "resilience", "hardening-resilience")


def check(instance, solution):
    return problem_of(instance).check(instance, solution)


def details(instance, solution):
    return problem_of(instance).details(instance, solution)


@pytest.mark.parametrize("case", FEASIBLE_CASES)
def test_known_optima_have_their_stated_objectives(case):
    instance, objective, solution = load_case(case)
    assert check(instance, solution).objective == pytest.approx(objective, rel=1e-9)
    assert problem_of(instance).obstacle(instance) is None


def test_enumeration_finds_a_known_optimum():
    instance, objective, _ = load_case("disruption-profit-1")
    assert optimum(instance) == pytest.approx(objective, rel=1e-9)


def with_entry(entries, position, value):
    return [value if index == position else entry for index, entry in enumerate(entries)]


def test_a_median_needs_exactly_p_sites():
    instance, _, solution = load_case("p-median-1")
    (fault,) = check(replace(instance, p=instance.p + 1), solution).violations
    assert fault == f"The number of open sites is {instance.p}, but p is {instance.p + 1}."


@pytest.mark.parametrize(("shortfall", "feasible"), [(0, True), (9e-7, True), (2e-6, False)])
def test_a_limit_holds_within_one_part_in_a_million(shortfall, feasible):
    instance, _, solution = load_case("capacitated-1")
    load = np.bincount(solution.primary, instance.demand, instance.sites)
    assert check(replace(instance, capacity=load * (1 - shortfall)), solution).feasible == feasible


def test_an_idle_open_site_pays_its_fixed_cost():
    instance, objective, solution = load_case("joint-inventory-1")
    idle = min(set(range(instance.sites)) - set(solution.open))
    verdict = check(instance, replace(solution, open=[*solution.open, idle]))
    assert verdict.objective == pytest.approx(objective + instance.fixed_cost[idle])


def test_customers_may_go_unserved_unless_all_must_be_served():
    instance, _, _ = load_case("disruption-profit-1")
    nobody = Solution([], [None] * instance.customers)
    assert check(instance, nobody).objective == 0
    assert len(check(replace(instance, serve_all=True), nobody).violations) == instance.customers


def test_a_fortified_network_needs_distinct_backups_within_budget():
    instance, _, solution = load_case("fortified-inventory-1")
    faults = {
        "no backup for customer 0": {"backup": with_entry(solution.backup, 0, None)},
        "is its own primary": {"backup": with_entry(solution.backup, 0, solution.primary[0])},
        "above the fortification budget of 0": {"protected": [0]},
    }
    for words, parts in faults.items():
        (fault,) = check(instance, replace(solution, **parts)).violations
        assert words in fault


# Site 2 is protected, and backs up customers 0, 1, 3 and 5 of site 1.
@pytest.mark.parametrize(
    ("fields", "parts", "words"),
    [
        ({}, {"backup": [None, 2, None, 2, None, 2]}, "no backup for customer 0"),
        ({}, {"backup": [2, 2, 1, 2, None, 2]}, "customer 2 is protected, so its backup"),
        ({"capacity": [999] * 4}, {"backup": [1, 2, None, 2, None, 2]}, "is not protected"),
        ({"recovery_budget": 1e9}, {"open": [0, 1, 2]}, "site 0 is no customer's primary"),
        ({"capacity": [454, 420, 156, 489]}, {}, "The load of site 2 is 157.083, above"),
        ({"hardening_budget": 5630}, {}, "The hardening cost is 5,630.629, above"),
        ({"recovery_budget": 771}, {}, "The recovery cost is 771.96, above"),
        ({"penalty_budget": 75}, {}, "The penalty cost is 75.993879, above"),
    ],
)
def test_each_rule_of_hardening_resilience_is_enforced(fields, parts, words):
    instance, _, solution = load_case("hardening-resilience-1")
    (fault,) = check(replace(instance, **fields), replace(solution, **parts)).violations
    assert words in fault


def test_a_hardened_backup_holds_whole_demands():
    instance, _, _ = load_case("hardening-1")
    solution = Solution([1, 2], [1, 1, 2, 1, 2, 1], [2, 2, None, 2, None, 2], [2])
    (fault,) = check(instance, solution).violations
    assert f"The load of site 2 is {instance.demand.sum():g}," in fault


@pytest.mark.parametrize("kind", ["recovery", "penalty"])
def test_each_budget_of_resilience_is_enforced(kind):
    instance, _, solution = load_case("resilience-1")
    (fault,) = check(replace(instance, **{f"{kind}_budget": 1}), solution).violations
    assert fault.endswith(f"above the {kind} budget of 1.")


@pytest.mark.parametrize("seed", range(len(KINDS)))
@pytest.mark.parametrize("model", LIMITED)
def test_no_feasible_instance_has_an_obstacle(model, seed):
    """Not even when every limit is as low as the tolerance lets it be."""
    instance = small_instance(model, seed)
    _, solution = best(instance)
    if solution is None:
        return
    for name in [name for name in instance.specs() if name.endswith(("capacity", "budget"))]:
        low, high = 0.0, 1.0
        for _ in range(30):
            factor = (low + high) / 2
            tighter = replace(instance, **{name: getattr(instance, name) * factor})
            low, high = (low, factor) if check(tighter, solution).feasible else (factor, high)
        instance = replace(instance, **{name: getattr(instance, name) * high})
    assert problem_of(instance).obstacle(instance) is None


@pytest.mark.parametrize(
    ("case", "fields", "words"),
    [
        ("hardening-1", {"capacity": [133] * 4}, "customer 5, 134, fits in no site"),
        ("hardening-1", {"capacity": [134, 100, 100, 100]}, "Total demand is 477, but"),
        ("hardening-1", {"hardening_budget": 5000}, "budget of 5,000 covers no site"),
        ("hardening-1", {"hardening_budget": 5700}, "every site that the budget can harden is 375"),
        ("hardening-1", {"hardening_budget": 6100}, "from the hardening budget, which is 6,100"),
        ("hardening-resilience-1", {"hardening_budget": 0}, "budget of 0 covers no site"),
        ("hardening-resilience-1", {"hardening_budget": 5700, "recovery_budget": 0}, "is 375"),
        ("resilience-1", {"recovery_budget": 1}, "recovery budget of 1 covers no site"),
        ("resilience-infeasible", {}, "from the penalty budget"),
    ],
)
def test_plain_infeasibility_has_its_reason(case, fields, words):
    instance = replace(load_case(case)[0], **fields)
    assert words in problem_of(instance).obstacle(instance)


@pytest.mark.parametrize(
    ("case", "fields", "words"),
    [
        ("p-median-1", {"p": 99}, "field 'p': must be at most the number of sites"),
        ("p-median-1", {"p": 0}, "field 'p': must be at least 1"),
        ("fortified-inventory-1", {"p": 1}, "field 'p': must be at least 2"),
        ("fortified-inventory-1", {"p": 5}, "at most the number of sites, 4, not 5"),
        ("fortified-inventory-1", {"holding_cost": [1, 0, 1, 1]}, r"\[1\]: must be above 0"),
        ("hardening-1", {"failure_probability": [0, 1, 1.5, 0]}, r"\[2\]: must be at most 1"),
        ("disruption-profit-1", {"scenario_probability": [0.2] * 4}, "sum to 1, not 0.8"),
        ("disruption-profit-1", {"scenario_probability": [1]}, "gives 1 scenarios"),
        ("joint-inventory-1", {"holding_cost": [1, 1, 160, 1]}, r"\[3\].*'holding_cost'\[2\]"),
        ("hardening-resilience-1", {"demand": [9] * 6}, r"'diverted_demand'\[0\]\[0\]"),
    ],
)
def test_contradictory_fields_are_refused(case, fields, words):
    with pytest.raises(InputError, match=words):
        replace(load_case(case)[0], **fields)


def equation_26(instance, site, cycle):
    served = instance.demand > 0
    d, k = instance.demand[served], instance.customer_order_cost[served]
    h, upstream = instance.customer_holding_cost[served], instance.holding_cost[site]
    slower, faster = cycle**2 * d * h < 2 * k, cycle**2 * d * (h - upstream) > 2 * k
    ends = [np.sqrt(2 * k * d * h), np.sqrt(2 * k * (h - upstream) * d) + upstream * d * cycle / 2]
    costs = np.select([slower, faster], ends, k / cycle + d * h * cycle / 2)
    return (instance.order_cost[site] / cycle + costs.sum()) * served.any()


@pytest.mark.parametrize("seed", range(2 * len(KINDS)))
def test_the_joint_inventory_cost_is_the_minimum_of_equation_26(seed):
    instance = small_instance("joint-inventory", seed)
    free = np.zeros(instance.sites)
    instance = replace(instance, fixed_cost=free, transport_weight=0, inventory_weight=1)
    for site in range(instance.sites):
        search = minimize_scalar(
            lambda log, site=site: equation_26(instance, site, math.exp(log)),
            bounds=(-25, 15),
            method="bounded",
            options={"xatol": 1e-9},
        )
        objective = check(instance, Solution([site], [site] * instance.customers)).objective
        assert objective <= search.fun * (1 + 1e-12)
        assert objective == pytest.approx(search.fun, rel=1e-6, abs=1e-6 * (objective == 0))


def test_the_joint_policy_costs_what_the_objective_charges():
    instance, _, solution = load_case("joint-inventory-2")
    instance = replace(instance, demand=with_entry(instance.demand, 0, 0), transport_weight=0)
    tables = details(instance, solution)
    cycles = {row["site"]: row["cycle_time"] for row in tables["Site inventory policy"]}
    total = sum(instance.order_cost[site] / cycle for site, cycle in cycles.items() if cycle)
    without_demand, *rows = tables["Customer inventory policy"]
    for row in rows:
        customer, site, cycle = row["customer"], row["site"], row["cycle_time"]
        total += instance.customer_order_cost[customer] / cycle
        total += instance.customer_holding_cost[customer] * row["order_quantity"] / 2
        total += instance.holding_cost[site] * row["demand"] * max(cycles[site] - cycle, 0) / 2
    expected = instance.fixed_cost[list(solution.open)].sum() + instance.inventory_weight * total
    assert check(instance, solution).objective == pytest.approx(expected)
    assert (without_demand["cycle_time"], without_demand["order_quantity"]) == (None, 0)


def test_the_profit_policy_costs_what_the_objective_charges():
    instance, _, solution = load_case("disruption-profit-1")
    zeros = {name: 0 * getattr(instance, name) for name in ("price", "fixed_cost")}
    instance = replace(instance, transport_weight=0, **zeros)
    rows = details(instance, solution)["Site inventory policy"]
    # At the best order size, ordering costs as much as holding and lost sales together.
    ordering = sum(instance.order_cost[row["site"]] * row["orders_per_year"] for row in rows)
    assert check(instance, solution).objective == pytest.approx(-2 * ordering)
    for row in rows:
        assert row["orders_per_year"] * row["order_quantity"] == pytest.approx(row["demand"])


def test_the_fortified_policy_costs_what_the_objective_charges():
    instance, _, solution = load_case("fortified-inventory-2")
    instance = replace(instance, unit_cost=0 * instance.unit_cost)
    rows = details(instance, solution)["Site inventory policy"]
    per_unit_ordered = instance.inbound_cost + instance.holding_cost
    total = sum(per_unit_ordered[row["site"]] * row["order_quantity"] for row in rows)
    assert check(instance, solution).objective == pytest.approx(total)
    assert sum(row["demand"] for row in rows) == pytest.approx(instance.demand.sum())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("model", ["disruption-profit", "joint-inventory", "fortified-inventory"])
def test_policies_are_plain_finite_data_on_degenerate_instances(model):
    for seed in range(len(KINDS)):
        instance = small_instance(model, seed)
        tables = details(instance, [*candidates(instance)][-1])
        assert json.loads(json.dumps(tables, allow_nan=False)) == tables


def test_a_capacitated_median_keeps_both_p_and_the_capacities():
    instance, _, solution = load_case("capacitated-p-median-1")
    crowded = Solution(solution.open[:1], solution.open[:1] * instance.customers)
    count, load = check(instance, crowded).violations
    assert count == "The number of open sites is 1, but p is 2."
    assert f"is {instance.demand.sum():g}, above its capacity" in load


def test_p_sites_that_cannot_hold_the_demand_are_an_obstacle():
    instance, _, _ = load_case("capacitated-p-median-1")
    instance = replace(instance, demand=[10] * 8, capacity=[30, 30, 39, 30, 40])
    reason = "Total demand is 80, but with p = 2 the open sites hold at most 79."
    assert problem_of(instance).obstacle(instance) == reason
    assert problem_of(instance).obstacle(replace(instance, p=3)) is None
    for fields in ({"required_sites": [0]}, {"excluded_sites": [2]}):
        assert "at most 70." in problem_of(instance).obstacle(replace(instance, **fields))
