"""The standings as tables."""

from collections.abc import Iterator, Sequence

from harness.report import cells
from harness.report.cells import BLANK, Cell, listed, percent, plain
from harness.report.overview.standings import Standing, Standings
from harness.report.overview.standings_chart import SUBJECTS
from harness.report.tables import Column, Table

PLACE = ("Model", "Size", "Seconds")
MISSING = {
    "incumbent": "A run without a solution counts as 100%, or as twice the worst deviation on its "
    "instance if that is more.",
    "bound": "A run without a proved bound within 100% of the best known value counts as 100%, or "
    "as twice the worst deviation on its instance if that is more.",
}


def winners_table(standings: Standings, instance_notes: Sequence[str]) -> Table:
    """For each group and budget: who wins, by how much, and whether that is significant."""
    titles = (*PLACE, "Instances", "Best rank", "Deviation", "Best rival", "Lead", "Significant")
    rows = [
        [
            *_place(standing),
            cells.count(standing.instances),
            plain(listed(standing.leaders, 3) or None),
            percent(standing.means[standing.leaders[0]]) if standing.leaders else BLANK,
            plain(standing.rivals[0]) if standing.rivals else BLANK,
            percent(standing.lead),
            _verdict(standing),
        ]
        for standing in _all(standings)
    ]
    notes = [
        "The best rival is the best-ranked algorithm of another family, and the lead is its mean "
        "deviation less the winner's. A lead is significant if the winner is significantly better "
        f"than every algorithm of every other family. {MISSING[standings.kind]}"
    ]
    subject = SUBJECTS[standings.kind]
    name, title = f"overview {subject} winners", f"The winners by their {subject}"
    return Table(name, title, list(map(Column, titles)), rows, notes, instance_notes)


def deviations_table(standings: Standings, instance_notes: Sequence[str]) -> Table:
    """The numbers behind the chart's shades."""
    rows = [
        [
            *_place(standing),
            *(
                percent(standing.means.get(label))._replace(strong=label in standing.leaders)
                for label in standings.labels
            ),
        ]
        for standing in _all(standings)
    ]
    subject = SUBJECTS[standings.kind]
    title = f"Mean deviation of the {subject} from the best known values"
    columns = list(map(Column, (*PLACE, *standings.labels)))
    notes = [f"Bold has the best mean rank. {MISSING[standings.kind]}"]
    return Table(f"overview {subject} deviations", title, columns, rows, notes, instance_notes)


def _all(standings: Standings) -> Iterator[Standing]:
    return (standing for row in standings.rows for standing in row)


def _place(standing: Standing) -> list[Cell]:
    return [plain(standing.group.model), plain(standing.group.size or None), plain(standing.budget)]


def _verdict(standing: Standing) -> Cell:
    if not standing.rivals:
        return BLANK
    if standing.ranking is None:
        return plain("untested")
    return plain("yes" if standing.significant else "no")._replace(strong=standing.significant)
