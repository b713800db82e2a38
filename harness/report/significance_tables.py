"""Tables of the tests between algorithms."""

from harness.report import cells
from harness.report.anytime import TARGET
from harness.report.cells import Cell
from harness.report.comparisons import CRITERIA, Comparison, Criterion
from harness.report.conclusions import describe_basis
from harness.report.statistics import Pair, Ranking
from harness.report.tables import Column, Table

LEADS: dict[Criterion, str] = {
    "quality": "For final quality, the lead is in deviation from the best known value. A run "
    "without a solution counts as 100%, or as twice the worst on its instance if that is more.",
    "time_to_target": f"For time to target, the lead is in seconds to come within {TARGET:.1%} of "
    "the best known value. A run that never did counts as twice the longest run on its instance.",
    "primal_integral": "For the primal integral, the lead is in seconds.",
}
METHOD = (
    "Seeds are averaged first, and the interval is a bootstrap over instances. The effect size is "
    "the rank-biserial correlation, from −1 to 1. Bold is significant at the 5% level."
)


def pairs_tables(comparison: Comparison) -> list[Table]:
    """For each criterion, the test of each pair of algorithms."""
    tables = []
    for criterion, words in CRITERIA.items():
        if (ranking := comparison.ranking(criterion, all_pairs=True)) is None:
            continue
        rows = [
            [cells.plain(pair.first), cells.plain(pair.second), *_cells(pair, criterion)]
            for pair in ranking.pairs
        ]
        notes = [LEADS[criterion], METHOD, *_friedman_note({criterion: ranking})]
        tables.append(
            Table(
                name=f"{comparison.title} pairs" + f" {words}" * (criterion != "quality"),
                title=f"{comparison.title}: each pair of algorithms, by {words}",
                columns=[Column("A"), Column("B"), *_columns("A", "B")],
                rows=rows,
                notes=[*notes, describe_basis(comparison)],
                instance_notes=comparison.instance_notes,
            )
        )
    return tables


def control_table(comparison: Comparison) -> Table | None:
    """The control against each other algorithm, by every criterion. None if nothing is tested."""
    if not comparison.has_control:
        return None
    rankings = {
        criterion: found for criterion in CRITERIA if (found := comparison.ranking(criterion))
    }
    if not rankings:
        return None
    rows = [
        [cells.plain(CRITERIA[criterion]), cells.plain(pair.second), *_cells(pair, criterion)]
        for criterion, ranking in rankings.items()
        for pair in sorted(ranking.pairs, key=lambda pair: comparison.labels.index(pair.second))
    ]
    return Table(
        name=f"{comparison.title} control",
        title=f"{comparison.title}: the control, {comparison.control}, against the others",
        columns=[Column("Criterion"), Column("Other"), *_columns("Control", "Other")],
        rows=rows,
        notes=[*LEADS.values(), METHOD, *_friedman_note(rankings), describe_basis(comparison)],
        instance_notes=comparison.instance_notes,
    )


def _columns(first: str, second: str) -> list[Column]:
    lead = "Lead of A" if first == "A" else "Lead of the control"
    return [
        *(Column(title, "Instances") for title in (f"{first} better", "Tied", f"{second} better")),
        *(Column(title, lead) for title in ("Mean", "95% from", "95% to", "Effect size")),
        *(Column(title, "p-value") for title in ("Wilcoxon", "Holm")),
    ]


def _cells(pair: Pair, criterion: Criterion) -> list[Cell]:
    lead = cells.percent if criterion == "quality" else cells.number
    return [
        *map(cells.count, (pair.wins, pair.ties, pair.losses)),
        *map(lead, (pair.difference, *pair.interval)),
        Cell(pair.effect, f"{pair.effect:.2f}"),
        cells.probability(pair.p_value),
        cells.probability(pair.holm_p_value)._replace(strong=pair.significant),
    ]


def _friedman_note(rankings: dict[Criterion, Ranking]) -> list[str]:
    values = [
        f"{cells.probability(ranking.friedman_p_value).text} for {CRITERIA[criterion]}"
        for criterion, ranking in rankings.items()
        if ranking.friedman_p_value is not None
    ]
    return [f"Friedman's p-value is {cells.listed(values)}."] if values else []
