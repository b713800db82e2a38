"""`local-search`, `memetic`, `ga` and `Run.complete` on the assignment models."""

import numpy as np
import pytest

from algorithms.forms import form_of
from algorithms.run import Run
from algorithms.search.landscape import landscape_of
from problems import get_problem, problem_of
from tests.enumeration import KINDS, MODELS, small_instance, subsets
from tests.support import case_names, load_case, run_algorithm

HEURISTICS = ("local-search", "memetic", "ga")
FEASIBLE = [case for case in case_names(*MODELS) if "infeasible" not in case]


def medium(name):
    return get_problem(name).generate(customers=25, sites=10, seed=1)


@pytest.mark.parametrize("algorithm", ["local-search", "memetic"])
@pytest.mark.parametrize("case", FEASIBLE)
def test_cases_are_solved_within_a_percent(case, algorithm):
    instance, best, _ = load_case(case)
    assert run_algorithm(algorithm, instance, seed=1).objective == pytest.approx(best, rel=0.01)


@pytest.mark.parametrize("name", MODELS)
def test_a_landscape_agrees_with_the_referee(name):
    """On cost and on feasibility, after each operation, from random sites."""
    feasible = 0
    for instance in [medium(name), *(small_instance(name, seed) for seed in range(len(KINDS)))]:
        problem = problem_of(instance)
        landscape = landscape_of(Run(instance), form_of(instance), np.random.default_rng(1))
        design = landscape.start()
        for operation in [landscape.repair, landscape.assign, landscape.descend] * 4:
            landscape.perturb(design, 3)
            operation(design)
            verdict = problem.check(instance, landscape.solution(design))
            if design.excess == 0:
                feasible += 1
                assert verdict.objective == pytest.approx(problem.sign * design.cost, rel=1e-9)
            else:
                assert not verdict.feasible, instance.name
    assert feasible > 50


@pytest.mark.parametrize("algorithm", HEURISTICS)
@pytest.mark.parametrize("name", MODELS)
def test_a_seed_and_a_budget_settle_the_result(name, algorithm):
    budget = 600 if algorithm == "ga" else 40
    first, second = (
        run_algorithm(algorithm, medium(name), seed=4, evaluations=budget) for _ in range(2)
    )
    assert first.evaluations == budget
    assert first.solution is not None
    assert first.solution == second.solution
    assert first.bound is None


@pytest.mark.parametrize("name", ["uflp", "p-median"])
def test_interchange_ends_where_no_move_helps(name):
    for seed in range(5):
        instance = get_problem(name).generate(customers=30, sites=12, seed=seed)
        run = Run(instance)
        design = landscape_of(run, form_of(instance), run.rng).start()
        opened = set(np.flatnonzero(design.state).tolist())
        closed = set(range(instance.sites)) - opened
        neighbours = [opened - {out} | {site} for out in opened for site in closed]
        for sites in neighbours + [opened ^ {site} for site in range(instance.sites)]:
            if solution := run.complete(sites):
                assert run.submit(solution) >= design.cost * (1 - 1e-9)


@pytest.mark.parametrize("name", MODELS)
def test_complete_gives_a_feasible_solution_or_none(name):
    completed = 0
    for seed in range(len(KINDS)):
        instance = small_instance(name, seed)
        run = Run(instance)
        for sites in subsets(range(instance.sites)):
            solution = run.complete(sites, sites[:1])
            if solution is not None:
                completed += 1
                assert run.problem.check(instance, solution).feasible
                assert solution == run.complete(sites, sites[:1])
                if len(sites) == getattr(instance, "p", len(sites)):
                    assert solution.open == sites
    assert completed > len(KINDS)


@pytest.mark.parametrize("case", FEASIBLE)
def test_complete_is_near_the_optimum_on_its_sites(case):
    instance, best, solution = load_case(case)
    run = Run(instance)
    completed = run.complete(solution.open, solution.protected)
    assert set(completed.protected) == set(solution.protected)
    assert run.submit(completed) == pytest.approx(best, rel=0.02)


def test_complete_reaches_a_required_count():
    run = Run(get_problem("p-median").generate(customers=20, sites=8, p=3))
    assert {5} < set(run.complete([5]).open)
    assert set(run.complete([0, 2, 4, 6]).open) < {0, 2, 4, 6}
    assert len(run.complete([]).open) == 3


def test_complete_refuses_a_site_that_does_not_exist():
    with pytest.raises(ValueError, match="site -1, but the sites are 0 to 9"):
        Run(medium("uflp")).complete([-1])
