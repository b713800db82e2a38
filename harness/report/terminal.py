"""The gap and time table of the terminal."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from harness.records import Record
from harness.report.best_values import find_contradictions
from harness.report.comparisons import check_columns, split_comparisons
from harness.report.escaping import one_line
from harness.report.published import match_published, published_warnings
from harness.report.runs_csv import build_frame
from harness.report.settings import ReportSettings
from harness.report.summary import summary_table
from harness.report.tables import Table
from harness.report.warnings import list_warnings

MOST_ROWS = 200
HEADINGS = {
    "Runs: All": "Runs",
    "Mean gap: Own": "Own\ngap",
    "Mean gap: To bound": "To\nbound",
    "Mean gap on cost: Deviation": "Deviation\non cost",
    "Seconds: Mean": "Mean\nseconds",
}


def print_tables(
    records: Sequence[Record], console: Console, by: Sequence[str], settings: ReportSettings
) -> None:
    """Print a table for each comparison, and then the warnings."""
    if not records:
        console.print("There are no runs to report.")
        return
    frame = build_frame(records)
    by = check_columns(frame, by)
    notes: dict[str, None] = {}
    for comparison in split_comparisons(frame, records):
        table = summary_table(comparison, by, brief=True)
        print_table(table, console)
        notes |= dict.fromkeys(table.notes)
    for note in notes:
        console.print(Text(note, style="dim"))
    published = published_warnings(match_published(settings.published, records))
    for warning in [*list_warnings(frame, records, find_contradictions(records)), *published]:
        console.print(Text(f"Warning: {one_line(warning)}", style="yellow"))
    if settings.has_overview:
        from harness.report.overview.sections import overview_headline

        console.print(Text(one_line(overview_headline(frame, records, by, settings)), style="bold"))


def print_table(table: Table, console: Console) -> None:
    """Print `table` and its instance notes. Names fold in a narrow terminal; numbers never do."""
    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    shown.padding = (0, 0)
    for column, numeric in zip(table.columns, table.numeric(), strict=True):
        heading = Text(HEADINGS.get(column.heading, one_line(column.title)))
        if numeric:
            shown.add_column(heading, justify="right", no_wrap=True)
        else:
            shown.add_column(heading, overflow="fold")
    for row in table.rows[:MOST_ROWS]:
        shown.add_row(*(Text(one_line(cell.text)) for cell in row))
    console.print(Text(one_line(table.title), style="bold"))
    console.print(shown)
    if len(table.rows) > MOST_ROWS:
        console.print(f"And {len(table.rows) - MOST_ROWS:,} more rows, in the report's tables.")
    for instance_note in table.instance_notes:
        console.print(Text(f"Note: {one_line(instance_note)}", style="yellow"))
    console.print()
