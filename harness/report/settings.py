"""What a study says about its report. Reading a study needs this, so it loads no pandas."""

import json
from dataclasses import asdict, dataclass, field
from typing import NamedTuple

# What a block of the results table can show, and the heading of each.
RESULT_COLUMNS = {
    "objective": "Objective",
    "best_objective": "Best",
    "worst_objective": "Worst",
    "bound": "Bound",
    "claimed_bound": "Claimed bound",
    "deviation": "Deviation",
    "best_deviation": "Best deviation",
    "cost_deviation": "Deviation on cost",
    "gap": "Gap",
    "gap_to_best_bound": "Gap to best bound",
    "cost_gap": "Gap on cost",
    "seconds": "Seconds",
    "cpu_seconds": "CPU seconds",
    "seconds_to_target": "Seconds to target",
    "primal_integral": "Primal integral",
    "budget_used": "Budget used",
    "evaluations": "Evaluations",
    "peak_memory_mb": "Memory (MB)",
    "runs": "Runs",
    "proved": "Proved",
    "unsolved": "Unsolved",
    "failed": "Failed",
}
DEFAULT_COLUMNS = ("objective", "bound", "deviation", "seconds")


class PrintedNumber(NamedTuple):
    """A number, and how many decimals it was printed with. 9.3e5 has −4."""

    value: float
    decimals: int

    @property
    def slack(self) -> float:
        """Half of its last digit."""
        return 0.5 * 10.0**-self.decimals


@dataclass(frozen=True)
class PublishedResults:
    """Someone else's figures, from a [[published]] block.

    `rows` holds, by instance, the "objective", "bound" and "seconds" that the file gives.
    `unread` names the file's other columns.
    """

    name: str
    file: str
    rows: dict[str, dict[str, PrintedNumber]] = field(repr=False)
    problem: str | None = None
    unread: tuple[str, ...] = ()


@dataclass(frozen=True)
class ReportSettings:
    """A study's [report] table and its [[published]] blocks.

    `control` is an algorithm's label, and `families` has the family of some labels.
    """

    columns: tuple[str, ...] = DEFAULT_COLUMNS
    group_by: tuple[str, ...] = ()
    control: str | None = None
    published: tuple[PublishedResults, ...] = ()
    budgets: tuple[float, ...] = ()
    families: dict[str, str] = field(default_factory=dict)

    @property
    def has_overview(self) -> bool:
        """Whether the page opens with an overview of all its models."""
        return bool(self.budgets or self.families)

    def to_json(self) -> str:
        """The text that a store keeps."""
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "ReportSettings":
        """The settings that `to_json` wrote."""
        stored = json.loads(text)
        published = []
        for block in stored["published"]:
            rows = {
                instance: {name: PrintedNumber(*number) for name, number in row.items()}
                for instance, row in block["rows"].items()
            }
            unread = tuple(block["unread"])
            published.append(
                PublishedResults(block["name"], block["file"], rows, block["problem"], unread)
            )
        columns, group_by = tuple(stored["columns"]), tuple(stored["group_by"])
        budgets, families = tuple(stored.get("budgets", ())), stored.get("families", {})
        return cls(columns, group_by, stored["control"], tuple(published), budgets, families)


DEFAULT_SETTINGS = ReportSettings()
