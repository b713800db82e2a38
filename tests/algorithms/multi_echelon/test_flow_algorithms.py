"""Every algorithm on `green-network`, against known optima and against each other."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from algorithms import Run
from algorithms.dual.node import whole_model
from algorithms.dual.relaxations.multi_echelon_relaxation import MultiEchelonRelaxation
from algorithms.dual.relaxed_problem import evaluate, new_relaxed_problem
from algorithms.forms import form_of
from algorithms.search.landscape import landscape_of
from problems import get_problem
from problems.gaps import contradicts
from tests.green_networks import awkward_network
from tests.support import case_names, load_case, run_algorithm

PROBLEM = get_problem("green-network")
CASES = case_names("green-network")
SEEDS = range(30)


@cache
def optimum(seed):
    outcome = run_algorithm("mip", awkward_network(seed))
    assert outcome.status == "optimal"
    return outcome.objective


@pytest.mark.parametrize("case", CASES)
def test_mip_proves_the_known_optimum(case):
    instance, best, _ = load_case(case)
    outcome = run_algorithm("mip", instance)
    assert outcome.status == "optimal"
    assert outcome.objective == pytest.approx(best, rel=1e-6)
    assert outcome.bound <= best


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(
    ("name", "evaluations", "within"),
    [
        ("lagrangian", None, 0.01),
        ("local-search", 20, 0.01),
        ("memetic", 20, 0.01),
        ("ga", 300, 0.05),
        ("lagrangian-paper", 2, 0.05),
    ],
)
def test_heuristics_come_near_the_known_optimum(case, name, evaluations, within):
    instance, best, _ = load_case(case)
    outcome = run_algorithm(name, instance, evaluations=evaluations)
    assert best * (1 - 1e-6) <= outcome.objective <= best * (1 + within)
    if name.startswith("lagrangian"):
        assert 0.95 * best <= outcome.bound <= best


@pytest.mark.parametrize("seed", SEEDS)
def test_awkward_networks_get_true_bounds_and_solutions(seed):
    instance, best = awkward_network(seed), optimum(seed)
    budgets = {"lagrangian": None, "lagrangian-paper": 2, "memetic": 25, "ga": 25}
    for name, evaluations in budgets.items():
        outcome = run_algorithm(name, instance, evaluations=evaluations)
        assert outcome.objective >= best * (1 - 1e-6), name
        assert (outcome.bound or 0) <= best * (1 + 1e-9), name


@pytest.mark.parametrize("seed", SEEDS)
def test_any_multipliers_give_a_bound_and_a_subgradient(seed):
    instance, rng = awkward_network(seed), np.random.default_rng(seed)
    form = form_of(instance)
    relaxation = MultiEchelonRelaxation(form)
    rows, dual = relaxation.rows, new_relaxed_problem(relaxation, instance.customers)
    node = whole_model(form.rules, instance.customers, relaxation.roles)
    start = relaxation.first_multipliers(landscape_of(Run(instance), form, rng).start())
    points, values, slopes = [], [], []
    for spread in (0, 0.01, 0.1, 0.1, 1, 1):
        points.append(np.clip(start * rng.normal(1, spread, len(start)), rows.lower, rows.upper))
        values.append(evaluate(relaxation.kernel, node, dual, points[-1], True))
        slopes.append(dual.subgradient.copy())
    assert max(values) <= optimum(seed) * (1 + 1e-9)
    rounding = 1e-9 * np.abs(points).sum()
    for point, value, slope in zip(points, values, slopes, strict=True):
        assert (values <= value + (points - point) @ slope + rounding).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_design_costs_what_the_referee_says(seed):
    instance = awkward_network(seed)
    landscape = landscape_of(Run(instance), form_of(instance), np.random.default_rng(seed))
    design = landscape.start()
    for step in (landscape.repair, landscape.assign, landscape.descend):
        landscape.perturb(design, 2)
        step(design)
        verdict = PROBLEM.check(instance, landscape.solution(design))
        assert verdict.objective == pytest.approx(design.cost, rel=1e-9)


def test_a_solution_that_uses_every_tolerance_contradicts_no_bound():
    instance, _, solution = load_case("green-network-1")
    short = {
        part: [(*row[:3], row[3] / (1 + 0.999e-6)) for row in getattr(solution, part)]
        for part in ("delivery", "supply")
    }
    objective = PROBLEM.check(instance, replace(solution, **short)).objective
    for name in ("mip", "lagrangian"):
        assert not contradicts(objective, run_algorithm(name, instance).bound, PROBLEM.sign)


@pytest.mark.parametrize("name", ["lagrangian", "local-search", "memetic", "ga"])
def test_demand_is_split_where_no_site_could_hold_it(name):
    instance = PROBLEM.generate(customers=2, sites=3, demand=30, capacity=60, plant_capacity=60)
    solution = run_algorithm(name, instance, evaluations=10).solution
    assert solution.open == solution.open_plants == (0, 1, 2)


def test_lagrangian_proves_a_small_gap_at_a_size_of_table_7():
    instance = PROBLEM.generate(customers=100, sites=25, plants=20, levels=5, seed=1)
    assert run_algorithm("lagrangian", instance, gap=0.002).gap <= 0.002


def test_complete_keeps_the_sites_and_chooses_the_plants():
    instance, best, solution = load_case("green-network-3")
    run = Run(instance)
    completed = run.complete(solution.open)
    assert completed.open == solution.open
    assert run.submit(completed) <= 1.01 * best
    assert run.complete([0, 1, 2, 3]).open == (0, 1, 2, 3)
    assert run.complete(solution.open) == completed
    assert run.complete([0]) is None
    assert run.complete([]) is None
