"""A running program and all that it starts: their output, their use of the machine, their end."""

import ctypes
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from queue import Empty, Queue
from typing import IO, Any

import psutil

from harness.worker import guard
from harness.worker.process import OUTPUT_KEPT
from harness.worker.watch import POLL_SECONDS, POLLS_A_SCAN

# Reads of at most 64 kB that may wait for the referee, before the program waits in turn.
BACKLOG = 128
# A filter such as `tee` may outlive the program by a moment, with its last lines.
LAST_LINES_SECONDS = 0.25

_SET_CHILD_SUBREAPER = 36


class ProcessTree:
    """Starts a program, and kills it after `most_seconds` or above `most_bytes` of memory.

    Threads read and watch it, so that the caller's work delays neither a kill nor the time that
    a line is given. The figures are final after `close`. `breach` names the limit that it passed.
    """

    def __init__(
        self, arguments: Sequence[str], folder: Path, most_seconds: float, most_bytes: float
    ) -> None:
        self.seconds = self.cpu_seconds = 0.0
        self.peak_bytes = 0
        self.breach = ""
        self.ended = threading.Event()
        self._last_output = b""
        self._chunks: Queue[tuple[float, bytes]] = Queue(BACKLOG)
        self._read_all = threading.Event()
        self._cpu_of: dict[psutil.Process, float] = {}
        _adopt_orphans()
        self._earlier = set(guard.descendants(psutil.Process()))
        self._cpu_before = _cpu_of_ended_children()
        self._started = time.perf_counter()
        self._process = _start(arguments, folder)
        self._leader = psutil.Process(self._process.pid)
        self._members = {self._leader}
        self._watcher = threading.Thread(target=self._watch, args=(most_seconds, most_bytes))
        self._threads = [
            self._watcher,
            threading.Thread(target=self._wait),
            threading.Thread(target=self._read_output, args=[self._process.stdout]),
            threading.Thread(target=self._read_errors, args=[self._process.stderr]),
        ]
        for thread in self._threads:
            thread.daemon = True
            thread.start()

    @property
    def exit_code(self) -> int:
        return self._process.returncode

    @property
    def last_output(self) -> str:
        """The end of its standard error, and of what was passed to `show`."""
        return self._last_output.decode(errors="replace").strip()

    def output(self) -> Iterator[tuple[float, bytes]]:
        """Its standard output in pieces, each after the seconds at which it arrived."""
        while True:
            try:
                seconds, chunk = self._chunks.get(timeout=1)
            except Empty:
                if self._watcher.is_alive():
                    continue
                # A process that could not be traced holds the pipe open.
                seconds, chunk = self.seconds, b""
            yield min(seconds, self.seconds) if self.ended.is_set() else seconds, chunk
            if not chunk:
                return

    def show(self, text: bytes) -> None:
        """Pass on output that is meant for a person, as a plug-in's is."""
        self._last_output = (self._last_output + text[-OUTPUT_KEPT:])[-OUTPUT_KEPT:]
        with suppress(OSError):
            os.write(2, text)

    def close(self) -> None:
        """Kill what is still running, and wait for it."""
        if not self.ended.is_set():
            guard.kill_tree(self._leader, self._members)
        self._watcher.join()
        if not self._read_all.is_set():
            for _ in self.output():
                pass
        for thread in self._threads:
            thread.join(timeout=1)

    def _wait(self) -> None:
        self._process.wait()
        self.seconds = time.perf_counter() - self._started
        self.ended.set()

    def _watch(self, most_seconds: float, most_bytes: float) -> None:
        for poll in count():
            # A wrapper script starts its solver at once, so the first polls all look for it.
            self._measure(scan=0 < poll < 4 or (poll + 1) % POLLS_A_SCAN == 0)
            if self.peak_bytes > most_bytes:
                self.breach = "memory"
            elif time.perf_counter() - self._started > most_seconds and not self.ended.is_set():
                self.breach = "time"
            if self.breach or self.ended.wait(POLL_SECONDS):
                break
        if not self.breach:
            self._read_all.wait(LAST_LINES_SECONDS)
        self._kill_all()
        # The system's account is exact, but holds only the processes that somebody waited for.
        counted = _cpu_of_ended_children() - self._cpu_before
        self.cpu_seconds = max(counted, sum(self._cpu_of.values()))

    def _measure(self, *, scan: bool) -> None:
        """Memory is the largest process's resident set, and what the others do not share."""
        if scan:
            self._members = self._running()
        resident = {}
        for process in self._members:
            with suppress(psutil.Error):
                self._cpu_of[process] = sum(process.cpu_times()[:2])
                resident[process] = process.memory_info().rss
        total = 0
        for process in sorted(resident, key=resident.__getitem__, reverse=True):
            with suppress(psutil.Error):
                total += process.memory_full_info().uss if total else resident[process]
        self.peak_bytes = max(self.peak_bytes, total)

    def _running(self) -> set[psutil.Process]:
        known = {process for process in self._members if process.is_running()}
        return known.union(guard.descendants(psutil.Process())) - self._earlier

    def _kill_all(self) -> None:
        self._members = self._running()
        guard.kill_tree(self._leader, self._members)
        self.ended.wait()
        # One may have started another just before it died, so look until none is left.
        deadline = time.monotonic() + 5
        while (left := self._running()) and time.monotonic() < deadline:
            for process in left:
                with suppress(psutil.Error):
                    process.kill()
            psutil.wait_procs(left, timeout=0.05)

    def _read_output(self, stream: IO[bytes]) -> None:
        with stream:
            while chunk := os.read(stream.fileno(), 1 << 16):
                self._chunks.put((time.perf_counter() - self._started, chunk))
        self._chunks.put((time.perf_counter() - self._started, b""))
        self._read_all.set()

    def _read_errors(self, stream: IO[bytes]) -> None:
        with stream:
            while chunk := os.read(stream.fileno(), 1 << 16):
                self.show(chunk)


def _start(arguments: Sequence[str], folder: Path) -> "subprocess.Popen[bytes]":
    # In a group of its own, a script's `kill 0` does not reach the process that referees it.
    group: dict[str, Any] = {} if sys.platform == "win32" else {"process_group": 0}
    return subprocess.Popen(
        arguments,
        cwd=folder,
        env=os.environ | {"PYTHONUNBUFFERED": "1", "PWD": str(folder)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        **group,
    )


def _adopt_orphans() -> None:
    """On Linux, a process whose parent ends then stays below this one, to be counted and killed."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))


def _cpu_of_ended_children() -> float:
    if sys.platform == "win32":
        return 0.0
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
