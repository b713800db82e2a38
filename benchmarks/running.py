"""Runs algorithms for the benchmarks, and holds their results against each other."""

import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import TypeVar

from joblib import Parallel, delayed

from algorithms.execution import execute
from algorithms.outcome import Limits, Outcome
from algorithms.registry import get_algorithm
from benchmarks.instances import InstanceSet
from benchmarks.options import Options
from problems import Instance, problem_of
from problems.gaps import contradicts
from problems.referee import TOLERANCE
from problems.references import Published, published_value

Measured = TypeVar("Measured")

DUAL, TREE = "lagrangian", "branch-and-bound"
FAILURES = ("invalid", "crashed", "out-of-memory", "timeout")


@dataclass(frozen=True)
class Trial:
    """The runs on one instance, by algorithm."""

    name: str
    sign: int
    published: Published | None
    outcomes: Mapping[str, Outcome]

    @classmethod
    def of(cls, instance: Instance, outcomes: Mapping[str, Outcome]) -> "Trial":
        problem = problem_of(instance)
        published = published_value(problem.name, instance.digest())
        return cls(instance.name, problem.sign, published, outcomes)

    def distance(self, algorithm: str) -> float | None:
        """How far its objective is from the best known one. None if it found no solution."""
        objective = self.outcomes[algorithm].objective
        if objective is None:
            return None
        known = [run.objective for run in self.outcomes.values() if run.objective is not None]
        if self.published:
            known.append(self.published.value)
        best = min(known, key=lambda value: self.sign * value)
        if self.published and abs(objective - best) <= self.published.slack:
            return 0.0
        return abs(objective - best) / (abs(best) or 1)

    def found_best(self, algorithm: str) -> bool:
        distance = self.distance(algorithm)
        return distance is not None and distance <= TOLERANCE

    def faults(self) -> Iterator[str]:
        """Failed runs, and bounds, optima or proofs of infeasibility that a solution refutes."""
        objectives = self._objectives()
        bounds = {name: run.bound for name, run in self.outcomes.items() if run.bound is not None}
        if self.published and self.published.status == "optimal":
            bounds["the literature"] = self.published.value - self.sign * self.published.slack
        for (finder, objective), (prover, bound) in product(objectives.items(), bounds.items()):
            if contradicts(objective, bound, self.sign):
                yield f"{self.name}: {finder} has {objective}, beyond {bound} from {prover}."
        for name, run in self.outcomes.items():
            if run.status in FAILURES or (run.status == "infeasible" and objectives):
                last_line = run.message.strip().rpartition("\n")[2]
                yield f"{self.name}: {name} ended as {run.status}. {last_line}"

    def _objectives(self) -> dict[str, float]:
        found = {name: run.objective for name, run in self.outcomes.items()}
        if self.published:
            found["the literature"] = self.published.value + self.sign * self.published.slack
        return {name: value for name, value in found.items() if value is not None}


def run(algorithm: str, instance: Instance, seconds: float, gap: float = TOLERANCE) -> Outcome:
    limits = Limits(time_limit=seconds, gap=gap)
    return execute(get_algorithm(algorithm), instance, seed=1, limits=limits)


def reached(outcome: Outcome, gap: float) -> bool:
    """Whether a run proved `gap`, or that there is no solution."""
    return outcome.status == "infeasible" or (outcome.gap is not None and outcome.gap <= gap)


def over(
    title: str, instances: InstanceSet, measure: Callable[[Instance], Measured], options: Options
) -> list[Measured]:
    """`measure` of each instance of a set. One process does all the runs on an instance."""
    loaders = instances(options)[: options.first]
    print(f"{title}: {len(loaders)} to run", file=sys.stderr, flush=True)
    task = delayed(lambda load: measure(load()))
    return list(Parallel(options.jobs, batch_size=1)(task(load) for load in loaders))


def trials(
    title: str,
    instances: InstanceSet,
    algorithms: list[str],
    options: Options,
    *,
    seconds: float,
    gap: float = TOLERANCE,
) -> list[Trial]:
    """The algorithms back to back on each instance, under the same limits."""

    def trial(instance: Instance) -> Trial:
        return Trial.of(instance, {name: run(name, instance, seconds, gap) for name in algorithms})

    return over(title, instances, trial, options)


def faults_of(found: list[Trial]) -> list[str]:
    return [fault for trial in found for fault in trial.faults()]
