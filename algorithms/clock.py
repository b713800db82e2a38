"""The clock that times algorithms. It stands still during imports and compilation."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

# Each is called with True when the clock stops, and with False when it goes on.
watchers: list[Callable[[bool], None]] = []

_depth = 0
_stopped_at = (0.0, 0.0)
_lost_wall = 0.0
_lost_cpu = 0.0


def now() -> float:
    """Wall seconds from an arbitrary start."""
    return (_stopped_at[0] if _depth else time.perf_counter()) - _lost_wall


def cpu() -> float:
    """Processor seconds from an arbitrary start."""
    return (_stopped_at[1] if _depth else time.process_time()) - _lost_cpu


@contextmanager
def paused() -> Iterator[None]:
    """Keep the work inside off the clock."""
    _stop()
    try:
        yield
    finally:
        _resume()


def _stop() -> None:
    global _depth, _stopped_at
    _depth += 1
    if _depth == 1:
        _stopped_at = (time.perf_counter(), time.process_time())
        for watcher in watchers:
            watcher(True)


def _resume() -> None:
    global _depth, _lost_wall, _lost_cpu
    _depth -= 1
    if _depth == 0:
        for watcher in watchers:
            watcher(False)
        _lost_wall += time.perf_counter() - _stopped_at[0]
        _lost_cpu += time.process_time() - _stopped_at[1]


def exclude_compilation() -> None:
    """From now on, stop whenever numba compiles, a plug-in's functions included."""
    if "numba" in sys.modules:
        _listen_to_numba()


@cache
def _listen_to_numba() -> None:
    from numba.core import event

    class Compilation(event.Listener):
        def on_start(self, _: Any) -> None:
            _stop()

        def on_end(self, _: Any) -> None:
            _resume()

    event.register("numba:compiler_lock", Compilation())
