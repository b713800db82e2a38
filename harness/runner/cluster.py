"""Tasks on a Dask cluster, through joblib's Dask backend."""

import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from functools import cache, partial
from typing import Any

import dask
from distributed import Client, KilledWorker, get_worker
from joblib import Parallel, delayed
from joblib._dask import DaskDistributedBackend

from harness.runner.workers import WorkerLost, Workers
from harness.worker.supervisor import dismiss, supervise
from harness.worker.tasks import Attempt, Task
from problems import InputError
from problems.limits import limit

CONNECT_SECONDS = 10
WORKER_WAIT_SECONDS = 60
IDLE_SECONDS = 15
# Enough tasks under way to feed workers that join after the start.
LEAST_UNDER_WAY = 32

_RESUME = "Finished runs are kept, and the same command goes on from them"


class _Backend(DaskDistributedBackend):
    """joblib's backend, which waits for ever on a task that Dask gives up, made to raise."""

    def __init__(self, client: Client) -> None:
        super().__init__(client=client)
        self._under_way: dict[Future[Any], Callable[[Any], None]] = {}

    def effective_n_jobs(self, n_jobs: int) -> int:
        return 2  # At 1, joblib would do the tasks here. `pre_dispatch` sets the real number.

    def submit(self, func: Any, callback: Any = None) -> "Future[Any]":
        future = super().submit(func, callback)
        self._under_way[future] = callback
        future.add_done_callback(self._settle)
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        if isinstance(out, BaseException):
            raise out
        return super().retrieve_result_callback(out)

    def fail(self, error: BaseException) -> None:
        """Make the call in progress raise `error`."""
        for callback in list(self._under_way.values())[:1]:
            callback(error)

    def _settle(self, future: "Future[Any]") -> None:
        if error := future.exception():
            self._under_way[future](error)
        del self._under_way[future]


@contextmanager
def cluster(address: str, jobs: int | None, session: str, runs: int) -> Iterator[Workers]:
    """`jobs` caps the runs under way. Dask itself sends a lost worker's tasks to another."""
    # Instances travel inside their tasks on purpose: scattered data dies with its worker.
    quiet = dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"})
    with quiet, _connect(address) as client:
        _await_worker(client, address)
        backend = _Backend(client)
        window = jobs or max(2 * sum(client.nthreads().values()), LEAST_UNDER_WAY)
        parallel = Parallel(
            backend=backend,
            batch_size=1,
            pre_dispatch=min(window, runs),
            return_as="generator_unordered",
        )

        def workers(tasks: Iterable[Task]) -> Generator[Attempt, None, None]:
            try:
                yield from parallel(delayed(partial(_supervise, task))() for task in tasks)
            except KilledWorker as error:
                raise WorkerLost from error
            except CancelledError:
                raise InputError(
                    f"scheduler {address}: the connection is lost. {_RESUME}"
                ) from None
            except ImportError as error:
                advice = "install depotbench on the scheduler and on every worker"
                raise InputError(f"scheduler {address}: {error}; {advice}") from None

        closed = threading.Event()
        threading.Thread(target=_watch, args=(backend, address, closed), daemon=True).start()
        try:
            yield workers
        finally:
            closed.set()
            with suppress(Exception):  # Failing this, workers dismiss idle children in time.
                client.run(dismiss, session, on_error="ignore", callback_timeout=3)


def _connect(address: str) -> Client:
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler {address}: cannot connect: {error}") from None


def _await_worker(client: Client, address: str) -> None:
    """Before the first task, so that the wait does not pass for the compiler's."""
    deadline = time.monotonic() + _patience()
    while not _has_workers(client):
        if time.monotonic() > deadline:
            raise _no_workers_error(address)
        time.sleep(0.2)


def _watch(backend: _Backend, address: str, closed: threading.Event) -> None:
    """End the call once the cluster has been without workers, or silent, for too long."""
    last_seen = time.monotonic()
    while not closed.wait(1):
        if _has_workers(backend.client):
            last_seen = time.monotonic()
        if time.monotonic() - last_seen > _patience():
            backend.fail(_no_workers_error(address))


def _has_workers(client: Client) -> bool:
    with suppress(Exception):  # Whatever the failure, no worker was seen.
        return bool(client.sync(client.scheduler.ncores, callback_timeout=CONNECT_SECONDS))
    return False


def _patience() -> int:
    return limit("DEPOTBENCH_WORKER_WAIT", WORKER_WAIT_SECONDS)


def _no_workers_error(address: str) -> InputError:
    cause = f"no worker for {_patience()} s (DEPOTBENCH_WORKER_WAIT sets that time)"
    return InputError(f"scheduler {address}: {cause}. {_RESUME}")


def _supervise(task: Task) -> Attempt:
    """On a worker. Dask cannot stop a task, but marks it once its client has gone."""
    _dismiss_idle_children()
    worker = get_worker()
    state = worker.state.tasks[worker.get_current_task()]
    return supervise(task, abandoned=lambda: state.state == "cancelled")


@cache
def _dismiss_idle_children() -> None:
    """A worker outlives a study, and a study that was killed cannot dismiss its children."""

    def patrol() -> None:
        while True:
            time.sleep(1)
            dismiss(idle_for=IDLE_SECONDS)

    threading.Thread(target=patrol, daemon=True).start()
