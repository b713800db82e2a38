"""The final check of a run, in a process that the algorithm cannot have touched."""

import math
from contextlib import suppress
from typing import Any

from algorithms.outcome import Status, proved_gap, solved_status
from harness.records import FAILURES, InstanceInfo, Record
from harness.study import RunSpec
from harness.worker.tasks import Attempt
from problems import Instance, Verdict, problem_of
from problems.documents import solution_from_dict, solution_to_dict
from problems.zero_demand import at_nearest_sites


def judge(attempt: Attempt, run: RunSpec, instance: Instance, info: InstanceInfo) -> Record:
    """The record of `attempt`. Its objective, gap and status are the referee's."""
    status, message, trace = attempt.status, attempt.message, attempt.trace
    if status == "infeasible":  # There is no optimum for the bounds found on the way to limit.
        trace = [point for point in trace if point[0] == "incumbent"]
    last = {kind: value for kind, _, value in trace}
    objective, solution = None, attempt.solution
    if solution is not None:
        solution, verdict = _checked(solution, instance)
        objective = verdict.objective
        if objective is None or not math.isclose(objective, last["incumbent"], rel_tol=1e-9):
            trace = [point for point in trace if point[0] != "incumbent"]
            status = status if status in FAILURES else "invalid"
            message = f"{_objection(verdict, last['incumbent'])}\n{message}".strip()
    gap = proved_gap(objective, last.get("bound"), problem_of(instance).sign)
    return Record(
        key=run.key,
        instance=info,
        algorithm=run.variant.algorithm.name,
        label=run.variant.label,
        params=run.variant.params,
        seed=run.seed,
        limits=run.variant.all_limits,
        status=_status(status, objective, gap),
        message=message,
        objective=objective,
        bound=last.get("bound"),
        claimed_bound=last.get("claim"),
        gap=gap,
        seconds=attempt.seconds,
        cpu_seconds=attempt.cpu_seconds,
        peak_memory_mb=attempt.peak_memory_mb,
        evaluations=attempt.evaluations,
        trace=tuple(trace),
        solution=None if objective is None else solution,
        environment=attempt.environment,
        multipliers=attempt.multipliers,
    )


def _checked(document: dict[str, Any], instance: Instance) -> tuple[dict[str, Any], Verdict]:
    """The solution to record, with customers of zero demand at their nearest, and its verdict."""
    problem = problem_of(instance)
    try:
        solution = solution_from_dict(document)
        verdict = problem.check(instance, solution)
    except Exception as error:  # A plug-in model's fault costs this run only.
        return document, Verdict(None, (f"Checking it raised {type(error).__name__}: {error}",))
    with suppress(Exception):  # Its fault on a solution that the run never made costs nothing.
        if (
            verdict.feasible
            and (moved := at_nearest_sites(problem, instance, solution)) != solution
        ):
            return solution_to_dict(moved, problem), problem.check(instance, moved)
    return document, verdict


def _objection(verdict: Verdict, claimed: float) -> str:
    if verdict.objective is None:
        return f"The final check refused the solution. {' '.join(verdict.violations[:3])}"
    values = f"{verdict.objective:.12g}, not {claimed:.12g}"
    return f"The final check valued the solution at {values}. Did the algorithm alter the instance?"


def _status(claimed: Status, objective: float | None, gap: float | None) -> Status:
    if claimed not in ("optimal", "feasible"):
        return claimed
    return "no-solution" if objective is None else solved_status(gap)
