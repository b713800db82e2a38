"""Splits runs into sets that may be compared: one model, and one budget for each algorithm."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from harness.records import Record
from harness.report import anytime
from harness.report.columns import setting_columns
from harness.report.statistics import Ranking, Tolerance, rank_algorithms, with_ties
from problems.errors import unknown
from problems.referee import TOLERANCE

Criterion = Literal["quality", "time_to_target", "primal_integral"]
CRITERIA: dict[Criterion, str] = {
    "quality": "final quality",
    "time_to_target": "time to target",
    "primal_integral": "primal integral",
}
# Two timings of the same work can differ by this many seconds.
TIME_TOLERANCE = 1e-4
# A run that misses counts as this many times the worst run on its instance, as in a PAR2 score.
PENALTY = 2


@dataclass(frozen=True)
class Comparison:
    """Runs that are compared with each other.

    Attributes:
        title: Its name in headings and file names.
        runs: Some rows of the frame of runs, whose `label` tells the algorithms apart. They may
            be of several models.
        records: All the records behind that frame. The index of `runs` points into them.
        control: The label of an algorithm to test against each of the others.
    """

    title: str
    runs: pd.DataFrame
    records: Sequence[Record]
    control: str | None = None
    _rankings: dict[tuple[Criterion, str | None], Ranking | None] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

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

    @property
    def has_control(self) -> bool:
        """Whether a control was named, and ran here beside another algorithm."""
        return self.control in self.labels and len(self.labels) > 1

    def scores(self, criterion: Criterion = "quality") -> pd.DataFrame:
        """What the tests compare: each algorithm's mean over its seeds on each shared instance.

        Args:
            criterion: "quality" is the deviation from the best known value, on cost where the
                model has a revenue. A run without a solution counts as 1, or as twice the worst
                deviation on its instance if that is more. "time_to_target" is in seconds, and a
                run that missed the target counts as twice the longest run on its instance.
                "primal_integral" is in seconds, and ends with that longest run.

        Returns:
            A row for each instance, by its digest, and a column for each label. Lower is better.
        """
        runs = self.shared
        if criterion == "primal_integral":
            values = self._primal_integrals
        elif criterion == "time_to_target":
            values = runs["seconds_to_target"].fillna(PENALTY * self._horizons)
        else:
            values = runs["cost_deviation"].fillna(runs["deviation"])
            worst = values.groupby(runs["digest"]).transform("max").fillna(0.0)
            values = values.fillna((PENALTY * worst).clip(lower=1.0))
        return self.by_instance(values, "mean")

    def tolerance(self, criterion: Criterion = "quality") -> Tolerance:
        """By how much two scores on an instance may differ, and still be tied."""
        if criterion != "quality":
            return TIME_TOLERANCE
        # A solver stops within the tolerance of the profit, which can be far more of the cost.
        scales = {}
        first = self.shared.drop_duplicates("digest")
        for at, digest, best in first[["digest", "best_known"]].itertuples():
            revenue = self.records[at].instance.revenue
            cost = best if revenue is None else revenue - best
            scales[digest] = max(abs(best / cost), 1.0) if cost else 1.0
        return TOLERANCE * pd.Series(scales, dtype=float)

    def ranking(
        self, criterion: Criterion = "quality", *, all_pairs: bool = False
    ) -> Ranking | None:
        """Rank the algorithms by their `scores`, and test the differences.

        Args:
            criterion: "quality", "time_to_target" or "primal_integral".
            all_pairs: Test every pair even if there is a control.

        Returns:
            The mean ranks and the tests, or None with one algorithm or fewer than six instances.

        Example:
            For the first model among some `records`::

                comparison = split_comparisons(build_frame(records), records)[0]
                comparison.ranking("time_to_target").beats("tabu", "ga")
        """
        control = self.control if self.has_control and not all_pairs else None
        if (criterion, control) not in self._rankings:
            self._rankings[criterion, control] = rank_algorithms(
                self.scores(criterion), control=control, tolerance=self.tolerance(criterion)
            )
        return self._rankings[criterion, control]

    @cached_property
    def deviations(self) -> pd.DataFrame:
        """The scores for quality, in which those that are tied are made equal."""
        return with_ties(self.scores(), self.tolerance())

    @cached_property
    def _horizons(self) -> pd.Series:
        return self.shared.groupby("digest")["seconds"].transform("max")

    @cached_property
    def _primal_integrals(self) -> pd.Series:
        """Unlike those of runs.csv, these do not stretch to longer runs of other comparisons."""
        runs = self.shared
        areas = [
            anytime.primal_integral(anytime.primal_gaps(self.records[at], best), horizon)
            for at, best, horizon in zip(
                runs.index, runs["best_known"], self._horizons, strict=True
            )
        ]
        return pd.Series(areas, index=runs.index, dtype=float)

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


def split_comparisons(
    frame: pd.DataFrame, records: Sequence[Record], control: str | None = None
) -> list[Comparison]:
    """One comparison a model; or one a budget, where an algorithm ran under several."""
    comparisons = []
    for problem, runs in frame.groupby("problem", sort=False):
        if runs.groupby("label")["limits"].nunique().max() == 1:
            comparisons.append(Comparison(str(problem), runs, records, control))
            continue
        for limits, part in runs.groupby("limits", sort=False):
            comparisons.append(Comparison(f"{problem} (limits: {limits})", part, records, control))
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
