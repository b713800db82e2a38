"""Ranks the algorithms on each group of instances, by what they had found at a given time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import pandas as pd

from harness.records import Record
from harness.report.anytime import deviation, events
from harness.report.cells import counted, plain
from harness.report.comparisons import Comparison
from harness.report.sample_size import fewest_instances
from harness.report.statistics import Ranking
from harness.report.time_budgets import value_at

Kind = Literal["incumbent", "bound"]
# Seconds, or None for the end of each run.
Budget = float | None
# With more groups than a chart has room for, each model is one group.
MOST_GROUPS = 60


class Group(NamedTuple):
    """Some rows of the frame of runs. A `pooled` group joins other groups."""

    model: str
    size: str
    rows: pd.Index
    pooled: bool = False

    @property
    def name(self) -> str:
        return f"{self.model} {self.size}".strip()


@dataclass(frozen=True)
class Standing:
    """The algorithms on one group at one budget. `families` has the family of some labels."""

    group: Group
    budget: Budget
    comparison: Comparison
    families: Mapping[str, str]

    @cached_property
    def means(self) -> pd.Series:
        """Each algorithm's mean deviation. Empty if no solved instance was tried by all."""
        if self.comparison.shared.empty:
            return pd.Series(dtype=float)
        return self.comparison.deviations.mean()

    @property
    def instances(self) -> int:
        return self.comparison.shared["digest"].nunique()

    @cached_property
    def order(self) -> pd.Series:
        """The mean ranks, best first, and equal ones by their mean deviation."""
        if self.comparison.shared["deviation"].isna().all():
            return pd.Series(dtype=float)
        ranks = self.comparison.deviations.rank(axis=1).mean()
        return ranks[sorted(ranks.index, key=lambda label: (ranks[label], self.means[label]))]

    @property
    def leaders(self) -> list[str]:
        """The algorithms of the best mean rank. There are none until something is found."""
        return list(self.order.index[self.order == self.order.min()])

    def family(self, label: str) -> str:
        """An algorithm is its own family if it has none, or if no other family takes part."""
        present = {self.families.get(other, other) for other in self.comparison.labels}
        return self.families.get(label, label) if len(present) > 1 else label

    @property
    def winner(self) -> str | None:
        """The one leader, or the family of several. None if leaders of different families tie."""
        if len({self.family(label) for label in self.leaders}) != 1:
            return None
        return self.leaders[0] if len(self.leaders) == 1 else self.family(self.leaders[0])

    @property
    def rivals(self) -> list[str]:
        """The algorithms outside the winner's family, best first."""
        if self.winner is None:
            return []
        own = self.family(self.leaders[0])
        return [label for label in self.order.index if self.family(label) != own]

    @property
    def lead(self) -> float | None:
        """The best rival's mean deviation, less the winner's."""
        return self.means[self.rivals[0]] - self.means[self.leaders[0]] if self.rivals else None

    @property
    def ranking(self) -> Ranking | None:
        """The tests of all pairs. None if the group is too small for any to be significant."""
        if self.order.empty or self.instances < fewest_instances(len(self.order)):
            return None
        return self.comparison.ranking(all_pairs=True)

    @cached_property
    def beaten(self) -> list[str]:
        """The algorithms that are significantly worse than the first leader."""
        ranking = self.ranking
        return [a for a in self.order.index if ranking and ranking.beats(self.leaders[0], a)]

    @property
    def significant(self) -> bool:
        """Whether the winner is significantly better than every one of its rivals."""
        return bool(self.rivals) and set(self.rivals) <= set(self.beaten)


@dataclass(frozen=True)
class Standings:
    """`rows` has a list for each group, with a standing for each budget. Pooled groups are last."""

    kind: Kind
    labels: list[str]
    budgets: Sequence[Budget]
    rows: list[list[Standing]]

    def at(self, budget: Budget, *, pooled: bool) -> list[Standing]:
        """The standings at one budget, of the pooled groups or of the others."""
        column = self.budgets.index(budget)
        return [row[column] for row in self.rows if row[column].group.pooled == pooled]


def find_standings(
    frame: pd.DataFrame,
    records: Sequence[Record],
    kind: Kind,
    *,
    budgets: Sequence[Budget],
    families: Mapping[str, str],
    by: Sequence[str] = (),
) -> Standings:
    """The standings by solutions or by bounds. Groups are of one model and size, or one `by`."""
    runs = frame[(frame["status"] != "unsupported") & frame["best_known"].notna()]
    if kind == "bound":
        runs = runs[runs["label"].isin(runs.loc[runs["bound"].notna(), "label"])]
    # Two models can have instances of the same content.
    runs = runs.assign(digest=runs["problem"] + " " + runs["digest"])
    places = {family: at for at, family in enumerate(dict.fromkeys(families.values()))}
    labels = sorted(
        runs["label"].unique(), key=lambda label: places.get(families.get(label, ""), len(places))
    )
    timed = {budget: _as_of(runs, records, kind, budget) for budget in budgets}
    rows = [
        [
            Standing(group, budget, Comparison(group.name, at.loc[group.rows], records), families)
            for budget, at in timed.items()
        ]
        for group in _groups(runs, by)
    ]
    return Standings(kind, labels, list(timed), rows)


def describe_budget(budget: Budget) -> str:
    """As in "after 0.5 s"."""
    return "at the end" if budget is None else f"after {budget:g} s"


def _as_of(
    runs: pd.DataFrame, records: Sequence[Record], kind: Kind, budget: Budget
) -> pd.DataFrame:
    """`runs`, with the deviation of the solution or the bound that each had at that time."""
    found = []
    for at, best, is_false in runs[["best_known", "bound_contradicted"]].itertuples():
        record = records[at]
        steps = events(record, kind)
        value = None if not steps else value_at(record, kind, budget) if budget else steps[-1][1]
        excess = None if value is None else deviation(value, best, record.instance.revenue)
        # A solver's first bound can be arbitrarily far off, and says no more than none.
        is_void = kind == "bound" and (is_false or (excess or 0.0) > 1)
        found.append(None if is_void else excess)
    column = pd.Series(found, index=runs.index, dtype=float)
    return runs.assign(deviation=column, cost_deviation=column)


def _groups(runs: pd.DataFrame, by: Sequence[str]) -> list[Group]:
    groups = list(_by_size(runs, [name for name in by if name != "problem"]))
    if len(groups) > MOST_GROUPS:
        groups = [Group(str(p), "", own.index) for p, own in runs.groupby("problem", sort=False)]
    return groups + list(_pooled(runs)) if len(groups) > 1 else groups


def _by_size(runs: pd.DataFrame, by: list[str]) -> Iterator[Group]:
    for problem, own in runs.groupby("problem", sort=False):
        keys = by or ["customers", "sites"]
        for values, part in own.groupby(keys, sort=not by, dropna=False):
            texts = [plain(value).text for value in values]
            settings = (f"{name}={text}" for name, text in zip(keys, texts, strict=True))
            yield Group(str(problem), " ".join(settings) if by else " × ".join(texts), part.index)


def _pooled(runs: pd.DataFrame) -> Iterator[Group]:
    """All instances, for the algorithms that tried them all; then those that everyone tried."""
    models, instances = runs["problem"].nunique(), runs["digest"].nunique()
    everywhere = runs[runs.groupby("label")["digest"].transform("nunique") == instances]
    if everywhere["label"].nunique() > 1:
        name = f"all {models} models" if models > 1 else f"all {instances} instances"
        yield Group(name, "", everywhere.index, pooled=True)
    by_all = runs[runs.groupby("digest")["label"].transform("nunique") == runs["label"].nunique()]
    if 0 < len(by_all) < len(runs):
        kept = by_all["problem"].nunique()
        is_whole = runs["problem"].isin(by_all["problem"]).sum() == len(by_all)
        which = (
            counted(kept, "model") if is_whole else counted(by_all["digest"].nunique(), "instance")
        )
        yield Group(f"the {which} common to all", "", by_all.index, pooled=True)
