"""What describes a paper, and how its study is cut down or freed of its caps."""

import copy
import csv
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from harness.papers.results import Results
from harness.report.page import Section

PAPER_METHOD = "lagrangian-paper"
METAHEURISTICS = ("ga", "memetic", "local-search")
METHODS = (PAPER_METHOD, "lagrangian", *METAHEURISTICS)

# A quick study divides every cap by this.
QUICK_DIVISOR = 5

Document = dict[str, Any]
Printed = dict[str, str]


def _compared(results: Results) -> dict[str, Results]:
    """For each model, the five methods on the instances that the metaheuristics ran on."""
    models = dict.fromkeys(run.instance.problem for run in results.of(*METAHEURISTICS).records)
    return {m: results.where(problem=m).beside(*METAHEURISTICS).of(*METHODS) for m in models}


@dataclass(frozen=True, kw_only=True)
class Paper:
    """`quick` lists, for some generator settings, the values that a quick study keeps.

    `quick_files` narrows the patterns of a study over files. `comparisons` picks the runs behind
    the headline comparison.
    """

    citation: str
    layout: Callable[[Results], list[Section]]
    quick: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    quick_files: Mapping[str, str] | None = None
    comparisons: Callable[[Results], dict[str, Results]] = _compared
    lift_more_caps: Callable[[Document], None] | None = None

    def quickened(self, study: Document) -> Document:
        """`study` with fewer instances, one seed and shorter caps."""
        study = copy.deepcopy(study)
        study["instances"] = [block for block in study["instances"] if self._narrow(block)]
        for table in (study, *study["algorithms"]):
            if "seeds" in table:
                table["seeds"] = table["seeds"][:1]
            if "time_limit" in table:
                table["time_limit"] /= QUICK_DIVISOR
        return study

    def uncapped(self, study: Document) -> Document:
        """`study` with each algorithm left to its own rule for stopping."""
        study = copy.deepcopy(study)
        for table in (study, *study["algorithms"]):
            table.pop("time_limit", None)
        if self.lift_more_caps:
            self.lift_more_caps(study)
        return study

    def _narrow(self, block: Document) -> bool:
        """Narrow an [[instances]] block in place, and say whether anything is left of it."""
        if self.quick_files:
            block["files"] = [self.quick_files[p] for p in block["files"] if p in self.quick_files]
            return bool(block["files"])
        settings = block["generate"]
        for name in self.quick.keys() & settings.keys():
            values = settings[name] if isinstance(settings[name], list) else [settings[name]]
            settings[name] = [value for value in values if value in self.quick[name]]
        return [] not in settings.values()


def read_printed(name: str, **wanted: object) -> list[Printed]:
    """The rows of a paper's own numbers that have the `wanted` values, as text."""
    text = (Path(__file__).parent / "printed" / f"{name}.csv").read_text(encoding="utf-8")
    rows = csv.DictReader(line for line in text.splitlines() if not line.startswith("#"))
    return [row for row in rows if all(row[key] == str(value) for key, value in wanted.items())]


def settings_in(printed: Printed, *names: str) -> dict[str, Any]:
    """The generator settings that a printed row gives."""
    return {name: float(printed[name]) for name in names}
