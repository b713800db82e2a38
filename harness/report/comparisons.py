"""Splits runs into sets that may be compared: one model, and one budget for each algorithm."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from harness.records import Record
from harness.report.columns import setting_columns
from harness.report.statistics import with_ties
from problems.errors import unknown
from problems.referee import TOLERANCE


@dataclass(frozen=True)
class Comparison:
    """Some rows of the frame of runs. Their index points into `records`."""

    title: str
    runs: pd.DataFrame
    records: Sequence[Record]

    @cached_property
    def attempts(self) -> pd.DataFrame:
        """The runs, less those whose algorithm declined the instance."""
        return self.runs[self.runs["status"] != "unsupported"]

    @cached_property
    def labels(self) -> list[str]:
        return list(self.attempts["label"].unique())

    @cached_property
    def instance_notes(self) -> list[str]:
        return instance_notes_of(self.runs)

    @cached_property
    def on_cost(self) -> bool:
        """Whether the model has a revenue, so that algorithms are compared on cost."""
        return all(self.records[at].instance.revenue is not None for at in self.runs.index)

    def measure(self, name: str) -> str:
        """The column of the gap `name` that algorithms are compared on."""
        return f"cost_{name}" if self.on_cost else name

    @cached_property
    def shared(self) -> pd.DataFrame:
        """The runs on instances that every algorithm tried, and that have a known solution."""
        runs = self.attempts[self.attempts["best_known"].notna()]
        return runs[runs.groupby("digest")["label"].transform("nunique") == len(self.labels)]

    @cached_property
    def distances(self) -> pd.DataFrame:
        """Instance × algorithm: the mean distance to the best known value. No solution is 1.

        Distances within the tolerance of each other are made equal, so that they count as ties.
        """
        distance = self.shared[self.measure("distance_to_best")].fillna(1.0).clip(upper=1.0)
        return with_ties(self.by_instance(distance.where(distance > TOLERANCE, 0.0), "mean"))

    @cached_property
    def target_times(self) -> pd.DataFrame:
        """Instance × algorithm: the median time to the target, infinite if it was not reached."""
        never = np.finfo(float).max / 4  # pandas takes no median of infinities.
        times = self.by_instance(self.shared["seconds_to_target"].fillna(never), "median")
        return times.where(times < never / 4, np.inf)

    def by_instance(self, values: pd.Series, over_seeds: str) -> pd.DataFrame:
        """Instance × algorithm, from a value for each shared run."""
        grouped = values.groupby([self.shared["digest"], self.shared["label"]])
        return grouped.agg(over_seeds).unstack().reindex(columns=self.labels).astype(float)

    def grid(self) -> list[str]:
        """The instance settings that take more than one value."""
        settings = setting_columns(self.records[at].instance.settings for at in self.runs.index)
        names = ["customers", "sites", *(settings[name] for name in settings if name != "seed")]
        return [name for name in names if self.runs[name].nunique(dropna=False) > 1]


def split_comparisons(frame: pd.DataFrame, records: Sequence[Record]) -> list[Comparison]:
    """One comparison a model; or one a budget, where an algorithm ran under several."""
    comparisons = []
    for problem, runs in frame.groupby("problem", sort=False):
        if runs.groupby("label")["limits"].nunique().max() == 1:
            comparisons.append(Comparison(str(problem), runs, records))
            continue
        for limits, part in runs.groupby("limits", sort=False):
            comparisons.append(Comparison(f"{problem} (limits: {limits})", part, records))
    return comparisons


def instance_notes_of(runs: pd.DataFrame) -> list[str]:
    """The distinct notes of the instances behind `runs`."""
    return [note for note in runs["note"].unique() if note]


def check_columns(frame: pd.DataFrame, by: Sequence[str]) -> list[str]:
    """`by` without repeats. Raises InputError for a name that is no column of runs.csv."""
    for name in by:
        if name not in frame.columns and len(frame):
            raise unknown("column to group by", name, frame.columns)
    return [name for name in dict.fromkeys(by) if name != "label"]
