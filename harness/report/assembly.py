"""Puts the report of a study together."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from harness.records import Record
from harness.report import cautions
from harness.report.cells import counted
from harness.report.contests import Contest, caveats_of, check_columns, split_contests
from harness.report.evidence import find_contradictions
from harness.report.frame import build_frame, write_runs
from harness.report.gallery import draw_figures
from harness.report.page import Page, Section, write_page
from harness.report.statistics import Ranking, rank_algorithms
from harness.report.style import Looks, assign_looks
from harness.report.summary import summary_table
from harness.report.verdict import pairs_table, reach_verdict


def write_all(records: Sequence[Record], out: Path, title: str, by: Sequence[str]) -> Path:
    """Write runs.csv first, so that the numbers are safe whatever happens to a figure."""
    frame = build_frame(records)
    out.mkdir(parents=True, exist_ok=True)
    write_runs(frame, out / "runs.csv")
    by = check_columns(frame, by)
    looks = assign_looks(frame["label"])
    contradictions = find_contradictions(records)
    verdicts, sections = {}, []
    for contest in split_contests(frame, records):
        ranking = rank_algorithms(contest.distances)
        verdicts[contest.title] = reach_verdict(contest, ranking)
        sections.append(_section(contest, ranking, looks, by))
    closing = [
        ("Failures", cautions.failures_table(frame), "No run failed."),
        (
            "Contradicted bounds",
            cautions.contradictions_table(contradictions),
            "No solution contradicts a bound or beats a published value.",
        ),
        ("Hardware and versions", cautions.environment_table(records), "None were recorded."),
    ]
    for heading, table, otherwise in closing:
        sections.append(
            Section(heading, [table]) if table.rows else Section(heading, text=otherwise)
        )
    warnings = [*cautions.list_cautions(frame, records, contradictions), *caveats_of(frame)]
    links = {"runs.csv": "runs.csv"}
    page = Page(title, describe_runs(frame), verdicts, warnings, sections, looks, links)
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


def _section(contest: Contest, ranking: Ranking | None, looks: Looks, by: list[str]) -> Section:
    tables = [summary_table(contest)]
    if by:
        tables.append(summary_table(contest, by))
    details = [pairs_table(contest, ranking)] if ranking else []
    details += [
        summary_table(contest, [name]) for name in [*contest.grid(), "instance"] if [name] != by
    ]
    return Section(contest.title, tables, draw_figures(contest, ranking, looks), details)
