"""Compiles what a study needs before its runs start, on all workers, and reports progress."""

import threading
import time
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from algorithms.forms import form_modules
from algorithms.registry import Algorithm
from algorithms.toolkit_users import TOOLKIT_USERS, compilable
from harness.fingerprints import toolkit_calls
from harness.runner.workers import Workers
from harness.worker.tasks import Task
from problems import get_problem

# Loading from the cache is quicker than this, and needs no word. Later lines are this far apart.
NOTICE_SECONDS = 4


class Part(NamedTuple):
    """The compiled code of one built-in algorithm on one model."""

    algorithm: str
    problem: str


def parts_needed(pairs: Iterable[tuple[Algorithm, str]]) -> list[Part]:
    """The code that these algorithms use on these models.

    A part that repeats an earlier one's form comes last. Started beside that one, it would only
    wait for it.
    """
    needed: set[Part] = set()
    for algorithm, problem in pairs:
        model, users = get_problem(problem), [algorithm]
        if not algorithm.supports(model):
            continue
        if not algorithm.built_in:
            names = [TOOLKIT_USERS[call] for call in toolkit_calls(algorithm)]
            users = [compilable()[name] for name in names]
        needed.update(Part(user.name, problem) for user in users if user.supports(model))
    first_of_form: dict[tuple[str, frozenset[str]], Part] = {}
    for part in sorted(needed):
        first_of_form.setdefault((part.algorithm, form_modules(get_problem(part.problem))), part)
    return [*first_of_form.values(), *sorted(needed.difference(first_of_form.values()))]


def compile_all(tasks: Sequence[Task], workers: Workers, notify: Callable[[str], None]) -> None:
    """Do these tasks, which have no instance. Each one's key says what it compiles."""
    is_slow = threading.Event()

    def announce() -> None:
        notify("Compiling. This happens once for each kind of model, and the result is cached.")
        is_slow.set()

    notice = threading.Timer(NOTICE_SECONDS, announce)
    notice.start()
    try:
        last_said = time.monotonic()
        for done, attempt in enumerate(workers(tasks), 1):
            is_due = done == len(tasks) or time.monotonic() - last_said > NOTICE_SECONDS
            if is_due and is_slow.is_set():
                notify(f"Compiled {done} of {len(tasks)}: {attempt.key}.")
                last_said = time.monotonic()
    finally:
        notice.cancel()
