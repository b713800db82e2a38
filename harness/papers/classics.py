"""The public benchmark sets, against their published values."""

import re

from harness.papers.layout import Field, Row, key, lay_out, mean_cell, ours, rows_for
from harness.papers.paper import Paper
from harness.papers.results import Results
from harness.report import cells
from harness.report.page import Section
from harness.report.tables import Column, Table
from problems.referee import TOLERANCE

# Each set, by the names of its files.
SETS = {
    "OR-Library": r"cap\w+",
    "M*": r"M[O-T]\d",
    "Körkel-Ghosh": r"g[as]\d+[abc]-\d",
    "Kochetov Gap": r"\d+Gap\w+",
    "pmed": r"pmed\d+",
    "Holmberg": r"p\d+",
}
PROVERS = ("lagrangian", "branch-and-bound")
SEARCHES = ("local-search", "memetic")
NOTE = (
    "Deviation: the excess over the best known value, divided by that value, which is the "
    "published one unless a run beats it. Own gap: to the run's own proved bound."
)


def by_set(results: Results) -> dict[str, Results]:
    """The runs on each set of which any file was run."""

    def of_set(pattern: str) -> Results:
        return results.keep(lambda run: bool(re.fullmatch(pattern, run.instance.name)))

    return {name: runs for name, pattern in SETS.items() if (runs := of_set(pattern))}


def layout(results: Results) -> list[Section]:
    sets = by_set(results)
    return [
        Section.of(_overview(sets)),
        *(Section.of(_files_table(name, runs)) for name, runs in sets.items()),
    ]


def _overview(sets: dict[str, Results]) -> Table:
    entries = [{"set": name, "label": label} for name in sets for label in (*PROVERS, *SEARCHES)]
    rows = rows_for(entries, lambda row: sets[row["set"]].of(row["label"]))

    def tally(title: str, test: str) -> Field:
        return Field(
            Column(title, "Runs"), lambda row: cells.count(len(row.results.runs.query(test)))
        )

    def worst(row: Row) -> cells.Cell:
        return cells.percent(row.results.runs["deviation"].max(skipna=False))

    fields = [
        key("set", "Set"),
        key("label", "Algorithm"),
        Field(Column("All", "Runs"), lambda row: cells.count(len(row.results.runs))),
        tally("At best", f"deviation <= {TOLERANCE}"),
        tally("Proved", "status == 'optimal'"),
        Field(Column("Mean", "Deviation"), lambda row: mean_cell(row.results, "deviation")),
        Field(Column("Worst", "Deviation"), worst),
        *ours(None, "gap", "seconds", "seconds_to_target"),
    ]
    return lay_out("By set: each algorithm on each public set", rows, fields, [NOTE])


def _files_table(name: str, results: Results) -> Table:
    rows = [Row({"file": runs.records[0].instance.name}, runs) for runs in results.instances()]
    rows.sort(key=lambda row: re.sub(r"\d+", lambda n: n[0].zfill(6), row.printed["file"]))
    fields = [
        key("file", "File"),
        Field(Column("Customers"), lambda row: cells.count(row.results.mean("customers"))),
        Field(Column("Sites"), lambda row: cells.count(row.results.mean("sites"))),
        Field(Column("Published"), lambda row: cells.plain(row.results.mean("published"))),
        *(f for label in PROVERS for f in ours(label, "deviation", "gap", "seconds")),
        *(f for label in SEARCHES for f in ours(label, "deviation", "seconds_to_target")),
    ]
    return lay_out(f"{name}: file by file", rows, fields, [NOTE])


PAPER = Paper(
    citation="Beasley's OR-Library; Kratica's M*, Körkel and Ghosh's and Kochetov's Gap files, "
    "from Hoefer's UflLib; and Holmberg, Rönnqvist and Yuan (1999).",
    layout=layout,
    quick_files={
        "{data}/orlib/cap7?.txt": "{data}/orlib/cap71.txt",
        "{data}/ufllib/M[O-T]?": "{data}/ufllib/MO1",
        "{data}/ufllib/g[as]*": "{data}/ufllib/gs250c-1",
        "{data}/ufllib/*Gap*": "{data}/ufllib/*GapA*",
        "{data}/pmed/pmed*.txt": "{data}/pmed/pmed[12].txt",
        "{data}/holmberg/p*": "{data}/holmberg/p[12]",
    },
    comparisons=by_set,
)
