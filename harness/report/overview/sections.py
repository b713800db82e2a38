"""Puts the overview together."""

from collections.abc import Sequence

import pandas as pd

from harness.records import Record
from harness.report.comparisons import instance_notes_of
from harness.report.overview.standings import Budget, Kind, Standings, find_standings
from harness.report.overview.standings_chart import standings_chart
from harness.report.overview.standings_tables import deviations_table, winners_table
from harness.report.overview.standings_text import headline, summarise
from harness.report.page import Section
from harness.report.settings import ReportSettings


def overview_sections(
    frame: pd.DataFrame, records: Sequence[Record], by: Sequence[str], settings: ReportSettings
) -> list[Section]:
    """The section that opens a page, and one on the bounds if several algorithms prove some."""
    solutions = _standings(frame, records, "incumbent", by, settings)
    if not solutions.rows:
        return []
    bounds, notes = _standings(frame, records, "bound", by, settings), instance_notes_of(frame)
    conclusion = summarise(solutions, bounds, frame[frame["status"] != "unsupported"])
    parts = [("Overview", solutions, conclusion), ("Overview of the bounds", bounds, None)]
    return [
        Section(
            title,
            figures=[standings_chart(standings, notes)],
            details=[winners_table(standings, notes), deviations_table(standings, notes)],
            conclusion=opening,
        )
        for title, standings, opening in parts
        if opening or len(standings.labels) > 1
    ]


def overview_headline(
    frame: pd.DataFrame, records: Sequence[Record], by: Sequence[str], settings: ReportSettings
) -> str:
    """The overview's first sentence, which is much quicker to find than the rest."""
    solutions = _standings(frame, records, "incumbent", by, settings)
    return headline(solutions) if solutions.rows else ""


def budgets_of(records: Sequence[Record], settings: ReportSettings) -> list[Budget]:
    """The study's budgets, and then the runs' time limit, or their end if they share none."""
    limits = {record.limits.get("time_limit") for record in records}
    last = limits.pop() if len(limits) == 1 else None
    return [*(budget for budget in settings.budgets if last is None or budget < last), last]


def _standings(
    frame: pd.DataFrame,
    records: Sequence[Record],
    kind: Kind,
    by: Sequence[str],
    settings: ReportSettings,
) -> Standings:
    budgets = budgets_of(records, settings)
    return find_standings(frame, records, kind, budgets=budgets, families=settings.families, by=by)
