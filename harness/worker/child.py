"""The process in which algorithms run. It reads tasks, and answers with lines of JSON."""

import json
import os
import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import psutil

from algorithms import clock
from algorithms.execution import execute, warm_up
from algorithms.outcome import Event
from algorithms.registry import get_algorithm
from algorithms.toolkit_users import compilable
from harness.programs.program_run import run_program
from harness.worker.tasks import Task, unpack
from problems import get_problem, reserved_names
from problems.documents import solution_to_dict

Send = Callable[..., None]


def serve(scratch: str) -> None:
    """Do tasks until the supervisor hangs up."""
    requests, replies = _take_standard_streams()
    me, folder = psutil.Process(), os.getcwd()

    def send(*message: Any) -> None:
        replies.write(json.dumps(message).encode() + b"\n")
        replies.flush()

    def tell_clock(stopped: bool) -> None:
        send("pause" if stopped else "resume", me.memory_info().rss)

    clock.watchers.append(tell_clock)
    reserved_names.quiet = True
    plugins = None
    while requests.peek(1):  # type: ignore[attr-defined]
        task: Task = pickle.load(requests)
        if task.plugins and not plugins:
            plugins = task.plugins
            with clock.paused():
                plugins.install(Path(scratch))
        threads = threading.active_count()
        ending = _perform(task, send, Path(scratch))
        if os.getpid() != me.pid:  # The algorithm forked, and the copy has come back here.
            os._exit(0)
        os.chdir(folder)
        left_work_running = threading.active_count() > threads or _has_children()
        send("done", ending, me.memory_info().rss, left_work_running)


def _take_standard_streams() -> tuple[BinaryIO, BinaryIO]:
    """Move the channel out of the way of whatever reads input or prints, from C too."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull) as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return requests, replies


def _perform(task: Task, send: Send, scratch: Path) -> dict[str, Any]:
    with clock.paused():
        problem = get_problem(task.problem)
        if task.instance is None:
            warm_up(compilable()[task.algorithm], problem)
            return {"status": "no-solution"}
        instance = unpack(task.problem, task.instance)
        if not task.program:
            algorithm = get_algorithm(task.algorithm)
            algorithm.check_params(task.params)  # The first check imports pydantic.

    def listen(event: Event) -> None:
        solution = event.solution and solution_to_dict(event.solution, problem)
        send("event", event.kind, event.seconds, event.value, solution)

    if task.program:
        return run_program(task, instance, scratch, listen)
    outcome = execute(
        algorithm, instance, params=task.params, seed=task.seed, limits=task.limits, listener=listen
    )
    kept: tuple[str, ...] = ("status", "message", "seconds", "cpu_seconds", "evaluations")
    kept += ("multipliers",) if task.wants_multipliers else ()
    return {name: getattr(outcome, name) for name in kept}


def _has_children() -> bool:
    if sys.platform == "win32":
        return bool(psutil.Process().children())
    with suppress(ChildProcessError):  # Much quicker than psutil's scan of all processes.
        os.waitpid(-1, os.WNOHANG)
        return True
    return False
