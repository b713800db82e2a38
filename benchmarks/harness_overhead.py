"""What the harness itself costs: time a run, the gain from a second core, and growth with size.

    python benchmarks/harness_overhead.py [overhead] [throughput] [scaling]

Each figure comes from whole `depotbench run` commands, start-up and report included. Run it on an
idle machine with at least two cores. It exits with 1 if a figure misses its target.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import psutil

from harness.worker.environment import environment

MOST_MILLISECONDS = 10
LEAST_SPEED_UP = 1.8
MOST_GROWTH = 1.2
MOST_MEGABYTES = 1024
SEEDS = 50

PLUGIN = """
from algorithms import register
from problems import Solution

@register("idle")
def idle(run, *, work: int = 0):
    sum(range(work))
    site = int(run.rng.integers(run.instance.sites))
    run.submit(Solution([site], [site] * run.instance.customers))
"""
STUDY = """
plugins = ["idle.py"]
seeds = {seeds}

[[instances]]
problem = "uflp"
generate = {{ customers = 10, sites = 5, seed = {instances} }}

[[algorithms]]
name = "idle"
params = {{ work = [{work}, {more_work}] }}
"""


class Measure(NamedTuple):
    runs: int
    seconds: float
    algorithm_seconds: float
    cpu_seconds: float
    parent_megabytes: float

    @property
    def busy_cores(self) -> float:
        """The cores that runs kept busy, on average.

        A machine's speed drifts between commands, so a ratio of their wall times can be far off,
        even above the number of cores. Here the drift changes both terms alike. The runs count by
        CPU time, so that two which share a core do not pass for two cores.
        """
        return self.cpu_seconds / self.seconds


def measure(runs: int, *, jobs: int, work: int = 0) -> Measure:
    """Run a fresh study of about so many runs, of two variants, so that the report compares."""
    with tempfile.TemporaryDirectory() as name:
        folder, instances = Path(name), list(range(max(runs // (2 * SEEDS), 1)))
        (folder / "idle.py").write_text(PLUGIN)
        sizes = {"seeds": list(range(SEEDS)), "instances": instances}
        (folder / "study.toml").write_text(STUDY.format(**sizes, work=work, more_work=work + 1))
        command = [sys.executable, "-m", "harness", "run", "study.toml", "--jobs", str(jobs)]
        started, peak = time.perf_counter(), 0
        with (folder / "log").open("w") as log:
            process = psutil.Popen(command, cwd=folder, stdout=log, stderr=subprocess.STDOUT)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.05)
        seconds = time.perf_counter() - started
        if process.returncode:
            sys.exit((folder / "log").read_text())
        table = pd.read_csv(folder / "runs/study/runs.csv")
    return Measure(len(table), seconds, table.seconds.sum(), table.cpu_seconds.sum(), peak / 2**20)


def overhead(sizes: argparse.Namespace) -> bool:
    one = measure(sizes.small, jobs=1)
    milliseconds = 1000 * (one.seconds - one.algorithm_seconds) / one.runs
    print(f"overhead:   {milliseconds:.2f} ms a run, over {one.runs:,} trivial runs on one job")
    return milliseconds <= MOST_MILLISECONDS


def throughput(sizes: argparse.Namespace) -> bool:
    one, two = (measure(sizes.busy, jobs=jobs, work=sizes.work) for jobs in (1, 2))
    for side, name in (one, "one job"), (two, "two jobs"):
        times = f"{side.cpu_seconds:.1f} s of CPU in {side.seconds:.1f} s"
        print(f"throughput: on {name}, {side.runs:,} runs get {times}: {side.busy_cores:.2f} cores")
    gain = two.busy_cores / one.busy_cores
    print(f"throughput: two jobs keep {gain:.2f} times as many cores busy as one")
    return gain >= LEAST_SPEED_UP


def scaling(sizes: argparse.Namespace) -> bool:
    small, large = (measure(runs, jobs=2) for runs in (sizes.small, sizes.large))
    for one in (small, large):
        memory = f"the parent at most {one.parent_megabytes:.0f} MB"
        print(f"scaling:    {one.runs:,} runs in {one.seconds:.1f} s, {memory}")
    growth = (large.seconds / large.runs) / (small.seconds / small.runs)
    print(f"scaling:    a run of the larger study takes {growth:.2f} times as long")
    return growth <= MOST_GROWTH and large.parent_megabytes < MOST_MEGABYTES


def main() -> None:
    figures = {figure.__name__: figure for figure in (overhead, throughput, scaling)}
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("figures", nargs="*", help=f"any of {', '.join(figures)}; default: all")
    parser.add_argument("--small", type=int, default=5_000, help="trivial runs")
    parser.add_argument("--large", type=int, default=50_000, help="trivial runs, for scaling")
    parser.add_argument("--busy", type=int, default=400, help="runs that work, for throughput")
    parser.add_argument("--work", type=int, default=20_000_000, help="additions in each of them")
    sizes = parser.parse_args()
    if strange := set(sizes.figures) - figures.keys():
        parser.error(f"unknown figure: {', '.join(strange)}")
    print(", ".join(f"{name}: {value}" for name, value in environment()["hardware"].items()))
    missed = [name for name in sizes.figures or figures if not figures[name](sizes)]
    sys.exit(f"Missed the target: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
