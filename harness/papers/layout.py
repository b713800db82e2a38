"""Sets a paper's printed numbers beside ours."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from harness.papers.paper import METAHEURISTICS, PAPER_METHOD, Printed
from harness.papers.results import Results
from harness.report import cells
from harness.report.anytime import TARGET
from harness.report.cells import BLANK, FAILED, PARTIAL, Cell, counted, listed
from harness.report.tables import ClaimCheck, Column, Table

CAPPED, UNPROVED = "*", "°"
MARKS = {
    CAPPED: "A cap on time stopped at least one of these runs.",
    PARTIAL: "Over only those runs that have this value.",
    FAILED: "At least one of these runs failed.",
    UNPROVED: "The best solution found, which no run proved optimal.",
}
MEASURES: dict[str, tuple[str, Callable[[Any], Cell]]] = {
    "objective": ("Value", cells.amount),
    "claimed_bound": ("Claimed", cells.amount),
    "gap": ("Own gap", cells.percent),
    "gap_to_best_bound": ("Gap", cells.percent),
    "cost_gap_to_best_bound": ("On cost", cells.percent),
    "deviation": ("Deviation", cells.percent),
    "seconds": ("Seconds", cells.number),
    "seconds_to_target": (f"Seconds to {TARGET:.1%}", cells.number),
}
GAPS_NOTE = (
    "Our gaps divide by the solution's value. Own gap: to the run's own proved bound. "
    "Gap: to the best bound that any run proved. Several runs in a cell are averaged."
)


class Row(NamedTuple):
    """A row of a paper's table, and our runs for it."""

    printed: Printed
    results: Results


class Field(NamedTuple):
    """A column, and how a row fills it."""

    column: Column
    cell: Callable[[Row], Cell]


def rows_for(printed: Iterable[Printed], pick: Callable[[Printed], Results]) -> list[Row]:
    """The printed rows that were run: a quick study leaves some out."""
    return [row for row in (Row(entry, pick(entry)) for entry in printed) if row.results]


def key(name: str, title: str, group: str = "") -> Field:
    """An entry of the printed row, with the paper's own digits."""

    def cell(row: Row) -> Cell:
        text = row.printed[name]
        try:
            return Cell(float(text), text)
        except ValueError:
            return Cell(text, text) if text else BLANK

    return Field(Column(title, group), cell)


def as_printed(**titles: str) -> list[Field]:
    """Results of the paper's authors."""
    return [key(name, title, "As printed") for name, title in titles.items()]


def ours(label: str | None, *measures: str) -> list[Field]:
    """Means over the runs of one algorithm, or over all the runs of a row."""

    def field(measure: str) -> Field:
        def cell(row: Row) -> Cell:
            return mean_cell(row.results.of(label) if label else row.results, measure)

        return Field(Column(MEASURES[measure][0], label or ""), cell)

    return list(map(field, measures))


def metaheuristics(*measures: str) -> list[Field]:
    """The gaps of the three metaheuristics, and further `measures`."""
    return [f for label in METAHEURISTICS for f in ours(label, "gap_to_best_bound", *measures)]


def steps_field() -> Field:
    """How many dual steps the paper's method took."""

    def cell(row: Row) -> Cell:
        return cells.count(row.results.of(PAPER_METHOD).mean("evaluations"))

    return Field(Column("Steps", PAPER_METHOD), cell)


def mean_cell(results: Results, measure: str) -> Cell:
    """A mean, marked where it leaves runs out, holds a failure, or is a capped time."""
    values = results.runs[measure]
    cell = MEASURES[measure][1](values.mean())
    marks = {
        PARTIAL: 0 < values.count() < len(values),
        FAILED: results.failed(),
        CAPPED: measure == "seconds" and results.capped(),
    }
    return cell.marked("".join(mark for mark, applies in marks.items() if applies))


def optimum_cell(results: Results) -> Cell:
    """The mean of the instances' best values, marked unless all are proved."""
    cell = cells.amount(results.runs.groupby("digest")["best_known"].first().mean(skipna=False))
    return cell if cell is BLANK or results.proved() else cell.marked(UNPROVED)


def best_sites(results: Results, part: str) -> list[int] | None:
    """A part, such as "open", of the best solution on one instance."""
    best = results.best()
    return sorted(best.solution.get(part, ())) if best and best.solution else None


def count_sites(results: Results, part: str) -> int | None:
    """How many sites that part holds."""
    sites = best_sites(results, part)
    return None if sites is None else len(sites)


def sites_field(part: str, column: Column) -> Field:
    """Lists that part, counting from 1 as the papers do."""

    def cell(row: Row) -> Cell:
        sites = best_sites(row.results, part) or ()
        return cells.plain(" ".join(str(site + 1) for site in sites) or None)

    return Field(column, cell)


def lay_out(
    title: str,
    rows: Sequence[Row],
    fields: Sequence[Field],
    notes: Sequence[str],
    findings: Sequence[ClaimCheck] = (),
    labels: Sequence[str] = (),
) -> Table:
    """The table, with the marks that it uses and the caps of its runs, or of those of `labels`.

    What stands before the title's colon names its files.
    """
    body = [[field.cell(row) for field in fields] for row in rows]
    texts = [cell.text for line in body for cell in line if not isinstance(cell.value, str)]
    marks = [f"{mark} {note}" for mark, note in MARKS.items() if any(mark in t for t in texts)]
    instance_notes: list[str] = []
    if rows:
        results = Results.union(row.results for row in rows)
        instance_notes, notes = (
            results.instance_notes,
            [*notes, caps_note(results.of(*labels) or results)],
        )
    columns = [field.column for field in fields]
    return Table(
        title.partition(":")[0], title, columns, body, [*notes, *marks], instance_notes, findings
    )


def caps_note(results: Results) -> str:
    """The time limit and the seeds that each algorithm had."""
    budgets = defaultdict(list)
    for label in results.runs["label"].unique():
        runs = results.of(label).records
        limit, seeds = runs[0].limits.get("time_limit"), {run.seed for run in runs} - {None}
        budget = f"{limit:g} s a run" if limit else "no cap"
        budgets[budget + f", {counted(len(seeds), 'seed')}" * bool(seeds)].append(label)
    return f"Caps: {'; '.join(f'{listed(who)}, {what}' for what, who in budgets.items())}."
