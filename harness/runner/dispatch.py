"""Turns runs into tasks, sees each of them done once, and has the referee judge it."""

import sys
import warnings
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import groupby
from typing import Any
from uuid import uuid4

from algorithms.registry import Algorithm
from algorithms.toolkit_users import compilable
from harness.plugins.bundle import Bundle
from harness.programs.command import Program
from harness.records import InstanceInfo, Record
from harness.runner.compilation import compile_all, parts_needed
from harness.runner.referee import judge
from harness.runner.workers import Pool, WorkerLost, Workers
from harness.study import RunSpec
from harness.worker.tasks import Attempt, Task, pack
from problems import InputError, Instance
from problems.registry import built_in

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
        pairs = {
            (algorithm.name, run.source.problem): algorithm
            for run in runs
            if isinstance(algorithm := run.variant.algorithm, Algorithm)
        }
        self._plugins = Bundle.of({name for name, _ in pairs} | {r.source.problem for r in runs})
        self._uncompiled = parts_needed((method, problem) for (_, problem), method in pairs.items())

    def next_batch(self) -> list[RunSpec]:
        suspects = [run for key, run in self._waiting.items() if self._losses[key] >= SUSPICIOUS]
        return suspects[:1] or list(self._waiting.values())

    def compile(self, workers: Workers) -> None:
        """Only once: if a worker is lost meanwhile, the runs compile what is left."""
        parts, self._uncompiled = self._uncompiled, []
        tasks = [
            self._task(compilable()[name], problem, key=f"{name} for {problem}")
            for name, problem in parts
        ]
        if tasks:
            compile_all(tasks, workers, self._notify)

    def records(self, workers: Workers, batch: list[RunSpec]) -> Iterator[Record]:
        with warnings.catch_warnings(), closing(workers(self._tasks(batch))) as attempts:
            # joblib remarks on the tasks that an interruption cancels.
            warnings.filterwarnings("ignore", module="joblib")
            yield from map(self._record, attempts)

    def blame(self) -> Iterator[Record]:
        """After a loss: give up a suspect that was running alone."""
        self._losses.update(list(self._under_way))
        for key in list(self._under_way):
            if self._losses[key] > SUSPICIOUS:
                message = "Its worker died each time that this run was tried."
                yield self._record(Attempt(key=key, message=message))
        self._under_way.clear()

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
                    variant.algorithm,
                    source.problem,
                    key=run.key,
                    instance=packed,
                    params=variant.params,
                    seed=run.seed or 0,
                    limits=variant.limits,
                    memory_limit_mb=variant.memory_limit_mb,
                    **self._options,
                )

    def _task(self, algorithm: Algorithm | Program, problem: str, **more: Any) -> Task:
        if isinstance(algorithm, Program):
            more["program"] = algorithm
        is_plugin = isinstance(algorithm, Algorithm) and not algorithm.built_in
        plugins = self._plugins if is_plugin or problem not in built_in() else None
        return Task(
            session=self.session, problem=problem, algorithm=algorithm.name, plugins=plugins, **more
        )
