"""Puts a paper's page together: the verdict on its claims, then its tables and figures."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from harness.papers import claims
from harness.papers.paper import Paper
from harness.papers.results import Results
from harness.report import cautions
from harness.report.assembly import describe_runs
from harness.report.cells import counted, listed
from harness.report.evidence import find_contradictions
from harness.report.page import Page, Section
from harness.report.statistics import rank_algorithms
from harness.report.verdict import Verdict, reach_verdict


def paper_page(paper: Paper, title: str, results: Results) -> Page:
    """The page of `paper`, from the runs of its study."""
    sections = paper.layout(results)
    verdicts = {}
    if on_claims := verdict_on_claims(sections):
        verdicts["The paper's claims, on our runs"] = on_claims
    for name, runs in paper.contests(results).items():
        contest = runs.contest(name)
        verdicts[name] = reach_verdict(contest, rank_algorithms(contest.distances))
    records = results.records
    warnings = cautions.list_cautions(results.runs, records, find_contradictions(records))
    machine = Section("Hardware and versions", [cautions.environment_table(records)])
    subtitle = f"{paper.citation} {describe_runs(results.runs)}"
    links = {"The study's report": "report.html", "runs.csv": "runs.csv"}
    return Page(
        title, subtitle, verdicts, [*warnings, *results.caveats], [*sections, machine], links=links
    )


def verdict_on_claims(sections: Sequence[Section]) -> Verdict | None:
    """Each claim once, over all the tables that test it."""
    tested: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for table in (table for section in sections for table in section.tables):
        for finding in table.findings:
            tested[finding.claim][finding.verdict].append(table.name)
    points = [_point(claim, tables) for claim, tables in tested.items()]
    tally = Counter(verdict for verdict, _ in points)
    counts = ", ".join(f"{verdict.lower()}: {number}" for verdict, number in tally.items())
    return (
        Verdict(f"{counted(len(points), 'claim')} tested ({counts}).", points) if points else None
    )


def _point(claim: str, tables: dict[str, list[str]]) -> tuple[str, str]:
    decided = tables.keys() - {claims.UNTESTED} or {claims.UNTESTED}
    if len(tables) == 1:
        where = listed(next(iter(tables.values())), 10)
    else:
        where = "; ".join(
            f"{verdict.lower()}: {listed(names, 10)}" for verdict, names in tables.items()
        )
    return decided.pop() if len(decided) == 1 else claims.IN_PART, f"{claim} ({where})"
