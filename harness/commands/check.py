"""`depotbench check`."""

from pathlib import Path
from typing import Annotated

import typer

from harness.commands import options
from harness.commands.terminal import cell, output_aside, say, say_json
from problems import problem_of


def check(
    instance: options.InstanceFile,
    solution: Annotated[
        Path, typer.Argument(metavar="SOLUTION", help="A solution, or what `solve --json` printed.")
    ],
    problem: options.ProblemName = None,
    format: options.Format = None,
    field: options.Fields = None,
    plugin: options.Plugins = None,
    as_json: options.AsJson = False,
) -> None:
    """Check a solution, and give its objective. Exits with 1 if it is infeasible."""
    from problems.files import read_solution

    with output_aside():
        options.use_plugins(plugin)
        loaded = options.open_instance(instance, problem, format, field)
        verdict = problem_of(loaded).check(loaded, read_solution(solution))
    if as_json:
        say_json({"feasible": verdict.feasible, **vars(verdict)})
    elif verdict.feasible:
        say(f"Feasible, with objective {cell(verdict.objective)}.")
    else:
        say("\n  ".join(["Infeasible:", *verdict.violations]))
    raise typer.Exit(not verdict.feasible)
