"""Instances to test on, from a model's own generator."""

import itertools
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from algorithms.registry import all_algorithms
from harness.solving import solve
from harness.study.sources import generated
from problems import Instance, Problem, Solution
from problems.registry import built_in

CASES = 3
SEEDS = range(1, 13)
_ASSIGNMENT_PARTS = {"open", "primary", "backup", "protected"}
# mip comes first because it needs no compilation.
_EXACT = ("mip", "branch-and-bound")


class Case(NamedTuple):
    instance: Instance
    optimum: float


@cache
def small_cases(problem: Problem) -> list[Case]:
    """The first few seeds that have a solution, each with its optimum."""
    found = (_case(problem, seed) for seed in SEEDS)
    return list(itertools.islice(filter(None, found), CASES))


@cache
def larger_instance(problem: Problem) -> Instance:
    """Large enough that two searches part ways, and that one has work left after a second."""
    instances = (_instance(problem, 40, 15, seed) for seed in SEEDS)
    possible = (instance for instance in instances if not problem.obstacle(instance))
    return next(possible, None) or _instance(problem, 40, 15, SEEDS[0])


def can_enumerate(problem: Problem) -> bool:
    return "primary" in problem.parts and {*problem.parts} <= _ASSIGNMENT_PARTS


def feasible_solutions(problem: Problem, instance: Instance) -> Iterator[tuple[Solution, float]]:
    """Every feasible solution of an assignment model, with its objective."""
    for opened in _subsets(range(instance.sites)):
        primaries = [*opened, None] if problem.may_skip(instance) else opened
        backups = [None, *opened] if "backup" in problem.parts else [None]
        links = list(itertools.product(primaries, backups))
        for protected in _subsets(opened) if "protected" in problem.parts else [()]:
            for choice in itertools.product(links, repeat=instance.customers):
                primary, backup = zip(*choice, strict=True)
                solution = Solution(opened, primary, backup, protected)
                if (objective := problem.check(instance, solution).objective) is not None:
                    yield solution, objective


def _case(problem: Problem, seed: int) -> Case | None:
    has_backups = "backup" in problem.parts
    if problem.name in built_in() and (has_backups or not can_enumerate(problem)):
        return _solved(problem, _instance(problem, 7, 5, seed))
    if not can_enumerate(problem):
        return None
    instance = _instance(problem, *((3, 3) if has_backups else (5, 4)), seed)
    costs = [problem.sign * objective for _, objective in feasible_solutions(problem, instance)]
    return Case(instance, problem.sign * min(costs)) if costs else None


def _solved(problem: Problem, instance: Instance) -> Case | None:
    for name in _EXACT:
        if name in all_algorithms() and all_algorithms()[name].supports(problem):
            result = solve(instance, name)
            if result.status == "optimal" and result.objective is not None:
                return Case(instance, result.objective)
            if result.status == "infeasible":
                break
    return None


def _instance(problem: Problem, customers: int, sites: int, seed: int) -> Instance:
    return generated(problem, {"customers": customers, "sites": sites, "seed": seed}, {})


def _subsets(members: range | tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    for size in range(len(members) + 1):
        yield from itertools.combinations(members, size)
