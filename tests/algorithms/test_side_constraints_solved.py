"""Every algorithm on every model with side constraints, against true optima."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from algorithms import Run
from algorithms.registry import all_algorithms, get_algorithm
from harness.plugins.loading import load_plugins
from problems import get_problem, problem_of
from problems.models.capacitated_p_median import CapacitatedPMedian
from problems.models.p_median import PMedian
from problems.registry import built_in
from problems.side_constraints import has_side_constraints
from tests.enumeration import best, subsets
from tests.side_constraints import SEEDS, constrained_instance, constrained_optimum
from tests.support import run_algorithm

EXACT = ("branch-and-bound", "mip")
EVALUATIONS = {"ga": 400, "memetic": 20, "local-search": 20}
PAIRS = [
    (name, model)
    for name, algorithm in all_algorithms().items()
    for model, problem in built_in().items()
    if algorithm.built_in and algorithm.supports(problem) and name != "lagrangian-paper"
]


def solved(algorithm, instance):
    evaluations = None if algorithm in EXACT else EVALUATIONS.get(algorithm, 150)
    outcome = run_algorithm(algorithm, instance, evaluations=evaluations)
    if outcome.status == "unsupported" and "SCIP" in outcome.message:
        pytest.skip(outcome.message)
    return outcome


@pytest.mark.parametrize(("algorithm", "model"), PAIRS)
def test_solutions_and_bounds_agree_with_the_optimum(algorithm, model):
    sign, feasible, found = get_problem(model).sign, 0, 0
    # The optima of green networks come from a solver, within its gap.
    tolerance = 3e-6 if "delivery" in get_problem(model).parts else 1e-11
    for seed in SEEDS:
        instance, optimum = constrained_instance(model, seed), constrained_optimum(model, seed)
        outcome = solved(algorithm, instance)
        if optimum is None:
            statuses = ["infeasible"] if algorithm in EXACT else ["infeasible", "no-solution"]
            assert outcome.status in statuses, instance.name
            continue
        assert outcome.status in ("optimal", "feasible", "no-solution"), instance.name
        if outcome.bound is not None:
            assert sign * (outcome.bound - optimum) <= tolerance * abs(optimum), instance.name
        if algorithm in EXACT:
            assert outcome.status == "optimal", instance.name
            assert outcome.objective == pytest.approx(optimum, rel=3e-6, abs=0), instance.name
        feasible += 1
        found += outcome.objective == pytest.approx(optimum, rel=0.02)
    assert feasible >= len(SEEDS) / 4
    # The paper's GA has no move for a single customer, so it misses more.
    assert found >= (0.5 if algorithm == "ga" else 0.75) * feasible


@pytest.mark.parametrize("model", built_in())
def test_complete_adds_required_sites_and_drops_excluded_ones(model):
    completed = 0
    for seed in SEEDS:
        instance = constrained_instance(model, seed)
        run = Run(instance)
        for choice in subsets(range(instance.sites)):
            if (solution := run.complete(choice)) is None:
                continue
            assert run.problem.check(instance, solution).violations == (), instance.name
            wanted = {*choice, *instance.required_sites}.difference(instance.excluded_sites)
            if len(solution.open) == len(wanted):
                assert set(solution.open) == wanted, instance.name
            completed += 1
    assert completed >= len(SEEDS)


def test_complete_reaches_the_limits_on_the_count():
    instance = get_problem("uflp").generate(customers=12, sites=8, min_sites=3, max_sites=5)
    few, many = (Run(instance).complete(choice).open for choice in ([7], range(7)))
    assert (len(few), len(many)) == (3, 5)
    assert 7 in few
    assert 7 not in many


@pytest.mark.parametrize("algorithm", all_algorithms())
def test_a_model_of_your_own_keeps_required_and_excluded_sites(algorithm):
    load_plugins([Path(__file__).parents[2] / "examples" / "congestion.py"])
    problem = get_problem("congestion")
    instance = problem.generate(customers=5, sites=4, seed=1)
    used = best(instance)[1].open
    idle = min(set(range(4)).difference(used))
    instance = replace(instance, required_sites=[idle], excluded_sites=used[:1])
    outcome = solved(algorithm, instance)
    if get_algorithm(algorithm).supports(problem):
        assert best(instance)[0] <= outcome.objective <= 1.1 * best(instance)[0]
        assert outcome.bound is None or outcome.bound <= best(instance)[0] * (1 + 1e-11)
    else:
        assert outcome.status == "unsupported"


def test_the_published_methods_decline_side_constraints():
    instance = get_problem("joint-inventory").generate(customers=6, sites=4, required_sites=[1])
    outcome = run_algorithm("lagrangian-paper", instance)
    assert outcome.status == "unsupported"
    assert "side constraints" in outcome.message


def algorithms_for(model):
    return [algorithm for algorithm, other in PAIRS if other == model]


@pytest.mark.parametrize("algorithm", algorithms_for("capacitated-p-median"))
def test_a_site_that_exists_already_counts_toward_p(algorithm):
    demand = np.array([5, 5, 6])
    cost = abs(np.subtract.outer([0, 10, 20], [5, 0, 10, 20])) * demand[:, None]
    free = CapacitatedPMedian(p=2, cost=cost, demand=demand, capacity=[20, 20, 20, 5])
    assert not has_side_constraints(free)
    assert solved(algorithm, free).objective == 60
    outcome = solved(algorithm, replace(free, required_sites=[0]))
    assert (outcome.objective, sorted(outcome.solution.open)) == (85, [0, 2])


@pytest.mark.parametrize("algorithm", algorithms_for("p-median"))
def test_pairs_without_a_route_are_not_used(algorithm):
    cost = [[90, 40, None], [None, 60, None], [60, None, 180]]
    instance = PMedian(p=2, cost=cost, customer_names=["Ash", "Birch", "Cedar"])
    outcome = solved(algorithm, instance)
    assert (outcome.objective, sorted(outcome.solution.open)) == (160, [0, 1])
    outcome = solved(algorithm, replace(instance, excluded_sites=[1]))
    assert outcome.status == "infeasible"
    assert "customer 1 (Birch)" in outcome.message


@pytest.mark.parametrize("algorithm", algorithms_for("p-median"))
def test_few_sites_are_found_that_reach_every_customer(algorithm):
    instance = get_problem("p-median").generate(customers=60, sites=30, p=7, max_distance=30)
    outcome = solved(algorithm, instance)
    assert problem_of(instance).check(instance, outcome.solution).feasible
