"""The search by regions, which `memetic` uses where capacities are the only limits."""

import math
from dataclasses import replace

import numpy as np
import pytest

from algorithms import Run
from algorithms.forms import form_of
from algorithms.search.deepest_search import deepest_search
from algorithms.search.landscape import landscape_of
from algorithms.search.regions import region_search
from problems import get_problem, read_instance
from tests.enumeration import KINDS, MODELS, optimum, small_instance
from tests.side_constraints import constrained_instance, constrained_optimum
from tests.support import public_data, run_algorithm

CAPACITATED = ["capacitated", "capacitated-p-median"]


def searching(instance, seed=1):
    run, form = Run(instance, seed=seed), form_of(instance)
    landscape = landscape_of(run, form, run.rng)
    return run, landscape, deepest_search(landscape, form)


@pytest.fixture
def small_regions(monkeypatch):
    monkeypatch.setattr(region_search, "WHOLE_CUSTOMERS", 0)
    monkeypatch.setattr(region_search, "MOST_SITES", 3)
    monkeypatch.setattr(region_search, "MOST_EFFORT", 50.0)


@pytest.mark.parametrize("name", MODELS)
def test_it_takes_only_the_models_whose_limits_are_capacities(name):
    _, _, search = searching(small_instance(name, 0))
    assert isinstance(search, region_search.RegionSearch) == (name in CAPACITATED)


@pytest.mark.parametrize("in_parts", [False, True])
@pytest.mark.parametrize("name", CAPACITATED)
def test_it_agrees_with_the_referee_and_finds_the_optima_of_odd_instances(name, in_parts, request):
    if in_parts:
        request.getfixturevalue("small_regions")
    plain = [small_instance(name, seed) for seed in range(len(KINDS))]
    cases = [(instance, optimum(instance)) for instance in plain]
    cases += [(constrained_instance(name, k), constrained_optimum(name, k)) for k in range(12)]
    cases, found = [case for case in cases if case[1] is not None], 0
    for instance, best in cases:
        run, landscape, search = searching(instance)
        design = search.start()
        for _ in range(12):
            verdict = run.problem.check(instance, landscape.solution(design))
            assert verdict.feasible == (design.excess == 0), instance.name
            if verdict.feasible:
                assert verdict.objective == pytest.approx(design.cost, rel=1e-9), instance.name
            landscape.perturb(design, 2)
            search.descend(design)
        found += run.objective == pytest.approx(best, rel=1e-9, abs=0)
    assert found >= 0.9 * len(cases) > 20


@pytest.mark.usefixtures("small_regions")
@pytest.mark.parametrize("name", CAPACITATED)
def test_small_regions_come_near_the_bound_and_keep_the_side_constraints(name, monkeypatch):
    monkeypatch.setattr(region_search, "MOST_SITES", 6)
    instance = get_problem(name).generate(customers=120, sites=60, seed=2, max_distance=45)
    instance = replace(instance, required_sites=[0, 1], excluded_sites=[2, 3, 4])
    if name == "capacitated":
        instance = replace(instance, min_sites=15, max_sites=16)
    run, _, search = searching(instance)
    search.start()
    assert run.objective < 1.08 * run_algorithm("lagrangian", instance, evaluations=400).bound


def test_a_search_that_is_out_of_time_leaves_the_design_evaluated_and_no_worse():
    _, landscape, search = searching(get_problem("capacitated").generate(seed=1))
    design = landscape.first_design()
    before, landscape.deadline = design.rank, -math.inf
    search.descend(design)
    assert design.rank == before


def test_the_toolkit_offers_the_same_descent():
    instance = get_problem("capacitated-p-median").generate(customers=60, sites=30, seed=3)
    problem = Run(instance, seed=1).search()
    solution = problem.descend(problem.random_solution(), deep=True)
    best = run_algorithm("branch-and-bound", instance, gap=0.01).objective
    assert solution.objective_value() <= 1.01 * best


def test_a_few_prohibitive_costs_do_not_set_the_temperature():
    cost = np.array([np.zeros(100), np.r_[np.full(98, 2.0), 1e15, np.inf]])
    assert 2 <= region_search.typical_regret(cost) < 3


def test_memetic_reaches_a_published_optimum_under_tight_capacities():
    instance = read_instance(public_data("pmedcap", "pmedcap10.txt"))
    assert run_algorithm("memetic", instance, evaluations=250).objective == 829


def test_a_site_that_serves_nobody_is_closed():
    instance = get_problem("capacitated").generate(customers=3, sites=12, seed=1)
    _, landscape, search = searching(instance)
    design = landscape.blank(np.ones(instance.sites, np.int64))
    search.descend(design)
    assert set(np.flatnonzero(design.state)) == set(design.primary)
