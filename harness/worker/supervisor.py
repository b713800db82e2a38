"""The function that joblib calls for each run, and the idle children between its calls."""

import threading
import time
from collections.abc import Callable
from typing import NamedTuple

from harness.worker.environment import environment
from harness.worker.process import Child
from harness.worker.tasks import Attempt, Task
from harness.worker.watch import Watch


class _Idle(NamedTuple):
    session: str
    has_plugins: bool
    since: float


_idle: dict[Child, _Idle] = {}
_lock = threading.Lock()


def supervise(task: Task, abandoned: Callable[[], bool] = lambda: False) -> Attempt:
    """Do `task` in a child. Whatever the algorithm does becomes a status.

    Built-in code has a child of its own, beyond the reach of what plug-ins import or patch.
    """
    wanted = (task.session, task.plugins is not None)
    with _lock:
        child = next((child for child, idle in _idle.items() if idle[:2] == wanted), None)
        if child:
            del _idle[child]
    if child and not child.alive:
        child.kill()
    if not child or not child.alive:
        child = Child()
    try:
        attempt = Watch(task, child).follow(abandoned)
    except BaseException:
        child.kill()
        raise
    if child.alive:
        with _lock:
            _idle[child] = _Idle(*wanted, time.monotonic())
    attempt.environment = environment()
    return attempt


def dismiss(session: str | None = None, *, idle_for: float = 0.0) -> None:
    """Kill the children of one session, or of all, that have been idle so many seconds."""
    latest = time.monotonic() - idle_for
    with _lock:
        for child, idle in list(_idle.items()):
            if session in (None, idle.session) and idle.since <= latest:
                del _idle[child]
                child.kill()
