"""Each paper's own steps, against enumeration through the referee or the printed equations."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from algorithms import Run
from algorithms.forms.models import joint_inventory as joint_form
from algorithms.methods.lagrangian_paper import fortification
from algorithms.methods.lagrangian_paper.models import (
    disruption_profit,
    fortified_inventory,
    joint_inventory,
)
from problems import Solution, get_problem, problem_of
from problems.gaps import contradicts
from tests import false_bound
from tests.enumeration import KINDS, optimum, small_instance, subsets
from tests.support import load_case, run_algorithm

NAME = "lagrangian-paper"
SEEDS = range(len(KINDS))


def profit_site_cost(instance, site, members):
    primary = [site if customer in members else None for customer in range(instance.customers)]
    return -problem_of(instance).objective(instance, Solution([site], primary))


def joint_site_cost(instance, site, members):
    alone = replace(instance, demand=instance.demand * np.isin(range(instance.customers), members))
    return problem_of(alone).objective(alone, Solution([site], [site] * instance.customers))


def near_costs(site_cost, instance, seed):
    """Multipliers at which some customers pay for themselves and some do not."""
    empty = site_cost(instance, 0, [])
    alone = [site_cost(instance, 0, [customer]) - empty for customer in range(instance.customers)]
    return alone + np.abs(alone) * np.random.default_rng(seed).uniform(-0.5, 0.5, len(alone))


def relaxed_value(site_cost, instance, site, members, multipliers):
    return site_cost(instance, site, list(members)) - multipliers[list(members)].sum()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_profit_subproblem_is_exact(seed):
    instance = small_instance("disruption-profit", seed)
    multipliers = near_costs(profit_site_cost, instance, seed) + (instance.demand == 0)
    value, serves = instance.fixed_cost.copy(), np.ones(instance.unit_cost.T.shape, dtype=bool)
    costs = disruption_profit.form(instance)
    assert disruption_profit.solve_sites(costs, multipliers, value, serves, math.inf)
    for site in range(instance.sites):
        values = {
            members: relaxed_value(profit_site_cost, instance, site, members, multipliers)
            for members in subsets(range(instance.customers))
        }
        assert value[site] == pytest.approx(min(values.values()), rel=1e-9)
        assert value[site] == pytest.approx(values[tuple(np.flatnonzero(serves[site]))], rel=1e-9)


@pytest.mark.parametrize("fix_sites", [True, False])
@pytest.mark.parametrize("serve_all", [True, False])
def test_the_profit_method_comes_as_close_as_its_paper(fix_sites, serve_all):
    problem = get_problem("disruption-profit")
    instance = problem.generate(network=49, scale="table-scale", serve_all=serve_all)
    assert run_algorithm(NAME, instance, params={"fix_sites": fix_sites}).gap < 0.014


@pytest.mark.parametrize("seed", SEEDS)
def test_alg_lb_takes_the_best_prefix_in_the_papers_order(seed):
    instance = small_instance("joint-inventory", seed)
    multipliers = near_costs(joint_site_cost, instance, seed)
    cycles, allowed = joint_form.form(instance), np.ones(instance.sites, dtype=bool)
    value, serves = instance.fixed_cost.copy(), np.ones(cycles.cost.shape, dtype=bool)
    alone = np.full(cycles.cost.shape, math.nan)
    assert joint_inventory.alg_lb(cycles, multipliers, allowed, value, serves, alone, math.inf)
    own = np.sqrt(
        2 * instance.customer_order_cost * instance.demand * instance.customer_holding_cost
    )
    for site in range(instance.sites):

        def worth(members, site=site):
            return relaxed_value(joint_site_cost, instance, site, members, multipliers)

        gaining = cycles.cost[site] - multipliers + instance.inventory_weight * own < 0
        order = sorted(np.flatnonzero(gaining), key=lambda customer: worth([customer]))
        expected = min(worth(order[:count]) for count in range(len(order) + 1))
        assert value[site] == pytest.approx(expected, rel=1e-7)
        assert value[site] == pytest.approx(worth(np.flatnonzero(serves[site])), rel=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_alg_ub_makes_the_cheapest_addition_each_time(seed):
    instance = get_problem("joint-inventory").generate(customers=7, sites=3, seed=seed)
    serves = np.random.default_rng(seed).random((3, 7)) < 0.45
    members = [list(np.flatnonzero(row & (serves.sum(axis=0) == 1))) for row in serves]
    waiting = [
        (site, customer)
        for site, customer in np.ndindex(3, 7)
        if serves[:, customer].sum() == 0
        or (serves[:, customer].sum() > 1 and serves[site, customer])
    ]

    def increase(pair):
        before = joint_site_cost(instance, pair[0], members[pair[0]])
        return joint_site_cost(instance, pair[0], [*members[pair[0]], pair[1]]) - before

    while waiting:
        site, customer = min(waiting, key=increase)
        members[site].append(customer)
        waiting = [pair for pair in waiting if pair[1] != customer]
    primary = joint_inventory.alg_ub(joint_form.form(instance), np.arange(3), serves, math.inf)
    assert [set(np.flatnonzero(primary == site)) for site in range(3)] == [*map(set, members)]


def test_the_tree_goes_on_where_the_root_stops():
    instance, best, _ = load_case("joint-inventory-3")
    params = {"iterations": 8, "tolerance": 0}
    root = run_algorithm(NAME, instance, params=params | {"tree": False})
    tree = run_algorithm(NAME, instance, params=params)
    assert root.evaluations == 8 < tree.evaluations
    assert root.claimed_bound < tree.claimed_bound <= tree.objective <= root.objective
    assert tree.claimed_bound == pytest.approx(best, rel=0.01)


def relaxed_fortified(instance, multipliers):
    """The optimum of RM with the costs of eqs. 16 and 17, by enumeration."""
    order, holding, failure = (
        instance.order_cost,
        instance.holding_cost,
        instance.failure_probability,
    )
    root_cost = instance.inbound_cost * np.sqrt(2 * order / holding) + np.sqrt(2 * order * holding)
    fortifying = instance.fortify_fixed_cost + instance.fortify_rate * failure

    def cost(customer, pair, fails):
        flow = instance.demand[customer] * np.array([1 - fails, fails])
        transport = flow @ instance.unit_cost[customer, pair]
        return transport + root_cost[pair] @ np.sqrt(flow) + multipliers[customer, pair].sum()

    def total(fortified):
        pairs = [*map(list, itertools.permutations(range(instance.sites), 2))]
        options = [(pair, failure[pair[0]]) for pair in pairs]
        options += [(pair, 0) for pair in pairs if pair[0] in fortified]
        return sum(min(cost(i, *option) for option in options) for i in range(instance.customers))

    choices = subsets(range(instance.sites))
    affordable = [c for c in choices if fortifying[list(c)].sum() <= instance.budget * (1 + 1e-6)]
    return min(map(total, affordable)) - np.sort(multipliers.sum(axis=0))[-instance.p :].sum()


@pytest.mark.parametrize("seed", SEEDS)
def test_m1_and_m2_solve_the_papers_relaxation(seed):
    instance = small_instance("fortified-inventory", seed)
    first = np.tile(instance.holding_cost / instance.customers, (instance.customers, 1))
    claimed = run_algorithm(NAME, instance, params={"iterations": 1}).claimed_bound
    assert claimed == pytest.approx(relaxed_fortified(instance, first), rel=1e-7)


@pytest.mark.parametrize("work", [1e7, 0], ids=["search", "HiGHS"])
def test_m2_is_exact(work, monkeypatch):
    monkeypatch.setattr(fortification, "MOST_WORK", work)
    rng = np.random.default_rng(0)
    for _ in range(40 if work else 8):
        gain, cost = rng.integers(-4, 6, (6, 8)) * 1.0, rng.integers(0, 6, 8) * 1.0
        budget = float(rng.integers(12))

        def worth(sites, gain=gain):
            return gain[:, list(sites)].max(axis=1, initial=0).sum()

        chosen = fortification.fortify(gain, cost, budget, seconds=math.inf, gap=0)
        affordable = [sites for sites in subsets(range(8)) if cost[list(sites)].sum() <= budget]
        assert tuple(chosen) in affordable
        assert worth(chosen) == max(map(worth, affordable))


def test_the_fortified_method_steers_by_its_own_upper_bound():
    """Its lower bound is above every true cost, so the true cost would stop it at once."""
    settings = {"network": 20, "p": 5, "budget": 240, "people_per_unit": 10_000, "seed": 7}
    instance = get_problem("fortified-inventory").generate(**settings)
    own = run_algorithm(NAME, instance)
    true = run_algorithm(NAME, instance, params={"own_upper_bound": False})
    assert own.evaluations > true.evaluations
    assert own.objective < true.objective


def test_the_fortified_papers_upper_bound_is_eqs_24_and_25():
    settings = {"network": 8, "p": 3, "budget": 100, "failure_limit": 0.05, "seed": 1}
    instance = get_problem("fortified-inventory").generate(**settings)
    run = Run(instance)
    relaxation = fortified_inventory._Relaxation(run, fortified_inventory.PUBLISHED)
    relaxation.start()
    order, holding = instance.order_cost, instance.holding_cost
    root_cost = instance.inbound_cost * np.sqrt(2 * order / holding) + np.sqrt(2 * order * holding)
    solution, total = run.solution, 0.0
    for i, (j, r) in enumerate(zip(solution.primary, solution.backup, strict=True)):
        d, q = instance.demand[i], instance.failure_probability[j] * (j not in solution.protected)
        total += d * (instance.unit_cost[i, j] * (1 - q) + instance.unit_cost[i, r] * q)
        total += root_cost[j] * math.sqrt(d * (1 - q)) + q * root_cost[r] * math.sqrt(d)
    assert 0 < len(solution.protected) < 3
    assert relaxation.upper_bound == pytest.approx(total)


def test_the_fortified_papers_bound_lies_above_the_optimum():
    outcome = run_algorithm(NAME, false_bound.INSTANCE)
    assert optimum(false_bound.INSTANCE) == pytest.approx(false_bound.OPTIMUM)
    assert outcome.claimed_bound == pytest.approx(false_bound.CLAIMED_BOUND)
    assert contradicts(outcome.objective, outcome.claimed_bound, sign=1)
    assert (outcome.status, outcome.bound, outcome.gap) == ("feasible", None, None)


@pytest.mark.parametrize("model", ["hardening", "hardening-resilience"])
def test_unfinished_subproblems_give_a_valid_bound(model):
    instance, best, _ = load_case(f"{model}-2")
    outcome = run_algorithm(NAME, instance, params={"solver_gap": 0.9, "iterations": 25})
    assert 0 < outcome.bound <= best


@pytest.mark.parametrize("model", ["hardening", "hardening-resilience"])
def test_the_decomposition_finds_solutions_of_its_own(model):
    instance = small_instance(model, 0)
    outcome = run_algorithm(NAME, instance, params={"greedy_start": False, "iterations": 80})
    assert outcome.objective == pytest.approx(optimum(instance), rel=0.15)


def test_the_decomposition_stops_at_its_gap_on_the_papers_family():
    instance = get_problem("hardening").generate(customers=17, sites=10, family="paper", seed=7)
    outcome = run_algorithm(NAME, instance)
    assert outcome.gap <= 0.008
    assert 1 < outcome.evaluations < 300


def test_the_green_method_starts_from_the_best_multipliers():
    instance = get_problem("green-network").generate(customers=6, sites=3, plants=3, seed=1)
    first, from_zero = (
        run_algorithm(NAME, instance, params={"tolerance": 0, **params})
        for params in ({"iterations": 1}, {"iterations": 10, "first_multiplier": 0})
    )
    assert first.bound >= from_zero.bound * (1 - 1e-4)
    assert first.gap < 1e-3
