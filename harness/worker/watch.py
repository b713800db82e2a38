"""Follows one run in a child, and holds it to its limits."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from algorithms.grace import grace_seconds
from algorithms.outcome import Status
from harness.worker.process import OUTPUT_KEPT, Child
from harness.worker.tasks import Attempt, Point, Task
from problems.limits import limit

MEGABYTE = 2**20
POLL_SECONDS = 0.02
POLLS_A_SCAN = 10
MAX_PAUSE_SECONDS = 900
COMPILER_MEMORY = 2048 * MEGABYTE
BLOATED = 1024 * MEGABYTE
TRACE_STEPS = 100
# The child holds a program to its limits. It gets this much longer to say so.
REFEREE_SECONDS = 30


def kill_time(time_limit: float | None) -> float:
    """When a run that ignores its time limit is killed."""
    return math.inf if time_limit is None else time_limit + grace_seconds(time_limit)


def timeout(task: Task) -> tuple[Status, str]:
    return "timeout", f"Killed for ignoring the time limit of {task.limits.time_limit:g} s."


def out_of_memory(task: Task) -> tuple[Status, str]:
    return "out-of-memory", f"Killed for passing the memory limit of {task.memory_limit_mb:g} MB."


class Watch:
    """The supervisor's own account of a run's time and memory.

    Neither counts imports and compilation, during which the child pauses its clock. Memory is
    what the run adds to the process, so it does not depend on which runs came before.
    """

    def __init__(self, task: Task, child: Child) -> None:
        self._task, self._child = task, child
        self._attempt = Attempt(key=task.key)
        self._started = time.monotonic()
        self._paused_at: float | None = self._started
        self._paused_for = 0.0
        self._memory_at_pause = self._baseline = self._peak = 0
        self._done = False

    def follow(self, abandoned: Callable[[], bool]) -> Attempt:
        """Wait for the run to end, or end it. The child is left alive only if fit for more."""
        self._child.send(self._task)
        polls, next_poll = 0, self._started + POLL_SECONDS
        while not self._done:
            if message := self._child.receive(POLL_SECONDS):
                self._take(*message)
            if not self._done and time.monotonic() >= next_poll:
                polls, next_poll = polls + 1, time.monotonic() + POLL_SECONDS
                if polls % POLLS_A_SCAN == 0:
                    self._child.find_descendants()
                if not self._child.alive or abandoned():
                    self._end("crashed")
                elif breach := self._breach():
                    self._end(*breach)
        return self._result()

    def _take(self, kind: str, *content: Any) -> None:
        if kind == "event":
            *point, solution = content
            self._attempt.trace.append(tuple(point))
            self._attempt.solution = solution or self._attempt.solution
        elif kind == "pause" and self._paused_at is None:
            self._paused_at, self._memory_at_pause = time.monotonic(), content[0]
        elif kind == "resume" and self._paused_at is not None:
            self._paused_for, self._paused_at = self._pauses(), None
            self._baseline += content[0] - self._memory_at_pause
        elif kind == "done":
            self._finish(*content)

    def _finish(self, ending: dict[str, Any], memory: int, left_work_running: bool) -> None:
        self._attempt, self._done = replace(self._attempt, **ending), True
        self._peak = max(self._peak, memory - self._baseline)
        if left_work_running or memory > BLOATED or self._attempt.status == "out-of-memory":
            self._child.kill()

    def _pauses(self) -> float:
        current = 0.0 if self._paused_at is None else time.monotonic() - self._paused_at
        return self._paused_for + current

    def _seconds(self) -> float:
        return max(time.monotonic() - self._started - self._pauses(), 0.0)

    def _passes_memory_limit(self) -> bool:
        added = self._child.memory() - self._baseline
        if self._paused_at is not None:
            added -= COMPILER_MEMORY + (
                0 if self._baseline else len(self._task.instance or b"") * 4
            )
        self._peak = max(self._peak, added)
        return added > (self._task.memory_limit_mb or math.inf) * MEGABYTE

    def _breach(self) -> tuple[Status, str] | None:
        task = self._task
        if not task.program and self._passes_memory_limit():
            return out_of_memory(task)
        if self._seconds() > kill_time(task.limits.time_limit) + REFEREE_SECONDS * bool(
            task.program
        ):
            return timeout(task)
        if self._seconds() > self._task.patience:
            return "timeout", f"Killed after {self._task.patience:g} s."
        if self._pauses() > (most := limit("DEPOTBENCH_MAX_PAUSE", MAX_PAUSE_SECONDS)):
            return "timeout", f"Killed after {most} s of importing and compiling."
        return None

    def _end(self, status: Status, reason: str = "") -> None:
        seconds = self._seconds()
        self._child.kill()
        for message in self._child.last_messages():
            self._take(*message)
        reason = reason or self._child.cause_of_death
        self._attempt = replace(self._attempt, status=status, message=reason, seconds=seconds)
        self._done = True

    def _result(self) -> Attempt:
        message = self._attempt.message
        if len(message) > 2 * OUTPUT_KEPT:
            message = f"{message[:OUTPUT_KEPT]}\n...\n{message[-OUTPUT_KEPT:]}"
        # For a program that it saw to the end, the child gives the memory and the last output.
        peak = self._attempt.peak_memory_mb
        failed = self._attempt.status in ("crashed", "timeout", "out-of-memory")
        if failed and peak is None and self._child.output:
            message = f"{message.rstrip()}\nLast output:\n{self._child.output}"
        if not self._task.program:
            peak = round(self._peak / MEGABYTE, 1)
        return replace(
            self._attempt,
            message=message.encode(errors="backslashreplace").decode(),
            trace=thinned(self._attempt.trace),
            peak_memory_mb=peak,
        )


def thinned(trace: list[Point]) -> list[Point]:
    """Of a long trace, each kind's first point and its last in each step of log time."""
    if len(trace) <= 2 * TRACE_STEPS:
        return trace
    first = max(trace[0][1], 1e-6)
    span = math.log(max(trace[-1][1] / first, 2))
    kept: dict[tuple[str, int], int] = {}
    for position, (kind, seconds, _) in enumerate(trace):
        kept.setdefault((kind, -1), position)
        kept[kind, int(TRACE_STEPS * math.log(max(seconds / first, 1)) / span)] = position
    return [trace[position] for position in sorted(set(kept.values()))]
