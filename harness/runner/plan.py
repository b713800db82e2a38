"""Which of a study's runs are still to do."""

import heapq
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from algorithms.registry import Algorithm
from harness import store
from harness.records import FAILURES, InstanceInfo
from harness.report.published_names import check_some_match
from harness.study import RunSpec, Study
from harness.study.names import distinct
from harness.worker.watch import kill_time
from problems import InputError, Instance, get_problem, problem_of
from problems.errors import unknown

# Beyond so many instances, coordinates would fill memory for maps that no report has room for.
MOST_MAPPED = 2000


@dataclass(frozen=True)
class Plan:
    """`instances` describes every instance of the study, by the key of its source.

    `rerun` has the keys of the runs to do again, whether they are stored or not.
    """

    study: Study
    retry_failed: bool
    rerun: frozenset[str]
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
        return _waiting(self.waiting, statuses, self.retry_failed, self.rerun)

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


def make_plan(
    study: Study, out: Path, *, retry_failed: bool = False, rerun: Collection[str] = ()
) -> Plan:
    """Look the runs up in `out`, and load each instance that has some to do. Writes nothing."""
    again = _runs_of(study, [rerun] if isinstance(rerun, str) else rerun)
    statuses, known = store.stored(out)
    waiting = _waiting(study.runs, statuses, retry_failed, again)
    needed = {run.source for run in waiting}
    sources = dict.fromkeys(run.source for run in study.runs)
    instances = {
        source.key: describe(source.load(), source.settings, mapped=len(sources) <= MOST_MAPPED)
        if source in needed or source.key not in known
        else known[source.key]
        for source in sources
    }
    plan = Plan(study, retry_failed, again, waiting, instances)
    for published in study.report.published:
        check_some_match(published, [(instances[r.instance].problem, r.name) for r in plan.rows()])
    return plan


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


def _runs_of(study: Study, names: Collection[str]) -> frozenset[str]:
    """The keys of the runs of the algorithms with these names or labels."""
    variants = {run.variant for run in study.runs}
    names_of = {v: {v.algorithm.name, v.block, v.label} for v in variants}
    known = set().union(*names_of.values())
    for name in names:
        if name not in known:
            raise InputError(f"rerun: {unknown('algorithm of this study', name, known)}")
    chosen = {variant for variant in variants if names_of[variant].intersection(names)}
    return frozenset(run.key for run in study.runs if run.variant in chosen)


def _waiting(
    runs: Iterable[RunSpec], statuses: Mapping[str, str], retry: bool, rerun: frozenset[str]
) -> list[RunSpec]:
    return [r for r in runs if r.key in rerun or not _is_done(r, statuses.get(r.key), retry)]


def _is_done(run: RunSpec, status: str | None, retry: bool) -> bool:
    algorithm = run.variant.algorithm
    if status == "unsupported" and isinstance(algorithm, Algorithm):
        # If it takes the model, it declined for a cause outside the key, such as a missing solver.
        return not algorithm.supports(get_problem(run.source.problem))
    return status is not None and not (retry and status in FAILURES)
