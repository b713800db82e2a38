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

TALLIES = {
    claims.HOLDS: "held",
    claims.SO_FAR: "held where decided",
    claims.IN_PART: "held in part",
    claims.FAILS: "did not hold",
    claims.UNTESTED: "stayed undecided",
}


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
    tested: dict[tuple[str, bool], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for table in (table for section in sections for table in section.tables):
        for finding in table.findings:
            tested[finding.claim, finding.always][finding.verdict].append(table.name)
    points = [_point(*claim, tables) for claim, tables in tested.items()]
    if not points:
        return None
    tally = Counter(verdict for verdict, _ in points)
    counts = [f"{tally[verdict]} {words}" for verdict, words in TALLIES.items() if tally[verdict]]
    return Verdict(f"Of {counted(len(points), 'claim')}, {listed(counts)}.", points)


def _point(claim: str, always: bool, tables: dict[str, list[str]]) -> tuple[str, str]:
    if len(tables) == 1:
        ((verdict, names),) = tables.items()
        return verdict, f"{claim} ({listed(names, 10)})"
    where = "; ".join(
        f"{verdict.lower()}: {listed(names, 10)}" for verdict, names in tables.items()
    )
    decided = tables.keys() - {claims.UNTESTED}
    if decided <= {claims.HOLDS, claims.SO_FAR}:
        return claims.SO_FAR, f"{claim} ({where})"
    refuted = decided == {claims.FAILS} or (claims.FAILS in decided and always)
    return claims.FAILS if refuted else claims.IN_PART, f"{claim} ({where})"
