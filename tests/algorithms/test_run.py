"""The door that every algorithm uses."""

import contextlib
import math

import pytest

from algorithms import Run, Unsupported, clock, register
from algorithms.execution import execute
from algorithms.outcome import Limits
from algorithms.registry import Algorithm, get_algorithm
from problems import InputError, Solution, get_problem
from problems.models.uflp import Uflp
from tests.support import load_case

INSTANCE = Uflp(fixed_cost=[10, 20], cost=[[1, 2], [30, 4]])
BEST, WORSE = Solution([1], [1, 1]), Solution([0], [0, 0])


def outcome_of(function, instance=INSTANCE, **limits):
    return execute(Algorithm("mine", function, None, False), instance, limits=Limits(**limits))


def test_the_best_solution_and_the_tightest_bound_are_kept():
    def algorithm(run):
        assert [run.submit(solution) for solution in (WORSE, BEST, WORSE)] == [41, 26, 41]
        for bound in (-math.inf, 13, 5):
            run.prove(bound)
        run.claim(26)

    outcome = outcome_of(algorithm)
    assert (outcome.status, outcome.solution) == ("feasible", BEST)
    assert (outcome.objective, outcome.bound, outcome.claimed_bound) == (26, 13, 26)
    assert outcome.gap == 0.5
    assert [event.value for event in outcome.trace] == [41, 26, 13, 26]


def test_a_maximum_keeps_the_least_bound():
    instance, best, solution = load_case("disruption-profit-1")
    outcome = outcome_of(
        lambda run: (run.submit(solution), run.prove(2 * best), run.prove(3 * best)), instance
    )
    assert outcome.gap == pytest.approx(1)


@pytest.mark.parametrize(
    ("bound", "status", "gap"),
    [(26, "optimal", 0), (25.9, "feasible", 0.1 / 26), (27, "feasible", None)],
)
def test_only_a_bound_that_meets_the_solution_makes_it_optimal(bound, status, gap):
    outcome = outcome_of(lambda run: (run.submit(BEST), run.prove(bound)))
    assert (outcome.status, outcome.gap) == (status, pytest.approx(gap))


def test_an_infeasible_solution_is_not_forgiven():
    def algorithm(run):
        run.submit(WORSE)
        with contextlib.suppress(BaseException):
            run.submit(Solution([0], [0, 1]))

    outcome = outcome_of(algorithm)
    assert (outcome.status, outcome.objective) == ("invalid", 41)
    assert "site 1, which is not open" in outcome.message


def refuse(run):
    raise Unsupported("too small")


@pytest.mark.parametrize(
    ("algorithm", "status"),
    [
        (lambda run: None, "no-solution"),
        (lambda run: run.prove_infeasible(), "infeasible"),
        (lambda run: (run.submit(BEST), run.prove_infeasible()), "invalid"),
        (lambda run: run.prove(math.nan), "invalid"),
        (lambda run: run.submit({"open": [1]}), "invalid"),
        (lambda run: run.instance.cost.fill(0), "crashed"),
        (refuse, "unsupported"),
    ],
)
def test_statuses(algorithm, status):
    assert outcome_of(algorithm).status == status


def test_an_algorithm_that_counts_nothing_is_charged_for_each_turn():
    turns = []

    def algorithm(run):
        while not run.should_stop():
            turns.append(run.rng.random())

    assert outcome_of(algorithm, evaluations=7).evaluations == len(turns) == 7


def test_the_gap_and_the_clock_stop_a_run():
    run = Run(INSTANCE, limits=Limits(gap=0.5))
    run.submit(WORSE)
    run.prove(14)
    assert not run.should_stop()
    run.submit(BEST)
    assert run.should_stop()
    assert Run(INSTANCE, limits=Limits(time_limit=0)).should_stop()


def test_the_clock_stands_still_while_numba_compiles(monkeypatch):
    import numba

    stops = []
    monkeypatch.setattr(clock, "watchers", [lambda stopped: stops.append((stopped, clock.now()))])
    clock.exclude_compilation()
    numba.njit(lambda x: x + 1)(1)
    assert [stopped for stopped, _ in stops[:2]] == [True, False]
    with clock.paused():
        assert clock.now() == clock.now()


def test_a_built_in_name_cannot_be_taken():
    with pytest.raises(InputError, match="built in"):
        register("ga")(lambda run: None)


def test_an_unsupported_model_gets_the_reason():
    outcome = execute(get_algorithm("mip"), get_problem("joint-inventory").generate())
    assert outcome.status == "unsupported"
    assert "needs a linear or conic formulation" in outcome.message
