"""`depotbench reproduce`."""

from pathlib import Path
from typing import Annotated

import typer

from harness.commands.options import Data, Jobs
from harness.commands.run import INTERRUPTED, exit_on_failures
from harness.commands.terminal import console, say
from harness.papers import LAYOUTS


def reproduce(
    paper: Annotated[str, typer.Argument(metavar="PAPER", help=f"{', '.join(LAYOUTS)} or all.")],
    quick: Annotated[
        bool, typer.Option("--quick", help="Keep every table, with fewer rows and seeds.")
    ] = False,
    data: Data = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="DIR", help="Default: runs/PAPER.")
    ] = None,
    jobs: Jobs = None,
    no_caps: Annotated[
        bool, typer.Option("--no-caps", help="Lift every cap on time. This can take days.")
    ] = False,
    publish: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also write Markdown, CSV and PNG files to keep here."),
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Run the stored failures again.")
    ] = False,
) -> None:
    """Set a paper's tables beside our own runs, and test its claims."""
    from harness.papers.reproduction import Options, reproduce_each
    from harness.report import print_summary

    options = Options(
        quick=quick,
        caps=not no_caps,
        data=data,
        out=out,
        jobs=jobs,
        publish=publish,
        retry_failed=retry_failed,
    )
    records = []
    try:
        for done in reproduce_each(paper, options):
            records += done.records
            say(f"\n{done.page.title}\n")
            print_summary(done.records, console())
            for subject, conclusion in done.page.conclusions.items():
                say(f"{subject}: {conclusion.headline}")
            say(f"Tables: {done.path}")
    except KeyboardInterrupt:
        say("\nInterrupted. The same command goes on from the runs that are stored.", error=True)
        raise typer.Exit(INTERRUPTED) from None
    if publish is not None:
        say(f"Published: {publish / 'README.md'}")
    exit_on_failures(records)
