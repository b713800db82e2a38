"""The best known value and the best bound of each instance, and the runs that they contradict."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from harness.records import InstanceInfo, Record
from problems.gaps import contradicts
from problems.references import Published, published_value

InstanceKey = tuple[str, str]


@dataclass(frozen=True)
class BestValues:
    """`best` is the run with the best checked solution, and `horizon` the longest run's time."""

    sign: int
    best: Record | None
    published: Published | None
    best_known: float | None
    best_bound: float | None
    horizon: float

    def refutes(self, bound: float | None) -> bool:
        """Whether a checked solution is better than `bound` allows."""
        return _refuted(bound, self.best, self.sign)


class Contradiction(NamedTuple):
    """A run's `value`, and the value `against` it, which comes from `witness`."""

    record: Record
    kind: str
    value: float | None
    against: float
    witness: str


def instance_key(instance: InstanceInfo) -> InstanceKey:
    """What makes two instances the same, whatever their names."""
    return instance.problem, instance.digest


def find_best_values(records: Iterable[Record]) -> dict[InstanceKey, BestValues]:
    """The best values on each instance."""
    runs = defaultdict(list)
    for record in records:
        runs[instance_key(record.instance)].append(record)
    return {key: _best_values(group, published_value(*key)) for key, group in runs.items()}


def _best_values(runs: list[Record], published: Published | None) -> BestValues:
    sign = 1 if runs[0].instance.sense == "min" else -1
    solved = [run for run in runs if run.objective is not None]
    best = min(solved, key=lambda run: sign * (run.objective or 0.0), default=None)
    known = best.objective if best else None
    # A printed value is rounded, so it stands only where it is clearly better than ours.
    if published and (known is None or sign * (known - published.value) > published.slack):
        known = published.value
    bounds = [r.bound for r in runs if r.bound is not None and not _refuted(r.bound, best, sign)]
    tightest = max(bounds, key=lambda bound: sign * bound, default=None)
    return BestValues(sign, best, published, known, tightest, max(run.seconds for run in runs))


def _refuted(bound: float | None, best: Record | None, sign: int) -> bool:
    if bound is None or best is None or best.objective is None:
        return False
    return contradicts(best.objective, bound, sign)


def find_contradictions(records: Sequence[Record]) -> list[Contradiction]:
    """Every bound or proof that a solution contradicts, and every clash with a published value."""
    bests = find_best_values(records)
    return [
        found
        for record in records
        for found in _contradictions(record, bests[instance_key(record.instance)])
    ]


def _contradictions(run: Record, bests: BestValues) -> Iterator[Contradiction]:
    best, published, sign = bests.best, bests.published, bests.sign
    if best is not None and best.objective is not None:
        witness = f"checked solution of {best.label}"
        for kind, bound in (("proved bound", run.bound), ("claimed bound", run.claimed_bound)):
            if bests.refutes(bound):
                yield Contradiction(run, kind, bound, best.objective, witness)
        if run.status == "infeasible":
            yield Contradiction(run, "proof of infeasibility", None, best.objective, witness)
    if published is None:
        return
    witness = f"published {published.status} value ({published.source})"
    if run.objective is not None and contradicts(
        run.objective, published.value, sign, published.slack
    ):
        yield Contradiction(run, "solution", run.objective, published.value, witness)
    if (
        run.bound is not None
        and not bests.refutes(run.bound)
        and contradicts(published.value, run.bound, sign, published.slack)
    ):
        yield Contradiction(run, "proved bound", run.bound, published.value, witness)
