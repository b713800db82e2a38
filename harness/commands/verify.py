"""`depotbench verify`."""

from collections import defaultdict
from pathlib import Path
from typing import Annotated

import typer

from harness.commands.options import Jobs, Plugins, use_plugins
from harness.commands.terminal import say


def verify(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A plug-in. Default: installed ones.")
    ] = None,
    algorithm: Annotated[
        list[str] | None,
        typer.Option("--algorithm", "-a", metavar="NAME", help="Test this algorithm only."),
    ] = None,
    problem: Annotated[
        list[str] | None, typer.Option(metavar="P", help="Test on this model only.")
    ] = None,
    plugin: Plugins = None,
    jobs: Jobs = None,
) -> None:
    """Test a plug-in on small cases with known optima, and say what to fix."""
    from harness.verification import findings

    use_plugins(plugin)
    found = findings(file, algorithms=algorithm or (), problems=problem or (), jobs=jobs)
    groups = defaultdict(list)
    for finding in found:
        groups[finding.subject, finding.check, finding.result].append(finding)
    for (subject, check, result), group in groups.items():
        say(f"{result:<8}{subject}: {check} ({', '.join(finding.problem for finding in group)})")
        for line in group[0].advice.splitlines():
            say(f"{'':<10}{line}")
    failed = sum(finding.result == "FAILED" for finding in found)
    passed = sum(finding.result == "ok" for finding in found)
    say(f"\nFailed: {failed} of {len(found)} checks." if failed else f"\nPassed {passed} checks.")
    raise typer.Exit(bool(failed))
