"""Which of a study's runs are still to do."""

import heapq
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import store
from harness.records import FAILURES, InstanceInfo
from harness.study import RunSpec, Study
from harness.study.names import distinct
from harness.worker.watch import kill_time
from problems import Instance, problem_of

# Beyond so many instances, coordinates would fill memory for maps that no report has room for.
MOST_MAPPED = 2000


@dataclass(frozen=True)
class Plan:
    """`instances` describes every instance of the study, by the key of its source."""

    study: Study
    retry_failed: bool
    waiting: list[RunSpec]
    instances: dict[str, InstanceInfo]

    def worst_seconds(self, jobs: int, *, killed: bool = True) -> float:
        """The time if every run has to be killed, or uses its limit. Infinite without limits."""
        free_at = [0.0] * min(jobs, len(self.waiting))
        for run in self.waiting:
            limit = run.variant.limits.time_limit
            seconds = kill_time(limit) if killed or limit is None else limit
            heapq.heapreplace(free_at, free_at[0] + seconds)
        return max(free_at, default=0.0)

    def still_waiting(self, statuses: Mapping[str, str]) -> list[RunSpec]:
        return _waiting(self.waiting, statuses, self.retry_failed)

    def rows(self) -> Iterator[store.Planned]:
        traits = {run.source.key: run.source.traits for run in self.study.runs}
        names = distinct(
            [
                (self.instances[key].name, {"problem": self.instances[key].problem} | own)
                for key, own in traits.items()
            ]
        )
        name_of = dict(zip(traits, names, strict=True))
        for run in self.study.runs:
            key, variant = run.source.key, run.variant
            yield store.Planned(run.key, key, name_of[key], variant.key, variant.label)


def make_plan(study: Study, out: Path, *, retry_failed: bool = False) -> Plan:
    """Look the runs up in `out`, and load each instance that has some to do. Writes nothing."""
    statuses, known = store.stored(out)
    waiting = _waiting(study.runs, statuses, retry_failed)
    needed = {run.source for run in waiting}
    sources = dict.fromkeys(run.source for run in study.runs)
    instances = {
        source.key: describe(source.load(), source.settings, mapped=len(sources) <= MOST_MAPPED)
        if source in needed or source.key not in known
        else known[source.key]
        for source in sources
    }
    return Plan(study, retry_failed, waiting, instances)


def describe(instance: Instance, settings: dict[str, Any], *, mapped: bool) -> InstanceInfo:
    problem = problem_of(instance)
    revenue = problem.revenue(instance)
    homes, places = instance.customer_coordinates, instance.site_coordinates
    return InstanceInfo(
        problem=problem.name,
        sense=problem.sense,
        name=instance.name,
        digest=instance.digest(),
        customers=instance.customers,
        sites=instance.sites,
        settings=settings,
        note=instance.note,
        revenue=None if revenue is None else float(revenue),
        customer_coordinates=homes.tolist() if mapped and homes is not None else None,
        site_coordinates=places.tolist() if mapped and places is not None else None,
        geographic=instance.geographic,
    )


def _waiting(runs: Iterable[RunSpec], statuses: Mapping[str, str], retry: bool) -> list[RunSpec]:
    return [r for r in runs if r.key not in statuses or (retry and statuses[r.key] in FAILURES)]
