"""Sets someone else's figures against our runs. Nobody checked them, so they change no gap."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from harness.records import InstanceInfo, Record
from harness.report.best_values import BestValues, find_best_values, instance_key
from harness.report.cells import counted, listed
from harness.report.published_names import Named, match_rows
from harness.report.settings import PrintedNumber, PublishedResults
from problems.gaps import contradicts, relative_gap
from problems.tables.totals import is_total


class PublishedRow(NamedTuple):
    """The figures for one instance, and the best that our runs found on it."""

    numbers: dict[str, PrintedNumber]
    bests: BestValues

    def deviation(self) -> float | None:
        """From the best known value. It is negative if better, and 0 within the last digit."""
        objective, best = self.numbers.get("objective"), self.bests.best_known
        if objective is None or best is None:
            return None
        if abs(objective.value - best) <= objective.slack:
            return 0.0
        is_worse = self.bests.sign * (objective.value - best) > 0
        return relative_gap(best, objective.value) * (1 if is_worse else -1)

    def gap(self) -> float | None:
        """Between its own objective and bound, unless that bound is contradicted."""
        if not {"objective", "bound"} <= self.numbers.keys() or self.has_false_bound():
            return None
        return relative_gap(self.numbers["objective"].value, self.numbers["bound"].value)

    def beats(self, value: float | None) -> bool:
        """Whether the objective is better than `value` by more than rounding explains."""
        objective = self.numbers.get("objective")
        if objective is None or value is None:
            return False
        return contradicts(objective.value, value, self.bests.sign, objective.slack)

    def has_false_objective(self) -> bool:
        """Whether a proved bound shows that no solution is that good."""
        return self.beats(self.bests.best_bound)

    def has_false_bound(self) -> bool:
        """Whether a checked solution is better than the bound allows."""
        bound, best = self.numbers.get("bound"), self.bests.best
        if bound is None or best is None or best.objective is None:
            return False
        return contradicts(best.objective, bound.value, self.bests.sign, bound.slack)


class MatchedResults(NamedTuple):
    """A file's rows by the instance that they are about, and the names that fit no instance."""

    source: PublishedResults
    rows: dict[Named, PublishedRow]
    unmatched: list[str]


def match_published(
    published: Sequence[PublishedResults], records: Sequence[Record]
) -> list[MatchedResults]:
    """Each file's figures, joined to the instances of `records`."""
    if not published:
        return []
    bests = find_best_values(records)
    instances: dict[Named, InstanceInfo] = {
        (run.instance.problem, run.instance.name): run.instance for run in records
    }
    blocks = []
    for source in published:
        names = match_rows(source, instances)
        rows = {
            named: PublishedRow(source.rows[name], bests[instance_key(instances[named])])
            for named, name in names.items()
        }
        used = set(names.values())
        unmatched = [name for name in source.rows if name not in used and not is_total(name)]
        blocks.append(MatchedResults(source, rows, unmatched))
    return blocks


def published_warnings(blocks: Sequence[MatchedResults]) -> Iterator[str]:
    """A sentence for each part of a file that was left out, and each clash with our runs."""
    for source, rows, unmatched in blocks:
        if unmatched:
            yield (
                f"Left out of {source.name}, because no single instance here has the name: "
                f"{counted(len(unmatched), 'row')} of {source.file} ({listed(unmatched, 4)})."
            )
        if source.unread:
            yield f"These columns of {source.file} were not read: {listed(list(source.unread))}."
        clashes = defaultdict(list)
        for (_, name), row in rows.items():
            if row.has_false_bound():
                clashes["A checked solution contradicts the bound of {} on {}."].append(name)
            if row.has_false_objective():
                clashes["A proved bound contradicts the objective of {} on {}."].append(name)
            elif row.beats(row.bests.best_known):
                better = "The objective of {} is better than the best known value on {}."
                clashes[f"{better} It was not checked, so no deviation refers to it."].append(name)
        for sentence, names in clashes.items():
            yield sentence.format(source.name, listed(names, 4))
