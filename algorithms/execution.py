"""Runs one algorithm on one instance, in this process."""

import random
import sys
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from algorithms import clock
from algorithms.base_run import Refused
from algorithms.outcome import Event, Limits, Outcome, Status, Unsupported, solved_status
from algorithms.registry import Algorithm
from algorithms.run import Run
from problems import InputError, Instance, Problem, problem_of
from problems.errors import MatrixTooLarge, listed
from problems.prohibitive_costs import prohibitive_costs

_warm: set[tuple[str, str]] = set()


def warm_up(algorithm: Algorithm, problem: Problem) -> None:
    """Import and compile what a built-in `algorithm` needs for `problem`, once a process.

    It starts on a tiny instance, by the method's `warm_up(run)` if a short run would not reach
    all its compiled code. A plug-in, which may have side effects, is left alone: the clock stops
    for its compilation all the same.
    """
    key = (algorithm.name, problem.name)
    if key in _warm or not algorithm.built_in or not algorithm.supports(problem):
        return
    _warm.add(key)
    with clock.paused(), suppress(InputError, Unsupported):
        tiny = problem.generate(customers=6, sites=5, seed=1)
        method = sys.modules[algorithm.function.__module__]
        exercise = getattr(method, "warm_up", algorithm.function)
        exercise(Run(tiny, limits=Limits(evaluations=4, gap=0.0)))


def execute(
    algorithm: Algorithm,
    instance: Instance,
    *,
    params: Mapping[str, Any] | None = None,
    seed: int = 0,
    limits: Limits | None = None,
    listener: Callable[[Event], None] | None = None,
) -> Outcome:
    """Run `algorithm`. Its exceptions become statuses; only bad `params` raise."""
    problem = problem_of(instance)
    arguments = algorithm.check_params(params or {})
    if not algorithm.supports(problem):
        reason = f"{algorithm.name} does not solve {problem.name}"
        reason += f": it needs {algorithm.needs}." if algorithm.needs else "."
        return Outcome(status="unsupported", message=reason)
    if obstacle := problem.why_infeasible(instance):
        return Outcome(status="infeasible", message=_with_advice(obstacle, instance))
    clock.exclude_compilation()
    # A failure here comes again in the run itself, where it gets its status.
    with suppress(Exception, Refused):
        warm_up(algorithm, problem)

    # DEAP, and many a plug-in, draws on the global generators.
    random.seed(seed)
    np.random.seed(seed % 2**32)
    cpu_started = clock.cpu()
    run = Run(instance, seed=seed, limits=limits, listener=listener)
    status, message = _call(algorithm, run, arguments)
    if run._notes and status not in ("crashed", "out-of-memory"):
        message = "\n".join([*message.splitlines(), *run._notes])
    outcome = Outcome(
        status=status,
        message=message,
        solution=run.solution,
        objective=run.objective,
        bound=run.bound,
        claimed_bound=run._best.get("claim"),
        gap=run.gap,
        seconds=run.seconds,
        cpu_seconds=clock.cpu() - cpu_started,
        evaluations=run.evaluations,
        trace=tuple(run._trace),
        multipliers=None if run._multipliers is None else run._multipliers.tolist(),
    )
    if status != "infeasible":
        return outcome
    # Without a solution there is no optimum, so the bounds found on the way say nothing.
    message = _with_advice(message, instance)
    return replace(
        outcome, message=message, bound=None, claimed_bound=None, trace=(), multipliers=None
    )


def _with_advice(reason: str, instance: Instance) -> str:
    """Why `instance` is infeasible, and what its model advises."""
    return f"{reason} {problem_of(instance).advice(instance) or ''}".strip()


def _call(algorithm: Algorithm, run: Run, arguments: dict[str, Any]) -> tuple[Status, str]:
    failure: tuple[Status, str] | None = None
    try:
        algorithm.function(run, **arguments)
    except Refused:
        pass
    except (Unsupported, MatrixTooLarge) as reason:
        failure = "unsupported", str(reason)
    except MemoryError:
        failure = "out-of-memory", traceback.format_exc()
    except (Exception, SystemExit):
        failure = "crashed", traceback.format_exc()
    if run._refusal:
        return "invalid", run._refusal
    if failure:
        return failure
    if run.solution is None:
        return ("infeasible", run._infeasible) if run._infeasible else ("no-solution", run._ended)
    if run._infeasible:
        return "invalid", "The algorithm called the instance infeasible, yet it has a solution."
    return solved_status(run.gap), f"{run._ended} {_prohibitive_costs_note(run)}".strip()


def _prohibitive_costs_note(run: Run) -> str:
    """A warning, if the best solution pays a cost that makes its gap look smaller than it is."""
    prohibitive = run.solution and prohibitive_costs(run.instance, run.solution)
    if not prohibitive:
        return ""
    payers, share = prohibitive
    note = f"The solution pays a cost that dwarfs all its others, for {listed(payers)}."
    if run.gap is not None:
        note += f" On the other costs alone, the gap is about {run.gap / share:.4%}."
    if any(spec.nullable for spec in run.instance.specs().values()):
        note += " If such a cost stands for a pair that cannot be used, write null instead."
    return note
