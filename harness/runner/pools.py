"""Where tasks are done: on this machine through joblib's loky backend, or on a cluster."""

import os
import signal
import threading
import time
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

import psutil
from joblib import Parallel, cpu_count, delayed
from joblib.externals.loky import BrokenProcessPool
from joblib.parallel import LokyBackend

from harness.runner.workers import Pool, WorkerLost, Workers
from harness.worker.guard import kill_tree
from harness.worker.supervisor import dismiss, supervise
from harness.worker.tasks import Attempt, Task
from problems import InputError
from problems.errors import brief


class _Backend(LokyBackend):
    def abort_everything(self, ensure_ready: bool = True) -> None:
        """loky kills its workers' descendants, guards included, but misses their orphans."""
        for pid in list(self._workers._processes or ()):
            with suppress(psutil.Error):
                for leader in psutil.Process(pid).children():
                    kill_tree(leader)
        super().abort_everything(ensure_ready)


def choose_pool(jobs: int | None, scheduler: str | None) -> Pool:
    count = job_count(jobs)
    if scheduler is None:
        return partial(_workstation, count)
    try:
        from harness.runner.cluster import cluster
    except ImportError as error:
        advice = 'install it with: pip install "depotbench[cluster]"'
        raise InputError(f"a scheduler needs Dask ({error}); {advice}") from None
    return partial(cluster, scheduler, jobs and count)


def job_count(jobs: int | None) -> int:
    if jobs is None or jobs == -1:  # joblib's users write -1 for all cores.
        return usable_cores()
    if isinstance(jobs, bool) or not isinstance(jobs, int) or jobs < 1:
        raise InputError(f"jobs must be a whole number of at least 1, not {brief(jobs)}")
    return jobs


def usable_cores() -> int:
    """The cores that affinity and container quotas leave to this process."""
    return int(cpu_count())


@contextmanager
def _workstation(jobs: int, session: str, runs: int) -> Iterator[Workers]:
    """With one job, joblib calls the supervisor in this process. A lone run of a study with more
    jobs still gets a worker: it may be the one that killed the last.
    """
    backend = _Backend(nesting_level=0)
    parallel = Parallel(
        n_jobs=min(jobs, max(runs, 2)),
        backend=backend,
        batch_size=1,
        return_as="generator_unordered",
        max_nbytes=None,
        initializer=_follow_parent,
        initargs=(os.getpid(),),
    )

    def workers(tasks: Iterable[Task]) -> Generator[Attempt, None, None]:
        try:
            yield from parallel(delayed(supervise)(task) for task in tasks)
        except BrokenProcessPool as error:
            raise WorkerLost from error

    with parallel:
        try:
            yield workers
        finally:
            # Left to itself, loky keeps its workers, and so their children, for minutes.
            if jobs > 1:
                backend.abort_everything(ensure_ready=False)
            dismiss(session)


def _follow_parent(pid: int) -> None:
    """In a worker: leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow() -> None:
        try:
            parent = psutil.Process(pid)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.25)
        finally:
            os._exit(1)

    threading.Thread(target=follow, daemon=True).start()
