"""How long the first commands after an install wait for the compiler, now and at a release."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import psutil

from benchmarks.options import Options
from benchmarks.tables import Table, figure, verdict
from problems import InputError

RELEASE = "2a1a2e5"
CHECKOUT = Path(__file__).parents[1]
COMMANDS = ("run quickstart", "verify mine.py")
TARGET = 0.5


class Cost(NamedTuple):
    wall: float
    processor: float


def measure(options: Options) -> Iterator[Table]:
    table = Table(
        "The first run after an install",
        f"Each command runs with an empty cache of compiled code, and then again with that cache "
        f"and a new output folder. The cold start is the first time less the second. The code of "
        f"commit {RELEASE} and today's run back to back, with the same libraries and on all cores. "
        "Processor seconds are those of the whole machine. `mine.py` is the file that `new "
        "algorithm` writes, and `verify` tries it on every model that the code has. The target is "
        f"a ratio of at most {TARGET}.",
        [
            *("command", "measure", f"{RELEASE}: first", "second", "cold start"),
            *("today: first", "second", "cold start", "ratio", "met"),
        ],
    )
    for command in filter(options.wants, COMMANDS):
        with TemporaryDirectory() as folder:
            codes = _release(Path(folder)), CHECKOUT
            (first_then, second_then), (first, second) = (_twice(code, command) for code in codes)
        for at, kind in enumerate(Cost._fields):
            then, now = first_then[at] - second_then[at], first[at] - second[at]
            times = first_then[at], second_then[at], then, first[at], second[at], now, now / then
            met = verdict(now <= TARGET * then)
            table.rows.append([f"`{command}`", f"{kind} seconds", *map(figure, times), met])
    yield table


def _release(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=CHECKOUT, capture_output=True)
    if archive.returncode:
        raise InputError(f"cold_start needs a clone whose history has the commit {RELEASE}")
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    return folder


def _twice(code: Path, command: str) -> tuple[Cost, Cost]:
    with TemporaryDirectory() as cache:
        variables = os.environ | {"PYTHONPATH": str(code), "DEPOTBENCH_CACHE": cache}
        return _cost(command, variables), _cost(command, variables)


def _cost(command: str, variables: dict[str, str]) -> Cost:
    with TemporaryDirectory() as folder:

        def run(words: str) -> None:
            program = [sys.executable, "-m", "harness", *words.split()]
            subprocess.run(program, cwd=folder, env=variables, capture_output=True, check=True)

        run("new algorithm mine")
        before = _so_far()
        run(command)
        return Cost(*(end - start for start, end in zip(before, _so_far(), strict=True)))


def _so_far() -> Cost:
    # Workers are killed, not waited for, so their time never reaches the command's own account.
    used = psutil.cpu_times()
    return Cost(time.perf_counter(), used.user + used.system)
