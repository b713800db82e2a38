"""`Run.search`: every increment against the referee, and the ROAR-NET API as others use it."""

import copy
import math
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from roar_net_api.algorithms import best_improvement, first_improvement, rls, sa

from algorithms import Run
from algorithms.execution import execute
from algorithms.outcome import Limits
from algorithms.registry import get_algorithm
from harness.plugins.loading import load_plugins
from problems import get_problem
from problems.registry import built_in
from tests.enumeration import KINDS, MODELS, small_instance
from tests.green_networks import awkward_network
from tests.side_constraints import SEEDS, constrained_instance
from tests.support import load_case

FIELDS = ("opens", "closes", "protects", "unprotects", "customer", "destination", "partner")


def medium(name):
    return get_problem(name).generate(customers=14, sites=7, seed=1)


def awkward_instances(name):
    if name == "green-network":
        return [awkward_network(seed) for seed in range(25)]
    if name in MODELS:
        return [small_instance(name, seed) for seed in range(len(KINDS))]
    return [load_case(f"{name}-{number}")[0] for number in (1, 2)]


def refereed(run, solution):
    """The cost by the referee, which must accept the solution."""
    verdict = run.problem.check(run.instance, solution.to_solution())
    assert verdict.feasible, (run.instance.name, verdict.violations)
    return run.problem.sign * verdict.objective


def assert_increments_match_the_referee(instance, steps=3, sample=6):
    """Walk at random, trying moves of each kind at each step. Returns the moves tried by kind."""
    run, tried = Run(instance, seed=1), Counter()
    problem = run.search()
    solution = problem.random_solution()
    for _ in range(steps if solution else 0):
        before, after = refereed(run, solution), None
        assert solution.objective_value() == pytest.approx(before, rel=1e-9, abs=0), instance.name
        for kind in run.rng.permutation(problem.move_kinds).tolist():
            batch = problem.local_neighbourhood(kind).evaluate(solution)
            for position in run.rng.permutation(len(batch))[:sample]:
                after = batch[position].apply_move(solution.copy_solution())
                cost, where = refereed(run, after), (instance.name, batch[position])
                rounding = 1e-10 * max(abs(before), abs(cost))
                assert abs(batch.increment[position] - (cost - before)) <= rounding, where
                assert abs(after.objective_value() - cost) <= rounding, where
                assert after.to_solution() != solution.to_solution(), where
                tried[kind] += 1
        assert refereed(run, solution) == before
        solution = after or solution
    return tried


@pytest.mark.parametrize("name", built_in())
def test_an_increment_is_the_referees_difference(name):
    tried = assert_increments_match_the_referee(medium(name), steps=8)
    for instance in awkward_instances(name):
        tried += assert_increments_match_the_referee(instance)
    assert set(tried) >= set(Run(medium(name)).search().move_kinds)


@pytest.mark.parametrize("name", built_in())
def test_every_move_keeps_the_side_constraints(name):
    tried = Counter()
    for seed in SEEDS:
        instance = constrained_instance(name, seed)
        tried += assert_increments_match_the_referee(instance)
        run = Run(instance)
        problem = run.search()
        first, second = problem.heuristic_solution(), problem.random_solution()
        if first and second:
            for change in (problem.perturb, problem.mutate, problem.descend):
                refereed(run, change(first))
            refereed(run, problem.crossover(first, second))
    assert tried["swap"] > 0


def test_a_model_of_your_own_has_the_same_interface():
    load_plugins([Path(__file__).parents[3] / "examples" / "congestion.py"])
    instance = get_problem("congestion").generate(customers=6, sites=4, seed=2)
    tried = assert_increments_match_the_referee(instance, steps=6)
    assert set(tried) == {"open", "close", "swap", "reassign", "exchange"}
    problem = Run(instance).search()
    start = problem.random_solution()
    assert best_improvement(problem, start.copy_solution()).objective_value() < (
        start.objective_value()
    )


@pytest.mark.parametrize("name", built_in())
def test_the_roar_net_algorithms_run_unchanged(name):
    run = Run(medium(name), seed=2)
    problem = run.search()
    start = problem.random_solution()
    cost, near = start.objective_value(), problem.local_neighbourhood()
    assert near.evaluate(start).increment.min() < 0
    for descent in (first_improvement, best_improvement):
        end = descent(problem, start.copy_solution())
        assert run.problem.sign * run.submit(end) < cost
        assert near.evaluate(end).increment.min() >= 0
    ends = rls(problem, start.copy_solution(), 0.02), sa(problem, start, 0.02, 0.01 * abs(cost))
    for end in ends:
        assert run.problem.sign * run.submit(end) == pytest.approx(end.objective_value())
        assert end.objective_value() <= cost


@pytest.mark.parametrize("name", built_in())
def test_descents_end_at_a_local_optimum_on_degenerate_data(name):
    for instance in awkward_instances(name):
        run = Run(instance)
        problem = run.search()
        if solution := problem.random_solution():
            near = problem.local_neighbourhood()
            for end in (
                first_improvement(problem, solution.copy_solution()),
                problem.descend(solution.copy_solution()),
            ):
                assert near.evaluate(end).increment.min(initial=0) >= 0, instance.name
                assert refereed(run, end) <= refereed(run, solution), instance.name


@pytest.mark.parametrize("name", built_in())
def test_every_way_to_list_moves_gives_the_same_ones(name):
    problem = Run(medium(name), seed=3).search()
    solution, near = problem.random_solution(), problem.local_neighbourhood()

    def described(move):
        fields = (getattr(move, field) for field in FIELDS)
        return move.kind, *fields, move.objective_value_increment(solution)

    batch = near.evaluate(solution)
    columns = (batch.kind, *(getattr(batch, field) for field in FIELDS), batch.increment)
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    assert len(set(rows)) == len(rows) > 0
    assert [described(move) for move in near.moves(solution)] == rows
    assert [described(move) for move in batch] == rows
    shuffled = [described(move) for move in near.random_moves_without_replacement(solution)]
    assert shuffled != rows
    assert sorted(shuffled) == sorted(rows)
    assert {described(move) for move in near.candidate_list(solution)} <= set(rows)
    assert {described(near.random_move(solution)) for _ in range(25 * len(rows))} == set(rows)


@pytest.mark.parametrize("name", built_in())
def test_the_operators_give_feasible_solutions_and_a_seed_repeats_them(name):
    def costs(seed):
        run = Run(get_problem(name).generate(customers=30, sites=15, seed=1), seed=seed)
        problem = run.search()
        one, two = problem.heuristic_solution(), problem.random_solution()
        parents = one.to_solution(), two.to_solution()
        made = [problem.crossover(one, two) for _ in range(5)]
        made += [problem.perturb(one.copy_solution(), strength=3) for _ in range(5)]
        made += [problem.mutate(copy.deepcopy(one)) for _ in range(5)]
        made.append(problem.solution(parents[0].open, parents[0].protected))
        assert (one.to_solution(), two.to_solution()) == parents
        assert run.solution is None
        for solution in made:
            assert solution.objective_value() == pytest.approx(refereed(run, solution))
        return [solution.objective_value() for solution in made]

    first = costs(1)
    assert len(set(first)) > 4
    assert first == costs(1) != costs(2)


@pytest.mark.parametrize("name", MODELS)
def test_the_heuristic_solution_is_submitted_only_on_request(name):
    silent, submitting = Run(medium(name), seed=1), Run(medium(name), seed=1)
    cost = silent.search().heuristic_solution().objective_value()
    assert silent.objective is None
    assert submitting.search().heuristic_solution(submit=True).objective_value() == cost
    assert submitting.problem.sign * submitting.objective == pytest.approx(cost)


@pytest.mark.parametrize("name", ["tabu", "vns", "annealing"])
def test_the_textbook_searches_get_a_first_solution_as_early_as_local_search(name):
    def first_incumbents(algorithm):
        instance = get_problem("capacitated").generate(customers=40, sites=12, seed=1)
        outcome = execute(get_algorithm(algorithm), instance, limits=Limits(evaluations=3))
        return [event.value for event in outcome.trace if event.kind == "incumbent"][:2]

    first, second = first_incumbents("local-search")
    assert first_incumbents(name) == pytest.approx([first, second])


def test_a_move_names_the_sites_that_it_changes():
    problem = Run(medium("hardening-resilience")).search()
    solution = problem.heuristic_solution()
    before = solution.to_solution()
    for move in problem.local_neighbourhood().moves(solution):
        after = move.apply_move(solution.copy_solution()).to_solution()
        assert set(after.open) == (set(before.open) - {move.closes} | {move.opens}) - {-1}
        assert move.protects in (-1, *after.protected)
        assert move.unprotects not in after.protected
        if move.kind == "reassign":
            assert after.primary[move.customer] == move.destination


def test_the_tables_stay_exact_over_a_long_walk_past_a_prohibitive_cost():
    instance = get_problem("uflp").generate(customers=12, sites=5, seed=1)
    cost = instance.cost.copy()
    cost[3, :4] *= 1e9
    run = Run(replace(instance, cost=cost))
    problem = run.search()
    solution, near = problem.random_solution(), problem.local_neighbourhood()
    for _ in range(1500):
        move, before = near.random_move(solution), solution.objective_value()
        increment = move.objective_value_increment(solution)
        after = move.apply_move(solution).objective_value()
        assert abs(increment - (after - before)) <= 2e-12 * max(before, after)


def test_a_stale_move_is_evaluated_again_or_refused():
    problem = Run(medium("uflp")).search()
    solution = problem.solution([0, 1])
    moves = problem.local_neighbourhood("open").moves(solution)
    first, second = next(moves), next(moves)
    first.apply_move(solution)
    assert list(moves) == []
    before, increment = solution.objective_value(), second.objective_value_increment(solution)
    assert second.apply_move(solution).objective_value() == pytest.approx(before + increment)
    assert first.objective_value_increment(solution) == math.inf
    with pytest.raises(ValueError, match=r"<Move open: opens=2> was offered for another solution"):
        first.apply_move(solution)


def test_writing_into_a_batch_does_not_change_its_moves():
    problem = Run(medium("p-median")).search()
    solution = problem.random_solution()
    batch = problem.local_neighbourhood().evaluate(solution)
    increment = batch.increment[0]
    batch.increment[:] = np.inf
    assert batch[0].objective_value_increment(solution) == increment


def test_no_move_and_no_solution_are_none():
    problem = Run(get_problem("p-median").generate(customers=4, sites=3, p=3)).search()
    solution, near = problem.heuristic_solution(), problem.local_neighbourhood()
    assert near.random_move(solution) is None
    assert len(near.evaluate(solution)) == len(near.candidate_list(solution)) == 0
    assert list(near.random_moves_without_replacement(solution)) == []
    packed = get_problem("capacitated").generate(customers=5, sites=2, demand=4, capacity=11)
    problem = Run(packed).search()
    assert (
        problem.heuristic_solution() is problem.random_solution() is problem.solution([0]) is None
    )


def test_bad_arguments_get_a_message():
    problem = Run(medium("p-median")).search()
    with pytest.raises(ValueError, match="no move 'open'; its moves are swap"):
        problem.local_neighbourhood("open")
    with pytest.raises(ValueError, match="strength must be at least 1, not 0"):
        problem.perturb(problem.random_solution(), strength=0)
