"""The trials of one algorithm."""

from dataclasses import dataclass, field, replace
from typing import Any

from algorithms.registry import Algorithm
from harness.records import Record
from harness.report.best_values import find_best_values
from harness.study import RunSpec
from harness.study.schema import plain
from harness.study.sources import Source
from harness.study.variants import Variant
from harness.tuning.proposals import Values, propose
from harness.tuning.scores import Score, score

# Trials run in rounds. Their sizes do not depend on the jobs, so neither does the result.
FIRST_ROUND, LATER_ROUNDS = 10, 5


@dataclass
class Trial:
    """`values` are those of the tuned parameters. Trial 1 has the defaults."""

    number: int
    values: Values
    variant: Variant
    runs: list[RunSpec]
    records: list[Record] = field(default_factory=list)


@dataclass
class Tuner:
    """Tunes one variant, called `name`, on its `training` instances."""

    name: str
    default: Variant
    training: list[Source]
    test: list[Source]
    trials: list[Trial] = field(default_factory=list)

    @property
    def tune_for(self) -> str:
        return self.default.table.tune_for if self.default.table else "objective"

    def next_round(self, most: int) -> list[Trial]:
        """Add the next trials, up to `most` in all. The earlier ones must have their records."""
        done = len(self.trials)
        last = min(done + LATER_ROUNDS if done else FIRST_ROUND, most)
        scores = self.scores()
        if not done:
            self._add(self._default_values(), self.default)
        order = sorted(set(scores))
        ranks, tried = list(map(order.index, scores)), [trial.values for trial in self.trials]
        assert self.default.remake is not None
        for values in propose(self.default.ranges, tried, ranks, last - len(tried)):
            self._add(values, self.default.remake(self.default.params | values))
        return self.trials[done:]

    def scores(self) -> list[Score]:
        """The score of each trial, against the best values that any of them found."""
        bests = find_best_values(record for trial in self.trials for record in trial.records)
        return [score(trial.records, bests, self.tune_for) for trial in self.trials]

    def winner(self) -> Trial:
        """The best trial. Of equals it is the earliest, so the defaults stay unless beaten."""
        scores = self.scores()
        return self.trials[scores.index(min(scores))]

    def _default_values(self) -> Values:
        algorithm = self.default.algorithm
        usual: dict[str, Any] = (
            plain(algorithm.defaults) if isinstance(algorithm, Algorithm) else {}
        )
        return {name: (usual | self.default.params)[name] for name in self.default.ranges}

    def _add(self, values: Values, variant: Variant) -> None:
        number = len(self.trials) + 1
        variant = replace(variant, label=f"{self.name} trial {number}")
        runs = [RunSpec(s, variant, seed) for s in self.training for seed in variant.seeds]
        self.trials.append(Trial(number, values, variant, runs))
