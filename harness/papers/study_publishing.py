"""Publishes a study that is no paper's: its overview, its conclusions and its runs."""

import shlex
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from harness.papers import LAYOUTS
from harness.papers.publishing import (
    MANIFEST,
    OVERVIEW_FILE,
    RUN_COLUMNS,
    check_folder,
    frame_csv,
    page_files,
    runs_csv,
    write_index,
)
from harness.records import Record
from harness.report.best_values import find_contradictions
from harness.report.comparisons import instance_notes_of, split_comparisons
from harness.report.conclusions import draw_conclusion
from harness.report.escaping import file_stem, spreadsheet_cell
from harness.report.overview.sections import budgets_of, overview_sections
from harness.report.page import Page, Section, replace_files
from harness.report.runs_csv import build_frame
from harness.report.significance_tables import pairs_tables
from harness.report.study_report import describe_runs
from harness.report.tables import to_csv
from harness.report.time_budgets import value_at
from harness.report.warnings import environment_table, list_warnings
from harness.study import Study, built_in_studies
from problems import InputError


def check_study_folder(study: Study, folder: Path) -> None:
    """Refuse, before the study runs, a folder in which publishing it would do harm."""
    if (name := file_stem(study.name)) in LAYOUTS:
        advice = f"use `depotbench reproduce {name} --publish`, or rename the study"
        raise InputError(f"{folder / name} is kept for the built-in study of that name; {advice}")
    check_folder(folder, [name])


def run_command(study: Study, *, data: bool, jobs: int | None, plugins: Sequence[Path] = ()) -> str:
    """The command that gives the same results, without this machine's paths."""
    built_in = built_in_studies().get(study.name)
    is_built_in = built_in is not None and built_in.absolute().parent == study.folder
    words = ["depotbench", "run", study.name if is_built_in else f"{study.name}.toml"]
    words += [word for plugin in plugins for word in ("--plugin", plugin.name)]
    words += ["--data", "DATA"] * data + ["--jobs", str(jobs)] * (jobs is not None)
    return shlex.join([*words, "--publish", "results"])


def publish_study(study: Study, records: Sequence[Record], command: str, folder: Path) -> Path:
    """Write the study into `folder`, index all that is there, and return the study's page."""
    frame = build_frame(records)
    comparisons = split_comparisons(frame, records, study.report.control)
    warnings = list_warnings(frame, records, find_contradictions(records))
    sections = overview_sections(frame, records, study.by, study.report)
    page = Page(
        study.title,
        describe_runs(frame),
        {comparison.title: draw_conclusion(comparison) for comparison in comparisons},
        [*warnings, *instance_notes_of(frame)],
        [*sections, Section("Hardware and versions", [environment_table(records)])],
    )
    files = page_files(page, command) | {
        "runs.csv": _runs(study, frame, records),
        OVERVIEW_FILE: _overview(page, command),
    }
    for table in (table for comparison in comparisons for table in pairs_tables(comparison)[:1]):
        files[f"{file_stem(table.name)}.csv"] = to_csv(table).replace("\r\n", "\n").encode()
    place = folder / file_stem(study.name)
    replace_files(place, files, MANIFEST)
    write_index(folder)
    return place / "README.md"


def _runs(study: Study, frame: pd.DataFrame, records: Sequence[Record]) -> bytes:
    """With the values at each budget, since the traces are not published."""
    timed = {
        f"{name}_at_{budget:g}": pd.Series(
            [value_at(r, kind, budget) for r in records], dtype=float
        )
        for budget in filter(None, budgets_of(records, study.report))
        for name, kind in (("objective", "incumbent"), ("bound", "bound"))
    }
    return runs_csv(frame[RUN_COLUMNS].assign(**timed)).encode()


def _overview(page: Page, command: str) -> bytes:
    """What the index shows of the study."""
    rows = [("title", "", page.title), ("command", "", command)]
    for section in page.sections:
        if section.conclusion:
            (figure,) = section.figures
            rows.append(("headline", "", section.conclusion.headline))
            rows.append(("figure", f"{page.stems()[id(figure)]}.png", figure.caption))
            rows += [("point", topic, text) for topic, text in section.conclusion.points]
    parts = pd.DataFrame(rows, columns=["part", "name", "text"])
    return frame_csv(parts.map(spreadsheet_cell)).encode(errors="replace")
