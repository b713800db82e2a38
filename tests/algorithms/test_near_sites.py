"""The form with lists of near sites, against enumeration and the form with a matrix."""

import itertools
import math
import os
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from algorithms import Run
from algorithms.dual.node import whole_model
from algorithms.dual.relaxation import relaxation_of
from algorithms.dual.relaxed_problem import evaluate, new_relaxed_problem
from algorithms.forms import form_of, near_sites, site_lists, uncapacitated_choice
from algorithms.forms.near_sites import NearSites
from algorithms.forms.uncapacitated import Uncapacitated
from algorithms.registry import all_algorithms
from algorithms.search import neighbourhood
from algorithms.search.near_sites import coarse_search
from problems import Solution, get_problem, problem_of
from problems.models.p_median import PMedian, PMedianByCoordinates
from problems.models.uflp import Uflp, UflpByCoordinates
from tests.support import run_algorithm

# A longer check sets the variable to some hundreds.
SEEDS = range(int(os.environ.get("DEPOTBENCH_TEST_SEEDS", "24")))
ALGORITHMS = [
    name
    for name, algorithm in all_algorithms().items()
    if algorithm.built_in and algorithm.supports(get_problem("p-median")) and name != "mip"
]
DISTANCES = [
    {"distance": "euclidean"},
    {"distance": "euclidean", "rounding": "down"},
    {"distance": "euclidean", "rounding": "nearest", "rate": 1e9},
    {"distance": "great-circle-km", "rate": 1e-7},
    {"distance": "euclidean", "rounding": "down"},
]


@pytest.fixture(params=["long lists", "short lists", "full pool"], autouse=True)
def _lists(request, monkeypatch):
    if request.param == "short lists":
        monkeypatch.setattr(near_sites, "LONGEST_LIST", 1)
    if request.param == "full pool":
        monkeypatch.setattr(site_lists, "MOST_ENTRIES", 9)


@cache
def by_coordinates(seed, customers=10, sites=8):
    """Among these are ties, points that coincide, zero demands and every side constraint."""
    rng = np.random.default_rng(seed)
    sites = 1 if seed == 7 else sites
    homes, places = (rng.uniform(-60, 60, (count, 2)) for count in (customers, sites))
    if seed % 3 == 0:
        homes, places = np.round(homes / 30), np.round(places / 30)
    fields = DISTANCES[seed % 5] | {"customer_coordinates": homes, "site_coordinates": places}
    fields["demand"] = rng.integers(0, 4, customers) * (seed != 11)
    order = rng.permutation(sites).tolist()
    if seed % 4 > 1 and sites > 4:
        fields |= {"required_sites": order[: seed % 3], "excluded_sites": order[3:5]}
    if seed % 2:
        return PMedianByCoordinates(p=int(rng.integers(min(2, sites), 2 + sites // 2)), **fields)
    free = UflpByCoordinates(fixed_cost=np.zeros(sites), **fields)
    fixed_cost = np.round(rng.uniform(0, 3, sites) * free.cost.mean(), 0 if seed % 3 else 9)
    limits = [{}, {"max_sites": 2}, {"min_sites": 5}, {}, {"min_sites": 2, "max_sites": 3}]
    return replace(free, fixed_cost=fixed_cost, **limits[seed // 2 % 5])


def with_matrix(instance):
    kind = Uflp if isinstance(instance, Uflp) else PMedian
    fields = {name: getattr(instance, name) for name in kind.specs()}
    return kind(**fields, **instance.side_fields())


def cost_of(instance, sites):
    """The referee's cost of these sites; infinite if they break a constraint."""
    sites = np.array(sorted(sites), int)
    if len(sites) == 0:
        return math.inf
    solution = Solution(sites, sites[instance.cost[:, sites].argmin(axis=1)])
    objective = problem_of(instance).check(instance, solution).objective
    return math.inf if objective is None else objective


@cache
def optimum(seed):
    instance = by_coordinates(seed)
    choices = itertools.product([False, True], repeat=instance.sites)
    return min(cost_of(instance, np.flatnonzero(choice)) for choice in choices)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_solutions_and_bounds_agree_with_enumeration(algorithm):
    found = 0
    for seed in SEEDS:
        evaluations = {"branch-and-bound": None, "memetic": 4, "local-search": 4, "vns": 10}
        budget = evaluations.get(algorithm, 60)
        outcome, best = (
            run_algorithm(algorithm, by_coordinates(seed), evaluations=budget),
            optimum(seed),
        )
        assert outcome.solution is not None, seed
        assert outcome.bound is None or outcome.bound <= best * (1 + 1e-12), seed
        if algorithm == "branch-and-bound":
            assert outcome.status == "optimal", seed
        found += outcome.objective <= best * 1.02
    assert found >= (0.5 if algorithm == "ga" else 0.75) * len(SEEDS)


def test_the_dual_function_is_that_of_the_matrix_at_any_multipliers():
    for seed in SEEDS:
        instance, rng = by_coordinates(seed, 30, 20), np.random.default_rng(seed)
        dual, peer = Run(instance).dual(), Run(with_matrix(instance)).dual()
        for size in (0.2, 1, 1e6, 3, 0.5):
            multipliers = size * instance.cost.mean() * rng.uniform(-0.2, 1, 30)
            multipliers = np.clip(multipliers, dual.lower, dual.upper)
            ours, theirs = dual.evaluate(multipliers), peer.evaluate(multipliers)
            noise = 1e-10 * np.abs(multipliers).sum() + 1e-12
            assert ours.value == pytest.approx(theirs.value, abs=noise), seed
            assert ours.reduced_cost == pytest.approx(theirs.reduced_cost, abs=noise), seed
            takers = (instance.cost[:, ours.open] < multipliers[:, None]).sum(axis=1)
            assert (ours.subgradient == (1 - takers) * (instance.demand > 0)).all(), seed


def test_reduced_costs_give_the_bound_with_a_site_forced_open_or_closed():
    # Called from Python, the hook runs as Python.
    for seed in SEEDS[:10]:
        form, rng = form_of(by_coordinates(seed)), np.random.default_rng(seed)
        relaxation, node = relaxation_of(form), whole_model(form.rules, 10, 0)
        dual = new_relaxed_problem(relaxation, 10)
        multipliers = np.round(by_coordinates(seed).cost.mean(axis=1) * rng.uniform(0, 1.5, 10), 9)
        bound = evaluate(relaxation.kernel, node, dual, multipliers, True)
        promised = bound + dual.reduced_cost
        for site, state in np.argwhere(node.states):
            child = node.copy()
            child.states[site] = np.arange(3) == state
            forced = evaluate(relaxation.kernel, child, dual, multipliers, True)
            assert forced == pytest.approx(promised[site, state], rel=1e-9), seed


def test_the_moves_are_all_the_feasible_ones_with_the_referees_increments(monkeypatch):
    monkeypatch.setattr(neighbourhood, "LARGEST_SHUFFLE", 3)
    for seed in SEEDS:
        instance = by_coordinates(seed)
        problem = Run(instance, seed=seed).search()
        near, solution = problem.local_neighbourhood(), problem.random_solution()
        for _ in range(3):
            opened = set(solution.to_solution().open)
            cost, noise = cost_of(instance, opened), 1e-11 * instance.cost.max()
            assert solution.objective_value() == pytest.approx(cost, abs=noise), seed
            pairs = itertools.product({-1, *range(instance.sites)} - opened, {-1, *opened})
            costs = {(a, b): cost_of(instance, (opened | {a}) - {b, -1}) for a, b in pairs}
            expected = {k: v - cost for k, v in costs.items() if v < math.inf and k != (-1, -1)}
            batch = near.evaluate(solution)
            listed = dict(
                zip(zip(batch.opens, batch.closes, strict=True), batch.increment, strict=True)
            )
            assert listed == pytest.approx(expected, abs=noise), seed
            moves = list(near.random_moves_without_replacement(solution))
            drawn = {(m.opens, m.closes): m.objective_value_increment(solution) for m in moves}
            assert (len(moves), drawn) == (len(expected), pytest.approx(expected, abs=noise)), seed
            if moves:
                best = near._with_best_move(solution).increment.min()
                assert best == pytest.approx(min(expected.values()), abs=noise), seed
                moves[0].apply_move(solution)


def test_trials_keep_the_tables_true_and_never_make_a_design_worse():
    for seed in SEEDS[:10]:
        instance = by_coordinates(seed, 120, 90)
        problem = Run(instance, seed=seed).search()
        design, donor = (problem.random_solution()._design for _ in range(2))
        landscape = problem._landscape
        for other in (None, donor, None):
            before = design.cost
            landscape.improve(design, 60, other)
            assert design.cost <= before * (1 + 1e-12), seed
            assert design.cost == pytest.approx(cost_of(instance, np.flatnonzero(design.state))), (
                seed
            )
        paid = instance.cost[:, design.state > 0].min(axis=1, keepdims=True)
        gain = np.maximum(paid - instance.cost, 0).sum(axis=0)
        usable = landscape.form.lists.is_usable
        noise = 1e-9 * instance.cost.max()
        assert landscape.search.tables.gain[usable] == pytest.approx(gain[usable], abs=noise), seed


def test_a_coarse_search_keeps_the_side_constraints_and_beats_the_first_design(monkeypatch):
    monkeypatch.setattr(coarse_search, "SITES_AN_OPEN_ONE", 8)
    points = np.random.default_rng(0).random((200, 2))
    side = {"required_sites": [5], "excluded_sites": range(100, 130)}
    instance = PMedianByCoordinates(
        p=6, distance="euclidean", customer_coordinates=points, site_coordinates=points, **side
    )
    form = form_of(instance)
    assert coarse_search.has_few_open_sites(form)
    found = coarse_search.CoarseSearch(form, np.random.default_rng(0)).good_sites(math.inf)
    assert cost_of(instance, found) < cost_of(instance, form.first_sites) < math.inf


def test_the_deep_operators_keep_solutions_feasible_and_gain():
    run = Run(by_coordinates(1, 120, 90))
    problem = run.search()
    parents = [problem.random_solution() for _ in range(2)]
    before = [parent.objective_value() for parent in parents]
    child = problem.crossover(*parents, deep=True)
    assert [parent.objective_value() for parent in parents] == before
    for solution in (child, problem.descend(parents[0], exhaustive=False, deep=True)):
        assert run.submit(solution) == pytest.approx(solution.objective_value())
        assert solution.objective_value() < before[0]


def test_complete_serves_each_customer_from_its_nearest_chosen_site():
    for seed in SEEDS:
        instance = by_coordinates(seed, 30, 20)
        run = Run(instance)
        for choice in ([0], range(0, instance.sites, 3), range(instance.sites)):
            solution = run.complete(choice)
            assert run.submit(solution) == pytest.approx(cost_of(instance, solution.open)), seed


def test_a_large_matrix_with_many_open_sites_gets_lists_too(monkeypatch):
    instance = get_problem("p-median").generate(customers=80, sites=60, p=20, required_sites=[3])
    best = run_algorithm("branch-and-bound", instance).objective
    assert type(form_of(instance)) is Uncapacitated
    monkeypatch.setattr(uncapacitated_choice, "FEWEST_CELLS", 80 * 60)
    assert type(form_of(instance)) is NearSites
    outcome = run_algorithm("branch-and-bound", instance)
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(best))
    cut = get_problem("p-median").generate(customers=80, sites=60, p=20, max_distance=50)
    assert type(form_of(cut)) is type(form_of(replace(instance, p=19))) is Uncapacitated
