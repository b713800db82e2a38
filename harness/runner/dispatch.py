"""Turns runs into tasks, sees each of them done once, and has the referee judge it."""

import math
import sys
import threading
import warnings
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from itertools import groupby
from typing import Any
from uuid import uuid4

from harness.plugins.bundle import Bundle
from harness.records import InstanceInfo, Record
from harness.runner.pools import Pool, WorkerLost, Workers
from harness.runner.referee import judge
from harness.study import RunSpec
from harness.worker.tasks import Attempt, Task, pack
from harness.worker.watch import kill_time
from problems import InputError, Instance, get_problem
from problems.registry import built_in

NOTICE_SECONDS = 4
# A run that was under way at so many losses of a worker is tried alone, to see if it is to blame.
SUSPICIOUS = 2


def _to_standard_error(text: str) -> None:
    print(text, file=sys.stderr)


def perform(
    runs: Sequence[RunSpec],
    instances: Mapping[str, InstanceInfo],
    pool: Pool,
    *,
    notify: Callable[[str], None] = _to_standard_error,
    **options: Any,
) -> Generator[Record, None, None]:
    """The record of each run, as it finishes. `options` are further fields of each Task."""
    dispatcher = _Dispatcher(runs, instances, notify, options)
    while batch := dispatcher.next_batch():
        try:
            with pool(dispatcher.session, len(batch)) as workers:
                dispatcher.compile(workers)
                yield from dispatcher.records(workers, batch)
        except WorkerLost:
            notify("A worker was lost. The runs that were under way start again.")
            yield from dispatcher.blame()


class _Dispatcher:
    def __init__(
        self,
        runs: Sequence[RunSpec],
        instances: Mapping[str, InstanceInfo],
        notify: Callable[[str], None],
        options: dict[str, Any],
    ) -> None:
        self.session = uuid4().hex
        self._waiting = {run.key: run for run in runs}
        self._instances, self._notify, self._options = instances, notify, options
        self._under_way: dict[str, Instance] = {}
        self._losses: Counter[str] = Counter()
        self._announced = False
        pairs = {(run.variant.algorithm.name, run.source.problem): run for run in runs}
        self._plugins = Bundle.of({name for pair in pairs for name in pair})
        self._uncompiled = [
            run
            for run in pairs.values()
            if run.variant.algorithm.built_in
            and run.variant.algorithm.supports(get_problem(run.source.problem))
        ]

    def next_batch(self) -> list[RunSpec]:
        suspects = [run for key, run in self._waiting.items() if self._losses[key] >= SUSPICIOUS]
        return suspects[:1] or list(self._waiting.values())

    def compile(self, workers: Workers) -> None:
        """One at a time, so that no two workers compile the same code."""
        with self._notice_after(NOTICE_SECONDS):
            while self._uncompiled:
                list(workers([self._task(self._uncompiled.pop())]))

    def records(self, workers: Workers, batch: list[RunSpec]) -> Iterator[Record]:
        # A plug-in compiles inside its runs. Only that lets one outlast the time of its kill.
        longest = math.inf
        if not all(run.variant.algorithm.built_in for run in batch):
            longest = max(kill_time(run.variant.limits.time_limit) for run in batch)
        with warnings.catch_warnings(), closing(workers(self._tasks(batch))) as attempts:
            # joblib remarks on the tasks that an interruption cancels.
            warnings.filterwarnings("ignore", module="joblib")
            while True:
                with self._notice_after(longest + NOTICE_SECONDS):
                    attempt = next(attempts, None)
                if attempt is None:
                    return
                yield self._record(attempt)

    def blame(self) -> Iterator[Record]:
        """After a loss: give up a suspect that was running alone."""
        self._losses.update(list(self._under_way))
        for key in list(self._under_way):
            if self._losses[key] > SUSPICIOUS:
                message = "Its worker died each time that this run was tried."
                yield self._record(Attempt(key=key, message=message))
        self._under_way.clear()

    @contextmanager
    def _notice_after(self, seconds: float) -> Iterator[None]:
        """Say, once a command, that a wait of over `seconds` is the compiler's."""
        notice = threading.Timer(seconds, self._announce)
        if seconds < threading.TIMEOUT_MAX and not self._announced:
            notice.start()
        try:
            yield
        finally:
            notice.cancel()

    def _announce(self) -> None:
        self._announced = True
        self._notify("Compiling. That can take minutes the first time; the result is cached.")

    def _record(self, attempt: Attempt) -> Record:
        run, instance = self._waiting.pop(attempt.key), self._under_way.pop(attempt.key)
        return judge(attempt, run, instance, self._instances[run.source.key])

    def _tasks(self, batch: list[RunSpec]) -> Iterator[Task]:
        """Drawn on as workers fall free, so that few instances are in memory at once."""
        for source, runs in groupby(batch, key=lambda run: run.source):
            instance, info = source.load(), self._instances[source.key]
            if instance.digest() != info.digest:
                cause = "its file was edited, or its generator does not follow the seed"
                raise InputError(f"instance {info.name!r} changed during the study: {cause}")
            packed = pack(instance)
            for run in runs:
                self._under_way[run.key] = instance
                variant = run.variant
                yield self._task(
                    run,
                    key=run.key,
                    instance=packed,
                    params=variant.params,
                    seed=run.seed or 0,
                    limits=variant.limits,
                    memory_limit_mb=variant.memory_limit_mb,
                    **self._options,
                )

    def _task(self, run: RunSpec, **more: Any) -> Task:
        algorithm, problem = run.variant.algorithm, run.source.problem
        plugins = None if algorithm.built_in and problem in built_in() else self._plugins
        return Task(
            session=self.session, problem=problem, algorithm=algorithm.name, plugins=plugins, **more
        )
