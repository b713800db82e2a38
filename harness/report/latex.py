"""Writes a table as LaTeX that fits an A4 page with margins of 25 mm."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from harness.report.cells import Cell, short
from harness.report.escaping import file_stem, latex_text, spelt_out
from harness.report.table_layout import BOLD, Part, Space, split_table
from harness.report.tables import Column, Table

# In points. The text is 455 wide.
WIDTH = 453
# By font size: an em, since Computer Modern widens as it shrinks, and the padding of a column.
SIZES = {10: (10.2, 10), 9: (9.4, 8), 8: (8.65, 6)}
# The font sizes, and the least widths of text, with which to try for one part.
WHOLE = ((10, 160), (9, 130), (8, 90), (8, 55))
SPLIT = (8, 110)
ABBREVIATIONS = {"Customers": "Cust.", "Deviation": "Dev.", "Seconds": "Sec."}
# A longer table breaks across pages.
MOST_LINES = 32
# So that no row is taller than a page. The CSV file has the whole text.
LONGEST_TEXT = 240
LONGEST_HEADING = 120
# In points. A wider word of a caption or a note may break anywhere.
LONGEST_WORD = 120


def to_latex(table: Table, label: str | None = None) -> str:
    """A captioned table to `\\input`. Its first line names the packages that it needs.

    A table that is too wide is split by columns, and one that is too long breaks across pages.

    Args:
        table: The table.
        label: What follows "tab:" in its label. By default it is made from the table's name.

    Returns:
        ASCII text for pdflatex.
    """
    size, space, parts = _fitted(_as_printed(table))
    caption = f"\\caption{{{_paragraph(table.title, space)}}}"
    caption += f"\\label{{tab:{label or file_stem(table.name)}}}"
    long = [_line_count(part, space) > MOST_LINES for part in parts]
    lines = [
        f"% Needs \\usepackage{{booktabs{',longtable' * any(long)}}}",
        f"% {latex_text(table.title)}",
    ]
    font = f"\\fontsize{{{size}}}{{{size + 2}}}\\selectfont\\frenchspacing"
    font += f"\\setlength{{\\tabcolsep}}{{{space.padding / 2:g}pt}}"
    for number, (part, is_long) in enumerate(zip(parts, long, strict=True)):
        write = _long_table if is_long else _short_table
        lines += write(part, space, font, None if number else caption)
    if remarks := table.remarks():
        lines.append(r"\nopagebreak\begingroup\footnotesize\raggedright")
        lines += [f"{_paragraph(remark, space)}\\par" for remark in remarks]
        lines.append(r"\endgroup")
    return "\n".join([*lines, r"\medskip", ""])


def _as_printed(table: Table) -> Table:
    """`table` with minus signs for hyphens, and without the middle of very long texts."""

    def printed(cell: Cell) -> Cell:
        if cell.text.startswith("-") and isinstance(cell.value, int | float):
            return cell._replace(text=f"−{cell.text[1:]}")
        return cell._replace(text=short(spelt_out(cell.text), LONGEST_TEXT))

    rows, footer = (
        [list(map(printed, row)) for row in part] for part in (table.rows, table.footer)
    )
    columns = [
        Column(*(short(spelt_out(text), LONGEST_HEADING) for text in column))
        for column in table.columns
    ]
    return replace(table, columns=columns, rows=rows, footer=footer)


def _fitted(table: Table) -> tuple[int, Space, list[Part]]:
    """The largest font at which the table is one part, or else its parts in a small one."""
    columns = [c._replace(title=ABBREVIATIONS.get(c.title, c.title)) for c in table.columns]
    abbreviated = replace(table, columns=columns)
    for size, least_text in (*WHOLE, SPLIT):
        space = Space(WIDTH, *SIZES[size], least_text)
        parts = split_table(abbreviated if size == min(SIZES) else table, space)
        if len(parts) == 1:
            break
    return size, space, parts


def _line_count(part: Part, space: Space) -> int:
    def lines(cell: Cell, width: float) -> int:
        share = space.cell_width(cell) / width
        return 1 if share <= 1 else math.ceil(1.3 * share)

    return sum(max(map(lines, row, part.widths)) for row in part.table.rows)


def _short_table(part: Part, space: Space, font: str, caption: str | None) -> Iterator[str]:
    yield r"\par\medskip\noindent\begin{minipage}{\linewidth}\centering"
    yield "% Inside a table environment, the caption is left to that."
    yield r"\ifcsname @captype\endcsname\else"
    if caption:
        yield rf"\expandafter\def\csname @captype\endcsname{{table}}{caption}"
    else:
        yield r"\tablename~\thetable{} (continued)\par"
    yield r"\fi\smallskip"
    yield font
    yield f"\\begin{{tabular}}{{{_alignment(part)}}}"
    yield from _head(part, space)
    yield from _body(part, space)
    yield r"\end{tabular}"
    yield r"\end{minipage}\par\nopagebreak[1]\smallskip"


def _long_table(part: Part, space: Space, font: str, caption: str | None) -> Iterator[str]:
    count, head = len(part.widths), list(_head(part, space))
    text = r"\makebox[0pt]{\tablename~\thetable{} (continued)}"
    continued = rf"\multicolumn{{{count}}}{{c}}{{{text}}} \\[3pt]"
    yield r"\par\begingroup\setlength{\LTcapwidth}{\linewidth}\setlength{\LTpost}{3pt}"
    if not caption:
        yield r"\addtocounter{table}{-1}"
    yield r"\let\plainname\tablename\renewcommand{\tablename}{\normalsize\plainname}"
    yield font
    yield f"\\begin{{longtable}}{{{_alignment(part)}}}"
    # With the widths known, the headings line up in the first run of LaTeX.
    yield " & ".join(f"\\hspace*{{{width:.1f}pt}}" for width in part.widths) + r" \kill"
    yield rf"{caption} \\" if caption else continued
    yield from (*head, r"\endfirsthead", continued, *head, r"\endhead")
    yield from _body(part, space)
    yield r"\end{longtable}"
    yield r"\endgroup"


def _alignment(part: Part) -> str:
    return "".join("r" if numeric else "l" for numeric in part.table.numeric())


def _head(part: Part, space: Space) -> Iterator[str]:
    yield r"\toprule"
    spans, rules, first = [], [], 0
    for name, count in part.table.groups():
        width = space.span(part.widths[first : first + count])
        text = _box(Cell(name, name), width, space, "b", r"\centering")
        spans.append(f"\\multicolumn{{{count}}}{{c}}{{{text}}}")
        if name:
            rules.append(f"\\cmidrule(lr){{{first + 1}-{first + count}}}")
        first += count
    if rules:
        yield " & ".join(spans) + r" \\"
        yield "".join(rules)
    titles = [Cell(column.title, column.title) for column in part.table.columns]
    yield _row(titles, part.widths, part.table.numeric(), space, "b")
    yield r"\midrule"


def _body(part: Part, space: Space) -> Iterator[str]:
    numeric = part.table.numeric()
    for row in part.table.rows:
        yield _row(row, part.widths, numeric, space, "t")
    if part.table.footer:
        yield r"\midrule"
    for row in part.table.footer:
        yield _row(row, part.widths, numeric, space, "t")
    yield r"\bottomrule"


def _row(
    row: Sequence[Cell], widths: list[float], numeric: list[bool], space: Space, baseline: str
) -> str:
    texts = [
        _box(cell, width, space, baseline, r"\raggedleft" if right else r"\raggedright")
        for cell, width, right in zip(row, widths, numeric, strict=True)
    ]
    # After a rule of a long table, TeX would read a bracket as that rule's option.
    return "{}" * texts[0].startswith("(") + " & ".join(texts) + r" \\"


def _box(cell: Cell, width: float, space: Space, baseline: str, alignment: str) -> str:
    """A cell's text, wrapped if it is wider than `width`."""
    # Adding and sharing out widths leaves rounding errors.
    room = (width + 1e-6) / (BOLD if cell.strong else 1)
    fits = space.text_width(cell.text) <= room
    text = latex_text(cell.text) if fits else _paragraph(cell.text, space, room)
    if cell.strong:
        text = f"\\textbf{{{text}}}"
    if fits:
        return text
    return f"\\parbox[{baseline}]{{{width:.1f}pt}}{{{alignment}\\strut {text}\\strut}}"


def _paragraph(text: str, space: Space, width: float = LONGEST_WORD) -> str:
    """`text`, in which a word that is wider than `width` may break anywhere."""
    words = [
        r"\hspace{0pt}".join(map(latex_text, spelt_out(word)))
        if space.text_width(word) > width
        else latex_text(word)
        for word in text.split()
    ]
    return " ".join(words)
