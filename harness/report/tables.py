"""A table, and how it is written as CSV and Markdown."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from harness.report.cells import Cell
from harness.report.escaping import markdown_text, spreadsheet_cell


class Column(NamedTuple):
    """Neighbours with the same `group` share a heading above their own."""

    title: str
    group: str = ""

    @property
    def heading(self) -> str:
        return f"{self.group}: {self.title}" if self.group else self.title


@dataclass(frozen=True)
class ClaimCheck:
    """Whether a claim holds on a table's runs, and why."""

    verdict: str
    claim: str
    evidence: str

    @property
    def sentence(self) -> str:
        return f"{self.verdict}: {self.claim} {self.evidence}"


@dataclass(frozen=True)
class Table:
    """`notes` explain the table. `instance_notes` go into the CSV file too.

    `footer` has rows of means or totals. The first `key_columns` name a row.
    """

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
    instance_notes: Sequence[str] = ()
    findings: Sequence[ClaimCheck] = ()
    footer: Sequence[Sequence[Cell]] = ()
    key_columns: int | None = None

    @property
    def keys(self) -> int:
        """How many columns name a row: by default, those before the second upper heading."""
        groups = self.groups()
        return self.key_columns or (groups[0][1] if len(groups) > 1 else 1)

    def remarks(self) -> list[str]:
        """All that is printed beneath the table."""
        return [*(finding.sentence for finding in self.findings), *self.instance_notes, *self.notes]

    def groups(self) -> list[tuple[str, int]]:
        """Each upper heading, with the number of columns that it spans."""
        return [(name, len(list(span))) for name, span in groupby(c.group for c in self.columns)]

    def numeric(self) -> list[bool]:
        """Which columns hold no words, and so align to the right."""
        return [
            not any(isinstance(row[at].value, str) for row in self.rows)
            for at in range(len(self.columns))
        ]


def to_csv(table: Table) -> str:
    """Unrounded values, with gaps as fractions."""
    instance_note = [" ".join(table.instance_notes)] if table.instance_notes else []
    lines = [[column.heading for column in table.columns] + ["Note"] * len(instance_note)]
    lines += [[cell.value for cell in row] + instance_note for row in (*table.rows, *table.footer)]
    text = io.StringIO()
    csv.writer(text, lineterminator="\r\n").writerows(
        [spreadsheet_cell(value) if isinstance(value, str) else value for value in line]
        for line in lines
    )
    return text.getvalue()


def to_markdown(table: Table) -> str:
    """A pipe table under its title, with its notes beneath."""

    def text(cell: Cell) -> str:
        return f"**{markdown_text(cell.text)}**" if cell.strong else markdown_text(cell.text)

    lines = [
        [markdown_text(column.heading) for column in table.columns],
        ["--:" if right else ":--" for right in table.numeric()],
        *([text(cell) for cell in row] for row in (*table.rows, *table.footer)),
    ]
    body = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    notes = map(markdown_text, table.remarks())
    return "\n\n".join([f"### {markdown_text(table.title)}", body, *notes]) + "\n"
