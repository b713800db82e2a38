"""`depotbench report`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from harness.commands.terminal import console, say
from harness.records import Record
from harness.report import print_summary, write_report
from harness.report.settings import DEFAULT_SETTINGS, ReportSettings


def report(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Folders that `run` has written.")
    ],
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="DIR", help="Default: DIR, or runs/merged of several."),
    ] = None,
    by: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="Split the tables by this column of runs.csv."),
    ] = None,
) -> None:
    """Rebuild a report, or merge several. Solves nothing."""
    from harness.merging import merge

    merged = merge(folders)
    for warning in merged.warnings:
        say(f"warning: {warning}", error=True)
    folder = out or merged.default_folder
    publish(merged.records, folder, merged.title, by or merged.by, merged.report)


def publish(
    records: Sequence[Record],
    out: Path,
    title: str,
    by: Sequence[str],
    settings: ReportSettings = DEFAULT_SETTINGS,
) -> None:
    """Write the report, and print its summary and its path."""
    page = write_report(records, out, title=title, by=by, settings=settings)
    print_summary(records, console(), by=by, settings=settings)
    say(f"Report: {page}")
