"""The algorithms on `split-capacitated`, against enumeration of sites with SciPy's solver."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import harness
from algorithms import Run
from algorithms.methods.lagrangian.primal_heuristic import PrimalHeuristic
from problems import get_problem, read_instance
from problems.references import published_value
from tests.enumeration import KINDS, small_instance
from tests.split_demand import best
from tests.support import case_names, load_case, public_data, run_algorithm

PROBLEM = get_problem("split-capacitated")
# Each site holds only one whole customer.
THREE_INTO_TWO = {
    "fixed_cost": [20, 20],
    "cost": [[6, 18], [12, 12], [18, 6]],
    "demand": [6, 6, 6],
    "capacity": [10, 10],
}


def with_side_constraints(seed):
    rng = np.random.default_rng(seed)
    instance = PROBLEM.generate(
        customers=6, sites=5, seed=seed, fixed_cost="500..5000", capacity_share="0.3..0.8"
    )
    sites, fewest = rng.permutation(5).tolist(), int(rng.integers(1, 5))
    unusable = rng.random(instance.cost.shape) < rng.choice([0, 0.3, 0.5])
    return replace(
        instance,
        cost=np.where(unusable, math.inf, instance.cost),
        required_sites=sites[: rng.integers(3)],
        excluded_sites=sites[2 : 2 + rng.integers(2)],
        min_sites=fewest if rng.random() < 0.4 else None,
        max_sites=max(fewest, 2) if rng.random() < 0.5 else None,
    )


def dear_overflow(dear):
    """One unit overflows to a dear site, so the referee's tolerance is worth much of the cost."""
    return PROBLEM.instance(
        name=f"overflow at {dear}",
        fixed_cost=[1, 1, 5 * dear],
        cost=[[1, dear, 1]],
        demand=[101],
        capacity=[100, 100, 101],
    )


@cache
def solved():
    """Instances, each with the least cost that the referee accepts."""
    instances = [small_instance(PROBLEM.name, seed) for seed in range(len(KINDS))]
    instances += [*map(with_side_constraints, range(20)), *map(dear_overflow, (3, 5, 1e3, 1e7))]
    instances += [load_case(name)[0] for name in case_names(PROBLEM.name)]
    return [(instance, best(instance, tolerant=True)[0]) for instance in instances]


def assert_true(outcome, instance, least):
    assert least < math.inf or outcome.objective is None, instance.name
    assert least == math.inf or outcome.status != "infeasible", instance.name
    for event in outcome.trace:
        assert event.kind != "bound" or event.value <= least * (1 + 1e-11), instance.name


def assert_proved(outcome, instance, least):
    assert_true(outcome, instance, least)
    assert outcome.status == ("infeasible" if least == math.inf else "optimal"), instance.name
    assert least == math.inf or outcome.objective <= least * (1 + 1e-6), instance.name


@pytest.mark.parametrize("algorithm", ["branch-and-bound", "mip"])
@pytest.mark.parametrize("gap", [1e-6, 0.0])
def test_the_exact_methods_prove_every_optimum(algorithm, gap):
    for instance, least in solved():
        assert_proved(run_algorithm(algorithm, instance, gap=gap), instance, least)


def test_the_tree_finds_the_optimum_by_itself(monkeypatch):
    for name in ("from_both", "from_average", "polish"):
        monkeypatch.setattr(PrimalHeuristic, name, lambda *_, **__: None)
    monkeypatch.setattr(PrimalHeuristic, "start", lambda heuristic: heuristic.best)
    for instance, least in solved():
        assert_proved(run_algorithm("branch-and-bound", instance), instance, least)


@pytest.mark.parametrize("algorithm", ["lagrangian", "local-search", "memetic", "ga"])
def test_the_other_methods_find_the_optimum_and_prove_nothing_false(algorithm):
    for instance, least in solved():
        evaluations = {"lagrangian": None, "ga": 150}.get(algorithm, 25)
        outcome = run_algorithm(algorithm, instance, evaluations=evaluations)
        assert_true(outcome, instance, least)
        assert least == math.inf or outcome.objective <= least * 1.05, instance.name


def test_a_descent_opens_the_sites_that_unusable_pairs_call_for():
    instance = PROBLEM.generate(customers=60, sites=30, seed=1, max_distance=35, capacity=500)
    assert run_algorithm("local-search", instance, evaluations=1).status == "feasible"


def test_complete_keeps_to_the_stated_capacities():
    instance = PROBLEM.instance(**THREE_INTO_TWO | {"cost": [[6, 18], [12, 15], [18, 6]]})
    run = Run(instance)
    expected = [(0, 0, 1), (1, 0, 2 / 3), (1, 1, 1 / 3), (2, 1, 1)]
    assert np.array(run.complete([0, 1]).delivery) == pytest.approx(np.array(expected), rel=1e-14)
    assert run.complete([0]) is None


@pytest.mark.parametrize("algorithm", ["lagrangian", "mip"])
def test_single_sourcing_is_named_as_the_cause_of_infeasibility(algorithm):
    outcome = run_algorithm(algorithm, get_problem("capacitated").instance(**THREE_INTO_TWO))
    assert (outcome.status, outcome.bound) == ("infeasible", None)
    assert "There is a solution if demand may be split" in outcome.message


def test_solve_shows_shares_and_no_bound_beside_infeasible():
    single = harness.solve(get_problem("capacitated").instance(**THREE_INTO_TWO))
    assert (single.status, single.bound) == ("infeasible", None)
    assert "--problem split-capacitated" in single.message
    split = harness.solve(PROBLEM.instance(**THREE_INTO_TWO))
    assert (split.status, split.objective) == ("optimal", pytest.approx(64, rel=1e-14))
    assert split.assignment.groupby("customer").share.sum().tolist() == pytest.approx([1, 1, 1])


def test_cap41_has_a_solution_only_if_demand_is_split():
    path = public_data("orlib", "cap41.txt")
    outcome = run_algorithm("lagrangian", read_instance(path, problem="capacitated"))
    assert "fits in no site" in outcome.message
    assert "There is a solution if demand may be split" in outcome.message


def test_published_optima():
    paths = [path for path in public_data("orlib").glob("cap*") if path.stem[-1].isdigit()]
    assert len(paths) == 37
    for path in paths:
        instance = read_instance(path, problem=PROBLEM.name)
        published = published_value(PROBLEM.name, instance.digest())
        outcome = run_algorithm("branch-and-bound", instance)
        assert outcome.status == "optimal", path.name
        assert outcome.objective == pytest.approx(published.value, abs=0.001), path.name
