"""What the runner needs of a pool of workers, on a workstation or on a cluster."""

from collections.abc import Callable, Generator, Iterable
from contextlib import AbstractContextManager

from harness.worker.tasks import Attempt, Task

# Does tasks, and yields their attempts as they finish.
Workers = Callable[[Iterable[Task]], Generator[Attempt, None, None]]
# Given a session and its number of runs, opens workers. Closing them leaves no process behind.
Pool = Callable[[str, int], AbstractContextManager[Workers]]


class WorkerLost(Exception):
    """A worker died, and took the tasks under way with it."""
