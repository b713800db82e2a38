"""Keeps the process of one `solve` for the next, since starting one takes about a second."""

import atexit
import hashlib
import os
import pickle
import sys
import threading
import time
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from uuid import uuid4

from harness.plugins.bundle import Bundle
from harness.runner.workers import Workers
from harness.worker.supervisor import dismiss, supervise
from harness.worker.tasks import Attempt, Task

# An unused process is ended after so many seconds, to give back its memory.
IDLE_SECONDS = 120


@dataclass
class _Session:
    """`surroundings` is what its process took over when it started. `compiled` it has loaded."""

    surroundings: object
    name: str = field(default_factory=lambda: uuid4().hex)
    started: float = field(default_factory=time.time)
    compiled: set[tuple[str, str]] = field(default_factory=set)
    timer: threading.Timer | None = None

    def end(self) -> None:
        if self.timer:
            self.timer.cancel()
        dismiss(self.name)

    def end_when_idle(self) -> None:
        if self.timer:
            self.timer.cancel()
        self.timer = threading.Timer(IDLE_SECONDS, dismiss, [self.name])
        self.timer.daemon = True
        self.timer.start()


# One for built-in code and one for plug-ins, by whether it has plug-ins.
_sessions: dict[bool, _Session] = {}
_lock = threading.Lock()


@contextmanager
def warm_pool(session: str, runs: int) -> Iterator[Workers]:
    """A pool of one job, whose process outlives it. Closing the interpreter ends that process."""
    yield _perform


@atexit.register
def end_warm_processes() -> None:
    """End the processes that are waiting for another `solve`."""
    with _lock:
        while _sessions:
            _sessions.popitem()[1].end()


if hasattr(os, "register_at_fork"):  # A copy must leave the original's processes alone.
    os.register_at_fork(after_in_child=_sessions.clear)


def _perform(tasks: Iterable[Task]) -> Generator[Attempt, None, None]:
    for task in tasks:
        session, code = _session_for(task.plugins), (task.algorithm, task.problem)
        if task.instance is None and code in session.compiled:
            continue
        try:
            attempt = supervise(replace(task, session=session.name))
        finally:
            session.end_when_idle()
        if task.instance is None:
            session.compiled.add(code)
        yield attempt


def _session_for(plugins: Bundle | None) -> _Session:
    """The last session, unless a new process would now behave differently from its one."""
    code = plugins and hashlib.sha256(pickle.dumps(plugins)).digest()
    surroundings = os.getcwd(), dict(os.environ), code
    with _lock:
        last = _sessions.get(plugins is not None)
        is_alike = last is not None and last.surroundings == surroundings
        if last and is_alike and (plugins is None or _last_edit(plugins) < last.started):
            return last
        if last:
            last.end()
        _sessions[plugins is not None] = session = _Session(surroundings)
        return session


def _last_edit(plugins: Bundle) -> float:
    """When a file of the user's that the plug-ins might import was last changed."""
    libraries = (sys.prefix, sys.base_prefix)
    loaded = (
        getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values())
    )
    files = [
        Path(name) for name in loaded if isinstance(name, str) and not name.startswith(libraries)
    ]
    for folder in {Path.cwd(), Path(sys.path[0]), *(file.path.parent for file in plugins.files)}:
        files += folder.glob("*.py")
    latest = 0.0
    for file in files:
        with suppress(OSError):
            latest = max(latest, file.stat().st_mtime)
    return latest
