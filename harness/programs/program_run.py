"""One run of a program, in the worker's child."""

import math
import signal
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any

from algorithms import Run, clock
from algorithms.execution import execute
from algorithms.outcome import Event, Outcome, Status
from algorithms.registry import Algorithm
from harness.programs.command import Program
from harness.programs.output import LONGEST_LINE, Lines, Messages, deliver
from harness.programs.process_tree import ProcessTree
from harness.worker.tasks import Task
from harness.worker.watch import MEGABYTE, kill_time, out_of_memory, timeout
from problems import InputError, Instance, write_instance

Ending = tuple[Status, str]


def run_program(
    task: Task, instance: Instance, scratch: Path, listener: Callable[[Event], None]
) -> dict[str, Any]:
    """Run `task.program`, with its instance file in `scratch`. Returns fields of its Attempt."""
    assert task.program
    run = _ProgramRun(task, task.program, scratch / "instance.json")
    outcome = execute(
        Algorithm(task.algorithm, run.follow, problems=None, deterministic=False),
        instance,
        limits=task.limits,
        listener=lambda event: listener(event._replace(seconds=run.arrival)),
    )
    return run.ending(outcome)


class _ProgramRun:
    """`arrival` is the time of the line that is being refereed."""

    def __init__(self, task: Task, program: Program, file: Path) -> None:
        self.arrival = 0.0
        self._task, self._program, self._file = task, program, file
        self._lines, self._messages = Lines(), Messages()
        self._tree: ProcessTree | None = None
        self._failure: Ending | None = None

    def follow(self, run: Run) -> None:
        """The algorithm: start the program, and hand `run` what it prints."""
        with ExitStack() as stack:
            stack.callback(self._file.unlink, missing_ok=True)
            try:
                self._tree = tree = stack.enter_context(closing(self._start(run.instance)))
            except InputError as error:
                self._failure = "crashed", f"The program could not be started: {error}"
                return
            paused = False
            for self.arrival, chunk in tree.output():
                if tree.ended.is_set() and not paused:
                    # The lines still waiting came in time, so the supervisor must wait for them.
                    stack.enter_context(clock.paused())
                    paused = True
                try:
                    self._take(self._lines.feed(chunk), run, tree)
                except InputError as error:
                    self._failure = "invalid", str(error)
                    return
            tree.ended.wait()  # It may close its output and go on.

    def ending(self, outcome: Outcome) -> dict[str, Any]:
        """The fields of the Attempt, from how the referee and the program ended."""
        status, message = self._failure or (outcome.status, outcome.message)
        if (tree := self._tree) is None:
            return {"status": status, "message": message}
        if status not in ("invalid", "crashed"):
            status, message = self._program_failure(tree) or (status, message)
        if status == "no-solution":
            message = "The program printed no solution."
        parts = [message, *self._remarks()]
        if status not in ("optimal", "feasible") and tree.last_output:
            parts.append(f"Last output:\n{tree.last_output}")
        return {
            "status": status,
            "message": "\n".join(filter(None, parts)),
            "seconds": tree.seconds,
            "cpu_seconds": tree.cpu_seconds,
            "peak_memory_mb": round(tree.peak_bytes / MEGABYTE, 1),
        }

    def _start(self, instance: Instance) -> ProcessTree:
        task, folder = self._task, self._program.folder
        with clock.paused():
            arguments = self._program.arguments(self._file, task.seed, task.limits)
            self._file.parent.mkdir(mode=0o700, exist_ok=True)
            write_instance(instance, self._file)
        most_bytes = (task.memory_limit_mb or math.inf) * MEGABYTE
        try:
            return ProcessTree(arguments, folder, kill_time(task.limits.time_limit), most_bytes)
        except OSError as error:
            advice = "A script needs a first line such as #!/bin/sh that names its interpreter"
            raise InputError(f"{error.filename}: {error.strerror}. {advice}.") from None

    def _take(self, lines: bytes, run: Run, tree: ProcessTree) -> None:
        if b"{" not in lines and b"solution" not in lines and b"bound" not in lines:
            tree.show(lines)  # Most of a large log is passed on without a look at each line.
            return
        other = []
        try:
            for line in lines.splitlines(keepends=True):
                if message := self._messages.parse(line):
                    deliver(message, run)
                else:
                    other.append(line)
        finally:
            tree.show(b"".join(other))

    def _program_failure(self, tree: ProcessTree) -> Ending | None:
        if tree.breach == "memory":
            return out_of_memory(self._task)
        if tree.breach == "time":
            return timeout(self._task)
        if (code := tree.exit_code) < 0:
            return "crashed", f"The program died of signal {-code} ({signal.strsignal(-code)})."
        return ("crashed", f"The program exited with code {code}.") if code else None

    def _remarks(self) -> list[str]:
        remarks = list(self._messages.remarks())
        if count := self._lines.too_long:
            remarks.append(f"Lines skipped for passing {LONGEST_LINE // MEGABYTE} MB: {count:,}.")
        with suppress(InputError):
            if changed := ", ".join(self._program.changed_files()):
                remarks.append(f"Changed since the study began, so it will run again: {changed}.")
        return remarks
