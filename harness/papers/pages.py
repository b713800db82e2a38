"""Puts a paper's page together: the verdict on its claims, then its tables and figures."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from harness.papers import claims
from harness.papers.paper import Paper
from harness.papers.results import Results
from harness.report.best_values import find_contradictions
from harness.report.cells import counted, listed
from harness.report.conclusions import Conclusion, draw_conclusion
from harness.report.page import Page, Section
from harness.report.study_report import describe_runs
from harness.report.warnings import environment_table, list_warnings

TALLIES = {
    claims.HOLDS: "held",
    claims.IN_PART: "held in part",
    claims.FAILS: "did not hold",
    claims.UNDECIDED: "stayed undecided",
}


def paper_page(paper: Paper, title: str, results: Results) -> Page:
    """The page of `paper`, from the runs of its study."""
    sections = paper.layout(results)
    conclusions = {}
    if on_claims := conclusion_on_claims(sections):
        conclusions["The paper's claims, on our runs"] = on_claims
    for name, runs in paper.comparisons(results).items():
        conclusions[name] = draw_conclusion(runs.comparison(name))
    records = results.records
    warnings = list_warnings(results.runs, records, find_contradictions(records))
    machine = Section("Hardware and versions", [environment_table(records)])
    subtitle = f"{paper.citation} {describe_runs(results.runs)}"
    links = {"The study's report": "report.html", "runs.csv": "runs.csv"}
    return Page(
        title,
        subtitle,
        conclusions,
        [*warnings, *results.instance_notes],
        [*sections, machine],
        links=links,
    )


def judge_claims(sections: Sequence[Section]) -> list[tuple[claims.Finding, str]]:
    """Each claim once, judged on the cases of all the tables that test it, and those tables."""
    cases: dict[claims.Claim, list[claims.Case]] = defaultdict(list)
    names: dict[claims.Claim, list[str]] = defaultdict(list)
    for table in (table for section in sections for table in section.tables):
        for finding in table.findings:
            if isinstance(finding, claims.Finding):
                cases[finding.source] += finding.cases
                names[finding.source].append(table.name)
    return [(claim.check(cases[claim]), _joined(names[claim])) for claim in cases]


def _joined(names: list[str]) -> str:
    """As in "Tables 3, 4 and 5"."""
    if len(names) > 1 and all(name.startswith("Table ") for name in names):
        return "Tables " + listed([name.removeprefix("Table ") for name in names], len(names))
    return listed(names, len(names))


def conclusion_on_claims(sections: Sequence[Section]) -> Conclusion | None:
    """A tally of the claims, and a point for each."""
    points = [
        (finding.verdict, f"{finding.claim} {finding.evidence} See {tables}.")
        for finding, tables in judge_claims(sections)
    ]
    if not points:
        return None
    tally = Counter(verdict for verdict, _ in points)
    counts = [f"{tally[verdict]} {words}" for verdict, words in TALLIES.items() if tally[verdict]]
    return Conclusion(f"Of {counted(len(points), 'claim')}, {listed(counts)}.", points)
