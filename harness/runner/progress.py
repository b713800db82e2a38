"""Tells the user how a study is going, on standard error."""

import time
from typing import Self

from rich import progress
from rich.console import Console

from harness.records import FAILURES, Record

LOG_SECONDS = 60


class Progress:
    """A bar in a terminal; in a log file or a notebook, a line a minute."""

    def __init__(self, total: int, waiting: int, *, shown: bool) -> None:
        self._console = Console(
            stderr=True, quiet=not shown, markup=False, highlight=False, force_jupyter=False
        )
        self._bar = progress.Progress(
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TextColumn("{task.description}"),
            progress.TimeElapsedColumn(),
            progress.TimeRemainingColumn(),
            console=self._console,
            transient=True,
            refresh_per_second=2,
            redirect_stdout=False,
            disable=not self._console.is_terminal,
        )
        self._task = self._bar.add_task("runs", total=waiting)
        self._total, self._waiting = total, waiting
        self._done = self._failed = 0
        self._logged = time.monotonic()

    def __enter__(self) -> Self:
        stored = self._total - self._waiting
        self.say(f"Runs: {self._total:,} in all, {stored:,} stored, {self._waiting:,} to do.")
        if self._waiting:
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._waiting and not self._bar.disable:
            self._bar.stop()

    def say(self, text: str) -> None:
        self._console.print(text, soft_wrap=True)

    def advance(self, record: Record) -> None:
        self._done += 1
        self._failed += record.status in FAILURES
        text = f"runs, {self._failed:,} failed" if self._failed else "runs"
        self._bar.update(self._task, advance=1, description=text)
        if self._bar.disable and time.monotonic() - self._logged > LOG_SECONDS:
            self._logged = time.monotonic()
            self.say(f"Done {self._done:,} of {self._waiting:,} {text}.")
