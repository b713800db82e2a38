"""Reports: tables, figures and tests, as a pure function of records.

pandas, scipy and matplotlib load on first use, so that importing this package costs nothing.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from harness.report.settings import DEFAULT_SETTINGS, ReportSettings

if TYPE_CHECKING:
    from pandas import DataFrame
    from rich.console import Console

    from harness.records import Record

__all__ = ["print_summary", "runs_frame", "write_report"]


def runs_frame(records: Sequence["Record"]) -> "DataFrame":
    """One row a run, as in runs.csv. Gaps are fractions."""
    from harness.report.runs_csv import build_frame

    return build_frame(records)


def print_summary(
    records: Sequence["Record"],
    console: "Console",
    *,
    by: Sequence[str] = (),
    settings: ReportSettings = DEFAULT_SETTINGS,
) -> None:
    """Print gaps and times for each model, split by the columns of runs.csv named in `by`."""
    from harness.report.terminal import print_tables

    print_tables(records, console, by, settings)


def write_report(
    records: Sequence["Record"],
    out: Path,
    *,
    title: str,
    by: Sequence[str] = (),
    settings: ReportSettings = DEFAULT_SETTINGS,
) -> Path:
    """Write runs.csv, report.html, tables/ and figures/ into `out`, and return the page's path."""
    from harness.report.study_report import write_study_report

    return write_study_report(records, Path(out), title, by, settings)
