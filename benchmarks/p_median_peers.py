"""Two specialised p-median codes from PyPI, which the extra `peers` installs."""

import time
from importlib.metadata import PackageNotFoundError, version
from multiprocessing import TimeoutError, get_context

import numpy as np

from algorithms.outcome import Outcome
from problems import Solution, problem_of
from problems.models.p_median import PMedian


def installed(package: str) -> str | None:
    """The package's name and version, or None without it."""
    try:
        return f"`{package}` {version(package)}"
    except PackageNotFoundError:
        return None


def fasterpam(instance: PMedian, seconds: float, enough: float) -> Outcome:
    """The best of FasterPAM's random restarts on one thread, for a square instance.

    It ends at the objective `enough`, or with the restart that is under way after `seconds`.
    """
    from kmedoids import fasterpam

    # Whole distances fit single precision exactly, and half the memory makes it quicker.
    distances = instance.cost.astype(np.float32)
    started, best, restarts = time.perf_counter(), None, 0
    while best is None or (best.loss > enough and time.perf_counter() < started + seconds):
        restarts += 1
        found = fasterpam(distances, instance.p, random_state=restarts, n_cpu=1)
        best = found if best is None or found.loss < best.loss else best
    return _refereed(instance, best.medoids, time.perf_counter() - started, restarts)


def pbp_pmedian(instance: PMedian, seconds: float) -> Outcome:
    """Its exact solve with its own choice of engine. It gives a solution only with a proof.

    It runs in a process that is ended at the limit, because it may overstay its own by far.
    """
    with get_context("spawn").Pool(1) as pool:
        pool.apply(_solve_exactly, (np.eye(2), 1, seconds))  # Imports, off the clock.
        task = pool.apply_async(_solve_exactly, (instance.cost.T, instance.p, seconds))
        try:
            sites, used = task.get(seconds)
        except TimeoutError:
            sites, used = None, seconds
    if sites is None:
        return Outcome(status="no-solution", seconds=used)
    return _refereed(instance, np.array(sites), used, is_proved=True)


def _solve_exactly(cost: np.ndarray, p: int, seconds: float) -> tuple[tuple[int] | None, float]:
    from pbp_pmedian import solve

    started = time.perf_counter()
    _, sites, _, status, _ = solve(cost, p, time_limit=seconds)
    return None if status else sites, time.perf_counter() - started


def _refereed(
    instance: PMedian, sites: np.ndarray, seconds: float, tries: int = 1, is_proved: bool = False
) -> Outcome:
    solution = Solution(sites, sites[instance.cost[:, sites].argmin(axis=1)])
    objective = problem_of(instance).check(instance, solution).objective
    if objective is None:
        return Outcome(status="invalid", seconds=seconds)
    return Outcome(
        status="optimal" if is_proved else "feasible",
        objective=objective,
        bound=objective if is_proved else None,
        gap=0.0 if is_proved else None,
        seconds=seconds,
        evaluations=tries,
    )
