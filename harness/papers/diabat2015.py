"""Diabat et al. (2015): a Lagrangian heuristic whose lower bound is not proved."""

from harness.papers import claims
from harness.papers.layout import (
    GAPS_NOTE,
    Field,
    Row,
    as_printed,
    key,
    lay_out,
    metaheuristics,
    ours,
    rows_for,
)
from harness.papers.paper import PAPER_METHOD, Document, Paper, read_printed, settings_in
from harness.papers.results import Results
from harness.report import cells
from harness.report.page import Section
from harness.report.tables import Column, Table

COMPARABLE = (
    "Gaps compare with the paper's, and times do not. The instances follow its section 5, with "
    "fixed costs and a plant of our own, since it states neither. Its gaps are to the bound of "
    "its baseline, Diabat et al. (2013), which it does not describe; here lagrangian and "
    "branch-and-bound supply the bound. Tables 8 and 9 print the same times."
)
FALSE_BOUNDS = "Past optimum: the instances on which AlgLB's value is above a checked solution."
GAP = claims.Claim(
    text="The heuristic's mean gap is within 0.5% at every size.",
    measure="Gap to the best proved bound",
    cause="our stand-in data. The paper states no fixed costs, and the method stops at 1%.",
)
BOUND = claims.Claim(
    text="AlgLB's value, though not proved, never passes the optimum.",
    unit="run",
    measure="Its excess over the best known value",
    cause="the paper's method. AlgLB is greedy, so it can overstate a site's minimum.",
    always=True,
)


def layout(results: Results) -> list[Section]:
    tables = [_table(number, results) for number in range(3, 10)]
    return [Section.of(table) for table in tables]


def _table(number: int, results: Results) -> Table:
    printed = read_printed("diabat2015", table=number)
    runs = results.where(**settings_in(printed[0], "inventory_weight", "transport_weight"))
    rows = rows_for(printed, lambda row: runs.where(**settings_in(row, "customers", "sites")))
    fields = [
        key("customers", "Customers"),
        key("sites", "Sites"),
        Field(Column("Instances"), lambda row: cells.count(len(row.results.instances()))),
        *as_printed(baseline_gap="Base gap %", baseline_seconds="Base s"),
        *as_printed(gap="Gap %", seconds="Seconds"),
        *ours(PAPER_METHOD, "gap_to_best_bound", "seconds"),
        Field(Column("Past optimum", PAPER_METHOD), _false_bounds),
        *ours("lagrangian", "gap", "seconds"),
        *metaheuristics(),
    ]
    findings = [
        GAP.check(map(_gap_case, rows)),
        BOUND.check(claims.valid_bounds(runs.of(PAPER_METHOD))),
    ]
    sampled = max((len(row.results.of("ga").instances()) for row in rows), default=0)
    sample = f"The metaheuristics ran on the first {sampled} of each row's instances."
    weights = "inventory weight {inventory_weight}, transport weight {transport_weight}"
    title = f"Table {number}: {weights.format(**printed[0])}"
    return lay_out(title, rows, fields, [COMPARABLE, GAPS_NOTE, FALSE_BOUNDS, sample], findings)


def _gap_case(row: Row) -> claims.Case:
    printed = float(row.printed["gap"]) / 100
    return claims.gap_within(row.results.of(PAPER_METHOD), "gap_to_best_bound", 0.005, printed)


def _false_bounds(row: Row) -> cells.Cell:
    return cells.count(row.results.of(PAPER_METHOD).runs["claim_contradicted"].sum())


def _run_all_on_all(study: Document) -> None:
    study["seeds"] = [1, 2, 3]
    for block in study["instances"]:
        block.pop("algorithms", None)


PAPER = Paper(
    citation="Diabat, Battaïa and Nazzal (2015), An improved Lagrangian relaxation-based heuristic "
    "for a joint location-inventory problem, Computers and Operations Research 61, 170–178.",
    layout=layout,
    quick={"customers": [50, 100], "sites": [10, 75], "seed": [1, 3]},
    lift_more_caps=_run_all_on_all,
)
