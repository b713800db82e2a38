"""Runs benchmarks and prints their tables as Markdown. Exits with 1 if a result is wrong."""

import argparse
import os
import shlex
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import fields
from importlib import import_module
from pathlib import Path

BENCHMARKS = {
    "peers": "our exact methods against HiGHS and SCIP, and all pmed files",
    "metaheuristics": "distance to the best known values in a fixed time",
    "textbook_searches": "the same for tabu, vns and annealing, on the papers' sizes",
    "split_demand": "the published optima of split-capacitated, by the tree and by memetic",
    "capacitated_p_median": "the pmedcap and lorena files, by the tree and by memetic",
    "tight_capacities": "the Yang, Delmaire and TBED files, beside HiGHS and the literature",
    "large_p_median": "TSPLIB's points, up to 24,978, beside FasterPAM and pbp-pmedian",
    "moves": "how fast plain Python evaluates moves through run.search()",
    "duals": "the bounds of the pure dual methods against that of lagrangian",
    "scale": "every model at ten times its usual size",
    "targets": "gaps and times on the papers' settings",
    "cold_start": "the wait for the compiler after an install, against that of a release",
    "harness_overhead": "what the runner adds to a run",
}
# These are programs of their own, whose output is quoted.
SCRIPTS = ("harness_overhead",)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog="benchmarks:\n" + "\n".join(f"  {k:22}{v}" for k, v in BENCHMARKS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add, seconds, count = parser.add_argument, _positive(float), _positive(int)
    add("names", nargs="*", metavar="NAME", help="the benchmarks to run (default: all)")
    add("--data", type=Path, metavar="DIR", help="the folder of public files")
    add("--out", type=Path, metavar="DIR", help="also save each as DIR/NAME.md")
    add("--cap", type=seconds, default=120, help="seconds for an exact run (default: 120)")
    add("--seconds", type=seconds, default=10, help="seconds for a fixed-time run (default: 10)")
    add("--jobs", type=count, default=1, help="instances at a time (default: 1)")
    add(
        "--only",
        action="append",
        default=[],
        metavar="TEXT",
        help="only sets with TEXT in their titles",
    )
    add("--first", type=count, metavar="N", help="only the first N instances of each set")
    add(
        "--peer-every",
        type=count,
        default=1,
        metavar="N",
        help="in tight_capacities, run HiGHS on every Nth file only",
    )
    return parser


def _positive(kind: Callable[[str], float]) -> Callable[[str], float]:
    def positive(text: str) -> float:
        if not kind(text) > 0:
            raise ValueError(text)
        return kind(text)

    return positive


def main(words: list[str]) -> int:
    arguments = _parser().parse_args(words)
    from problems.errors import InputError, unknown

    faults: list[str] = []
    try:
        for name in arguments.names:
            if name not in BENCHMARKS:
                raise unknown("benchmark", name, BENCHMARKS)
        done = [_publish(name, arguments, words, faults) for name in arguments.names or BENCHMARKS]
        if not any(done):
            raise InputError(f"--only: no title has {' or '.join(map(repr, arguments.only))}")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    return 1 if faults else 0


def _publish(name: str, arguments: argparse.Namespace, words: list[str], faults: list[str]) -> bool:
    """Print and save each table as it comes, so that an interruption loses little."""
    from problems.text import write_text

    blocks: list[str] = []
    for block in _blocks(name, arguments, faults):
        new = [block] if blocks else [_heading(name, arguments.data, words), block]
        blocks += new
        print("\n".join(new), flush=True)
        if arguments.out:
            write_text(arguments.out / f"{name}.md", "\n".join(blocks))
    return bool(blocks)


def _blocks(name: str, arguments: argparse.Namespace, faults: list[str]) -> Iterator[str]:
    from benchmarks.options import Options

    options = Options(**{field.name: getattr(arguments, field.name) for field in fields(Options)})
    if name not in SCRIPTS:
        for table in import_module(f"benchmarks.{name}").measure(options):
            faults += table.faults
            if table.rows:
                yield table.markdown()
    elif options.wants(name):
        command = [sys.executable, "-m", f"benchmarks.{name}"]
        script = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
        if script.returncode:
            faults.append(f"{name} failed or missed a target")
        yield f"```text\n{script.stdout}```\n"


def _heading(name: str, data: Path | None, words: list[str]) -> str:
    from harness.worker.environment import environment

    # The folder is this machine's own, so the saved command only stands in for it.
    if data:
        words = ["--data=DIR" if word.startswith("--data=") else word for word in words]
        words = ["DIR" if Path(word) == data else word for word in words]
    lines = [f"- Command: `{shlex.join(['python', '-m', 'benchmarks', *words])}`"]
    for kind, facts in environment().items():
        lines.append(f"- {kind.title()}: " + ", ".join(f"{k} {v}" for k, v in facts.items()))
    return f"# Benchmark: {name}\n\n" + "\n".join(lines) + "\n"


if __name__ == "__main__":
    # Before NumPy is imported, here and in every worker.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    sys.exit(main(sys.argv[1:]))
