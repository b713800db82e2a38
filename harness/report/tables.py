"""A table, and how it is written as CSV, Markdown and LaTeX."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from harness.report.cells import Cell
from harness.report.escaping import latex_text, markdown_text, spreadsheet_cell

LATEX_PAGE_ROWS = 40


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
    """`notes` explain the table. `instance_notes` go into the CSV file too."""

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
    instance_notes: Sequence[str] = ()
    findings: Sequence[ClaimCheck] = ()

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
    lines += [[cell.value for cell in row] + instance_note for row in table.rows]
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
        *([text(cell) for cell in row] for row in table.rows),
    ]
    body = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    notes = map(markdown_text, table.remarks())
    return "\n\n".join([f"### {markdown_text(table.title)}", body, *notes]) + "\n"


def to_latex(table: Table) -> str:
    """A tabular that needs only booktabs. A long table becomes several, so that pages can break."""
    alignment = "".join("r" if right else "l" for right in table.numeric())
    lines = [f"% {latex_text(table.title)}"]
    for start in range(0, max(len(table.rows), 1), LATEX_PAGE_ROWS):
        lines += [f"\\begin{{tabular}}{{{alignment}}}", r"\toprule", *_latex_head(table)]
        for row in table.rows[start : start + LATEX_PAGE_ROWS]:
            lines.append(" & ".join(map(_latex_cell, row)) + r" \\")
        lines += [r"\bottomrule", r"\end{tabular}", ""]
    lines += [f"{{\\footnotesize {latex_text(note)}\\par}}" for note in table.remarks()]
    return "\n".join(lines) + "\n"


def _latex_cell(cell: Cell) -> str:
    return f"\\textbf{{{latex_text(cell.text)}}}" if cell.strong else latex_text(cell.text)


def _latex_head(table: Table) -> list[str]:
    titles = " & ".join(latex_text(column.title) for column in table.columns) + r" \\"
    spans, rules, first = [], [], 1
    for name, width in table.groups():
        spans.append(f"\\multicolumn{{{width}}}{{c}}{{{latex_text(name)}}}")
        if name:
            rules.append(f"\\cmidrule(lr){{{first}-{first + width - 1}}}")
        first += width
    upper = [" & ".join(spans) + r" \\", "".join(rules)] if rules else []
    return [*upper, titles, r"\midrule"]


FORMATS = {"csv": to_csv, "md": to_markdown, "tex": to_latex}
