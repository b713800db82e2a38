"""Puts the report of a study together."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from harness.records import Record
from harness.report.best_values import find_contradictions
from harness.report.cells import counted
from harness.report.comparisons import (
    Comparison,
    check_columns,
    instance_notes_of,
    split_comparisons,
)
from harness.report.conclusions import draw_conclusion
from harness.report.figure_selection import draw_figures
from harness.report.overview.sections import overview_sections
from harness.report.page import Page, Section, write_page
from harness.report.published import MatchedResults, match_published, published_warnings
from harness.report.results_table import results_table
from harness.report.runs_csv import build_frame, write_runs
from harness.report.settings import ReportSettings
from harness.report.significance_tables import control_table, pairs_tables
from harness.report.style import Styles, assign_styles
from harness.report.summary import summary_table
from harness.report.warnings import (
    contradictions_table,
    environment_table,
    failures_table,
    list_warnings,
)


def write_study_report(
    records: Sequence[Record], out: Path, title: str, by: Sequence[str], settings: ReportSettings
) -> Path:
    """Write runs.csv first, so that the numbers are safe whatever happens to a figure."""
    frame = build_frame(records)
    out.mkdir(parents=True, exist_ok=True)
    write_runs(frame, out / "runs.csv")
    by = check_columns(frame, by)
    styles = assign_styles(frame["label"])
    contradictions = find_contradictions(records)
    published = match_published(settings.published, records)
    conclusions = {}
    sections = overview_sections(frame, records, by, settings) if settings.has_overview else []
    for comparison in split_comparisons(frame, records, settings.control):
        conclusions[comparison.title] = draw_conclusion(comparison)
        sections.append(_section(comparison, styles, by, settings, published))
    closing = [
        ("Failures", failures_table(frame), "No run failed."),
        (
            "Contradicted bounds",
            contradictions_table(contradictions),
            "No solution contradicts a bound or beats a published value.",
        ),
        ("Hardware and versions", environment_table(records), "None were recorded."),
    ]
    for heading, table, otherwise in closing:
        sections.append(
            Section(heading, [table]) if table.rows else Section(heading, text=otherwise)
        )
    warnings = [
        *list_warnings(frame, records, contradictions),
        *published_warnings(published),
        *instance_notes_of(frame),
    ]
    links = {"runs.csv": "runs.csv"}
    page = Page(title, describe_runs(frame), conclusions, warnings, sections, styles, links)
    return write_page(page, out / "report.html")


def describe_runs(frame: pd.DataFrame) -> str:
    """How much was run."""
    if frame.empty:
        return "There are no runs to report."
    instances = len(frame.drop_duplicates(["problem", "digest"]))
    return (
        f"{counted(len(frame), 'run')} of {counted(frame['label'].nunique(), 'algorithm')} "
        f"on {counted(instances, 'instance')}."
    )


def _section(
    comparison: Comparison,
    styles: Styles,
    by: list[str],
    settings: ReportSettings,
    published: Sequence[MatchedResults],
) -> Section:
    runs = comparison.runs
    # A setting that the study groups by may belong to another model's generator.
    group_by = [name for name in settings.group_by if name in runs and runs[name].notna().any()]
    tables = [summary_table(comparison)]
    if by:
        tables.append(summary_table(comparison, by))
    tables.append(results_table(comparison, settings.columns, group_by, published))
    if control := control_table(comparison):
        tables.append(control)
    details = pairs_tables(comparison)
    if group_by:
        each = results_table(comparison, settings.columns, (), published)
        details.append(replace(each, name=f"{comparison.title} results by instance"))
    splits = [name for name in [*comparison.grid(), "instance"] if [name] != by]
    details += [summary_table(comparison, [name]) for name in splits]
    return Section(comparison.title, tables, draw_figures(comparison, styles), details)
