"""`lagrangian` and `branch-and-bound` against true optima."""

from dataclasses import replace

import numpy as np
import pytest

from algorithms.methods.branch_and_bound import single_source_tree, tree
from algorithms.methods.branch_and_bound.capacities import capacity_tree
from algorithms.methods.branch_and_bound.capacities.sparse_heuristic import SparseHeuristic
from algorithms.methods.lagrangian.primal_heuristic import PrimalHeuristic
from algorithms.search.landscape import Landscape
from problems import get_problem, problem_of, read_instance
from problems.references import published_value
from tests.enumeration import KINDS, MODELS, optimum, solved_instance
from tests.support import case_names, load_case, public_data, run_algorithm


def solved(name):
    return [solved_instance(name, seed) for seed in range(2 * len(KINDS))]


def assert_no_false_bound(outcome, instance, best):
    if best is None:
        assert outcome.objective is None
        return
    assert outcome.status != "infeasible", instance.name
    for event in outcome.trace:
        if event.kind == "bound":
            excess = problem_of(instance).sign * (event.value - best)
            assert excess <= 1e-11 * abs(best), instance.name


def assert_solved(outcome, instance, best):
    assert_no_false_bound(outcome, instance, best)
    assert outcome.status == ("infeasible" if best is None else "optimal"), instance.name
    if best is not None:
        assert outcome.objective == pytest.approx(best, rel=1e-6, abs=0), instance.name


@pytest.fixture
def without_heuristics(monkeypatch):
    """The first solution is poor and only leaves give others, so a false cut loses the optimum."""

    def start(landscape):
        design = landscape.blank()
        landscape.perturb(design, 2)
        landscape.repair(design)
        return design

    monkeypatch.setattr(Landscape, "start", start)
    for name in ("from_both", "from_average", "polish"):
        monkeypatch.setattr(PrimalHeuristic, name, lambda *_, **__: None)
    for name in ("start", "round"):
        monkeypatch.setattr(SparseHeuristic, name, lambda *_: None)
    monkeypatch.setattr(SparseHeuristic, "is_due", False)


@pytest.mark.parametrize("case", case_names(*MODELS))
def test_cases(case):
    instance, best, _ = load_case(case)
    assert_solved(run_algorithm("branch-and-bound", instance), instance, best)
    outcome = run_algorithm("lagrangian", instance)
    assert_no_false_bound(outcome, instance, best)
    assert best is None or outcome.objective == pytest.approx(best, rel=0.01)


@pytest.mark.parametrize("name", MODELS)
def test_degenerate_instances(name):
    for instance, best in solved(name):
        assert_solved(run_algorithm("branch-and-bound", instance), instance, best)
        assert_no_false_bound(run_algorithm("lagrangian", instance), instance, best)


@pytest.mark.usefixtures("without_heuristics")
@pytest.mark.parametrize("name", MODELS)
def test_the_tree_finds_the_optimum_by_itself(name):
    cases = [load_case(case)[:2] for case in case_names(name)]
    for instance, best in [*solved(name), *cases]:
        assert_solved(run_algorithm("branch-and-bound", instance), instance, best)
        assert_no_false_bound(run_algorithm("lagrangian", instance), instance, best)


@pytest.mark.usefixtures("without_heuristics")
@pytest.mark.parametrize("memory", [tree.MEMORY, 0], ids=["best first", "depth first"])
@pytest.mark.parametrize("case", ["capacitated-2", "hardening-resilience-1", "disruption-profit-3"])
def test_a_bound_holds_wherever_the_search_stops(case, memory, monkeypatch):
    monkeypatch.setattr(tree, "MEMORY", memory)
    monkeypatch.setattr(capacity_tree, "MEMORY", memory)
    instance, best, _ = load_case(case)
    for evaluations in (1, 2, 10, 100, 300, 1000, 3000):
        outcome = run_algorithm("branch-and-bound", instance, evaluations=evaluations)
        assert outcome.bound is not None
        assert_no_false_bound(outcome, instance, best)
    for gap in (0.5, 0.05, 0.0):
        outcome = run_algorithm("branch-and-bound", instance, gap=gap)
        assert outcome.gap <= max(gap, 1e-9)
        assert_no_false_bound(outcome, instance, best)


@pytest.mark.parametrize("name", ["capacitated", "capacitated-p-median"])
def test_the_tree_for_too_many_pairs_to_list(name, monkeypatch):
    monkeypatch.setattr(single_source_tree, "MOST_PAIRS", 0)
    for instance, best in solved(name):
        assert_solved(run_algorithm("branch-and-bound", instance), instance, best)


def test_whole_costs_close_the_gap_exactly():
    instance = get_problem("uflp").generate(customers=7, sites=4, seed=3)
    instance = replace(instance, cost=np.round(instance.cost), fixed_cost=[900, 800, 1000, 700])
    outcome = run_algorithm("branch-and-bound", instance)
    assert outcome.bound == outcome.objective == optimum(instance)


def test_packing_that_only_a_search_can_refute_is_infeasible():
    instance = get_problem("capacitated").generate(customers=5, sites=2, demand=4, capacity=11)
    assert problem_of(instance).obstacle(instance) is None
    assert run_algorithm("branch-and-bound", instance).status == "infeasible"
    assert run_algorithm("local-search", instance).status == "no-solution"


@pytest.mark.parametrize("algorithm", ["lagrangian", "branch-and-bound"])
def test_the_seed_changes_nothing(algorithm):
    instance = get_problem("hardening-resilience").generate(customers=15, sites=9, seed=1)
    first, second = (run_algorithm(algorithm, instance, seed=seed) for seed in (1, 2))
    assert (first.solution, first.bound) == (second.solution, second.bound)


@pytest.mark.parametrize(
    ("algorithm", "pattern", "files"),
    [
        ("lagrangian", "orlib/cap7?.txt", 4),
        ("lagrangian", "orlib/cap1[03]?.txt", 8),
        ("lagrangian", "orlib/cap[abc].txt", 3),
        ("branch-and-bound", "ufllib/MO?", 5),
        ("branch-and-bound", "pmed/pmed?.txt", 9),
        ("branch-and-bound", "holmberg/p*", 71),
        ("branch-and-bound", "delmaire/p1?", 10),
        ("branch-and-bound", "pmedcap/pmedcap0[1-7].txt", 7),
        ("branch-and-bound", "yang/30-200-3.dat", 1),
    ],
)
def test_published_optima(algorithm, pattern, files):
    paths = sorted(public_data().glob(pattern))
    assert len(paths) == files
    for path in paths:
        instance = read_instance(path)
        published = published_value(problem_of(instance).name, instance.digest())
        outcome = run_algorithm(algorithm, instance)
        assert outcome.objective == pytest.approx(published.value, rel=1e-7), path.name
        assert outcome.bound <= published.value + published.slack, path.name
