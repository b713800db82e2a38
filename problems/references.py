"""Published optima of public benchmark files, found by an instance's content."""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

TABLE = Path(__file__).parent / "data" / "published.csv"


@dataclass(frozen=True)
class Published:
    """A value from the literature, for the benchmark `file`.

    `status` is "optimal" or "best-known". `slack` is half the last digit that was printed, or
    the table's own figure for a source whose totals are known to be further from exact ones.
    """

    value: float
    status: str
    slack: float
    source: str
    file: str


def published_value(problem: str, digest: str) -> Published | None:
    """What is published for the instance of `problem` with this `Instance.digest()`."""
    return _table().get((problem, digest))


@cache
def _table() -> dict[tuple[str, str], Published]:
    table = {}
    for row in csv.DictReader(TABLE.read_text(encoding="utf-8").splitlines()):
        slack = float(row["slack"] or 0.5 * 10.0 ** -len(row["value"].partition(".")[2]))
        entry = Published(float(row["value"]), row["status"], slack, row["source"], row["file"])
        table[row["problem"], row["digest"]] = entry
    return table
