"""What every published method must do, through the public door."""

import pytest

from algorithms import Run
from algorithms.methods.lagrangian_paper import lagrangian_paper
from algorithms.outcome import Limits
from algorithms.registry import get_algorithm
from problems import InputError, get_problem, problem_of
from problems.gaps import contradicts
from tests.enumeration import KINDS, optimum, small_instance
from tests.support import case_names, load_case, run_algorithm

NAME = "lagrangian-paper"
PROVING = ("disruption-profit", "hardening", "hardening-resilience")
CLAIMING = ("joint-inventory", "fortified-inventory")


def steps(model):
    """Enough dual steps to move the multipliers well. Those with HiGHS inside are dear."""
    return 6 if model.startswith("hardening") else 400


def assert_true(outcome, instance, best):
    problem = problem_of(instance)
    if best is None:
        assert outcome.status == "infeasible"
        return
    assert not contradicts(outcome.objective, best, problem.sign)
    if problem.name in CLAIMING:
        assert outcome.bound is None
        assert outcome.claimed_bound is not None
    else:
        assert outcome.claimed_bound is None
        assert problem.sign * (outcome.bound - best) <= 1e-12 * abs(best)


@pytest.mark.parametrize("seed", range(len(KINDS)))
@pytest.mark.parametrize("model", PROVING + CLAIMING)
def test_results_agree_with_enumeration(model, seed):
    instance = small_instance(model, seed)
    outcome = run_algorithm(NAME, instance, evaluations=steps(model))
    assert_true(outcome, instance, optimum(instance))


@pytest.mark.parametrize("case", case_names(*PROVING, *CLAIMING))
def test_results_agree_with_known_optima(case):
    instance, best, _ = load_case(case)
    outcome = run_algorithm(NAME, instance, evaluations=steps(case))
    assert_true(outcome, instance, best)


@pytest.mark.parametrize("model", PROVING + CLAIMING)
def test_a_run_repeats_and_keeps_to_its_budget(model):
    instance, _, _ = load_case(f"{model}-3")
    params = {"greedy_start": False}
    first, second = (run_algorithm(NAME, instance, params=params, evaluations=2) for _ in range(2))
    assert 1 <= first.evaluations <= 2
    assert [event.value for event in first.trace] == [event.value for event in second.trace]


@pytest.mark.parametrize("model", PROVING + CLAIMING)
def test_without_time_there_is_still_the_greedy_solution(model):
    run = Run(get_problem(model).generate(seed=2), limits=Limits(time_limit=0))
    lagrangian_paper(run)
    assert run.solution is not None
    assert run.evaluations == 0


def test_only_models_with_a_published_method_are_supported():
    method = get_algorithm(NAME)
    assert all(method.supports(get_problem(name)) for name in PROVING + CLAIMING)
    assert not any(method.supports(get_problem(name)) for name in ("uflp", "resilience"))


def test_a_setting_replaces_the_published_one():
    instance = get_problem("disruption-profit").generate(network=49)
    assert run_algorithm(NAME, instance, params={"iterations": 3}).evaluations == 3
    with pytest.raises(InputError, match="parameter 'iterations'"):
        run_algorithm(NAME, instance, params={"iterations": 0})
