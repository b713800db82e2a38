"""A study's runs, and ways to pick some of them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from harness.records import FAILURES, Record
from harness.report.comparisons import Comparison, instance_notes_of
from harness.report.runs_csv import build_frame
from problems import get_problem

# An algorithm that shares out its time may stop a little before the limit.
CAP_SHARE = 0.9


def was_capped(run: Record) -> bool:
    """Whether its time limit stopped `run`."""
    limit = run.limits.get("time_limit")
    return limit is not None and run.status != "optimal" and run.seconds >= CAP_SHARE * limit


@dataclass(frozen=True)
class Results:
    """The runs at `places`. Their gaps rest on all runs of the study, picked or not."""

    all_records: Sequence[Record]
    all_runs: pd.DataFrame
    places: Sequence[int]
    data: Path | None = None

    @classmethod
    def of_study(cls, records: Sequence[Record], data: Path | None = None) -> "Results":
        return cls(records, build_frame(records), range(len(records)), data)

    @staticmethod
    def union(parts: Iterable["Results"]) -> "Results":
        """The runs in any of `parts`, of which there must be one at least."""
        first, *others = parts
        return replace(first, places=sorted(set(first.places).union(*(p.places for p in others))))

    def __bool__(self) -> bool:
        return bool(self.places)

    @cached_property
    def records(self) -> list[Record]:
        return [self.all_records[at] for at in self.places]

    @cached_property
    def runs(self) -> pd.DataFrame:
        """The rows of runs.csv."""
        return self.all_runs.iloc[list(self.places)]

    @property
    def instance_notes(self) -> list[str]:
        return instance_notes_of(self.runs)

    def keep(self, test: Callable[[Record], bool]) -> "Results":
        return replace(self, places=[at for at in self.places if test(self.all_records[at])])

    def where(self, **settings: Any) -> "Results":
        """The runs on instances with these settings, or `problem`. None means not given."""

        def matches(run: Record) -> bool:
            given = run.instance.settings | {"problem": run.instance.problem}
            return all(given.get(name) == value for name, value in settings.items())

        return self.keep(matches)

    def of(self, *labels: str) -> "Results":
        """The runs of these algorithms."""
        return self.keep(lambda run: run.label in labels)

    def beside(self, *labels: str) -> "Results":
        """All runs on the instances that any of these algorithms ran on."""
        names = {run.instance.name for run in self.of(*labels).records}
        return self.keep(lambda run: run.instance.name in names)

    def instances(self) -> list["Results"]:
        """The runs of each instance."""
        places: dict[str, list[int]] = {}
        for at in self.places:
            places.setdefault(self.all_records[at].instance.name, []).append(at)
        return [replace(self, places=group) for group in places.values()]

    def instance(self) -> Any:
        """The generated instance of the first run, made again from its settings."""
        about = self.records[0].instance
        return get_problem(about.problem).generate(**about.settings | {"data": self.data})

    def mean(self, column: str) -> float | None:
        """The mean of a column of runs.csv, or None unless every run has a value."""
        values = self.runs[column]
        return float(values.mean()) if self and values.notna().all() else None

    def best(self) -> Record | None:
        """The run with the best solution, among runs on one instance."""
        deviations = self.runs["deviation"].dropna()
        return (
            self.all_records[deviations.index[int(deviations.argmin())]]
            if len(deviations)
            else None
        )

    def proved(self) -> bool:
        """Whether some run proved the optimum, on every instance."""
        optimal = self.runs["status"] == "optimal"
        return bool(self) and bool(optimal.groupby(self.runs["digest"]).any().all())

    def capped(self) -> bool:
        """Whether a time limit stopped any of the runs."""
        return any(map(was_capped, self.records))

    def failed(self) -> bool:
        return any(run.status in FAILURES for run in self.records)

    def comparison(self, title: str) -> Comparison:
        return Comparison(title, self.runs, self.all_records)
