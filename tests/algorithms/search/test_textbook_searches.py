"""`tabu`, `vns` and `annealing`."""

import pytest

from problems import get_problem
from problems.registry import built_in
from tests.support import case_names, load_case, run_algorithm

# An evaluation is a move, a descent and a move tried.
BUDGETS = {"tabu": 300, "vns": 40, "annealing": 2500}


@pytest.mark.parametrize("algorithm", BUDGETS)
@pytest.mark.parametrize("name", built_in())
def test_cases_are_solved_within_a_percent(name, algorithm):
    for case in case_names(name)[:2]:
        instance, best, _ = load_case(case)
        outcome = run_algorithm(algorithm, instance, seed=1, evaluations=BUDGETS[algorithm])
        assert outcome.objective == pytest.approx(best, rel=0.01), case


@pytest.mark.parametrize(
    ("algorithm", "params", "budget"),
    [
        ("tabu", {"intensify": False}, 600),
        ("vns", {}, 80),
        ("annealing", {"intensify": False, "sweeps": 8}, 65_000),
    ],
)
def test_each_improves_on_its_start_by_its_own_moves_and_a_seed_repeats_it(
    algorithm, params, budget
):
    instance = get_problem("p-median").generate(customers=200, sites=200, p=50, seed=1)
    first, second = (
        run_algorithm(algorithm, instance, params=params, seed=4, evaluations=budget)
        for _ in range(2)
    )
    assert first.objective < first.trace[0].value
    assert first.evaluations == budget
    assert first.solution == second.solution
    assert first.bound is None


@pytest.mark.parametrize("algorithm", BUDGETS)
def test_without_a_budget_each_ends_by_itself(algorithm):
    no_moves = get_problem("p-median").generate(customers=4, sites=3, p=3)
    for instance in (no_moves, load_case("uflp-1")[0]):
        assert run_algorithm(algorithm, instance).status == "feasible"
    packed = get_problem("capacitated").generate(customers=5, sites=2, demand=4, capacity=11)
    assert run_algorithm(algorithm, packed).status == "no-solution"
