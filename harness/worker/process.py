"""A child process, as its supervisor sees it."""

import json
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any
from uuid import uuid4

import psutil

from harness.worker import guard
from harness.worker.tasks import Task

OUTPUT_KEPT = 4000

_THREAD_VARIABLES = (
    "BLIS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_START = """\
import runpy, sys
if sys.argv[1] not in sys.path:
    sys.path.insert(0, sys.argv[1])
prefer_ours = runpy.run_path(sys.argv[1] + "/algorithms/import_path.py")["prefer_ours"]
prefer_ours("algorithms", "harness", "problems", quietly=True)
from harness.worker.child import serve
serve(sys.argv[2])
"""


class Child:
    """A warm interpreter with one thread, in a process group of its own."""

    def __init__(self) -> None:
        # A fixed hash seed keeps the order of sets, and so a plug-in's result, repeatable.
        variables = {"PYTHONHASHSEED": "0", "PYTHONIOENCODING": "utf-8:backslashreplace"}
        # Only named here. The child makes the folder if it has files to write there.
        self._scratch = os.path.join(tempfile.gettempdir(), f"depotbench-{uuid4().hex}")
        self._process = _python(
            *("-u", "-X", "faulthandler", "-c", _START),
            *(str(Path(__file__).parents[2]), self._scratch),
            env=os.environ | variables | dict.fromkeys(_THREAD_VARIABLES, "1"),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )
        self._leader = psutil.Process(self._process.pid)
        self._guard = _python(
            *(guard.__file__, str(self._process.pid), self._scratch),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self._descendants: set[psutil.Process] = set()
        self._messages: SimpleQueue[list[Any]] = SimpleQueue()
        self._output = b""
        self._echo = False
        # Threads, because Windows cannot wait on a pipe with a timeout.
        self._readers = [
            threading.Thread(target=self._read_messages, args=[self._process.stdout], daemon=True),
            threading.Thread(target=self._read_output, args=[self._process.stderr], daemon=True),
        ]
        for reader in self._readers:
            reader.start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    @property
    def output(self) -> str:
        """The end of what the current task printed."""
        return self._output.decode(errors="replace").strip()

    @property
    def cause_of_death(self) -> str:
        code = self._process.returncode
        if code >= 0:
            return f"The process exited with code {code}."
        return f"The process died of signal {-code} ({signal.strsignal(-code)})."

    def send(self, task: Task) -> None:
        self._output, self._echo = b"", task.echo
        assert self._process.stdin
        with suppress(OSError):  # It has died, which the supervisor is about to see.
            self._process.stdin.write(pickle.dumps(task))
            self._process.stdin.flush()

    def receive(self, timeout: float) -> list[Any] | None:
        try:
            return self._messages.get(timeout=timeout)
        except Empty:
            return None

    def last_messages(self) -> Iterator[list[Any]]:
        """What a killed child had still sent."""
        while message := self.receive(0):
            yield message

    def find_descendants(self) -> None:
        """Note its descendants now: once orphaned, they cannot be traced."""
        running = {process for process in self._descendants if process.is_running()}
        self._descendants = running.union(guard.descendants(self._leader))

    def memory(self) -> int:
        """Resident bytes, with those that its known descendants do not share with it."""
        total = 0
        with suppress(psutil.Error):
            total += self._leader.memory_info().rss
        for process in self._descendants:
            with suppress(psutil.Error):
                total += process.memory_full_info().uss
        return total

    def kill(self) -> None:
        """End it and all that it started. A second call does nothing."""
        if self._guard.returncode is not None:
            return
        guard.kill_tree(self._leader, self._descendants)
        self._guard.kill()
        for process in (self._process, self._guard):
            process.wait()
            assert process.stdin
            with suppress(OSError):
                process.stdin.close()
        for reader in self._readers:
            reader.join(timeout=2)
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _read_messages(self, stream: IO[bytes]) -> None:
        with stream:
            for line in stream:
                with suppress(ValueError):  # A kill can cut the last line short.
                    self._messages.put(json.loads(line))

    def _read_output(self, stream: IO[bytes]) -> None:
        with stream:
            while chunk := os.read(stream.fileno(), 1 << 16):
                self._output = (self._output + chunk)[-OUTPUT_KEPT:]
                if self._echo:
                    with suppress(OSError, ValueError):
                        sys.stderr.write(chunk.decode(errors="replace"))


def _python(*arguments: str, **options: Any) -> "subprocess.Popen[bytes]":
    """Start an interpreter that Ctrl-C does not reach, and that imports nothing from here."""
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        options["start_new_session"] = True
    return subprocess.Popen([sys.executable, "-P", *arguments], stdin=subprocess.PIPE, **options)
