"""What a reader must know before trusting the numbers: failures, contradictions, unfair timing."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import pandas as pd

from harness.records import FAILURES, Record
from harness.report import cells
from harness.report.best_values import Contradiction
from harness.report.cells import counted, listed, plain
from harness.report.comparisons import instance_notes_of
from harness.report.tables import Column, Table

# Shorter waits are within the resolution of the CPU clock on some systems.
NOTICEABLE_WAIT = 0.25
WALL_TO_CPU = 1.5


def list_warnings(
    frame: pd.DataFrame, records: Sequence[Record], contradictions: Sequence[Contradiction]
) -> list[str]:
    """A sentence for each reason for care."""
    return [
        *_contradicted(contradictions),
        *_failed(frame),
        *_waited(frame),
        *_used_several_cores(frame),
        *_unlike_environments(records),
        *_unlike_parameters(records),
    ]


def _contradicted(contradictions: Sequence[Contradiction]) -> Iterator[str]:
    found = defaultdict(list)
    for item in contradictions:
        found[item.record.label, item.kind, item.witness.split()[0]].append(item.record)
    for (label, kind, witness), runs in found.items():
        names = listed(list(dict.fromkeys(run.instance.name for run in runs)), 3)
        where = f"in {counted(len(runs), 'run')}, on {names}"
        if witness == "checked":
            yield f"A checked solution contradicts the {kind} of {label} {where}. No gap uses it."
        else:
            verb = "beats" if kind == "solution" else "passes"
            yield f"The {kind} of {label} {verb} the published value {where}."


def _failed(frame: pd.DataFrame) -> Iterator[str]:
    for statuses, what in ((FAILURES, "failed"), (("unsupported",), "did not apply")):
        runs = frame[frame["status"].isin(statuses)]
        tally = Counter(zip(runs["label"], runs["status"], strict=True))
        if tally:
            each = listed([f"{label} ({n} {status})" for (label, status), n in tally.items()])
            yield f"{len(runs):,} of {counted(len(frame), 'run')} {what}: {each}."


def _waited(frame: pd.DataFrame) -> Iterator[str]:
    wall, cpu = frame["seconds"], frame["cpu_seconds"]
    waited = frame[(wall > WALL_TO_CPU * cpu) & (wall - cpu > NOTICEABLE_WAIT)]
    if len(waited):
        yield (
            f"Wall time far exceeds CPU time in {counted(len(waited), 'run')} "
            f"({listed(list(waited['label'].unique()))}). The machine was busy or the algorithm "
            "waited, so times and time-limited results may be unfair."
        )


def _used_several_cores(frame: pd.DataFrame) -> Iterator[str]:
    wall, cpu = frame["seconds"], frame["cpu_seconds"]
    parallel = frame[(cpu > WALL_TO_CPU * wall) & (cpu - wall > NOTICEABLE_WAIT)]
    if len(parallel):
        yield (
            f"CPU time far exceeds wall time in {counted(len(parallel), 'run')} "
            f"({listed(list(parallel['label'].unique()))}). The algorithm used several cores, "
            "where a built-in one has one, so times and time-limited results may be unfair."
        )


def _environment_values(records: Sequence[Record]) -> dict[tuple[str, str], Counter[str]]:
    values: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for record in records:
        for part, entries in record.environment.items():
            for name, value in entries.items():
                values[part, name][value] += 1
    return values


def _unlike_environments(records: Sequence[Record]) -> Iterator[str]:
    values = _environment_values(records)
    for part, risk in (("hardware", "Times do not compare."), ("versions", "Results may differ.")):
        unlike = [
            f"{name}: {listed(list(tally), 4)}"
            for (where, name), tally in values.items()
            if where == part and len(tally) > 1
        ]
        if unlike:
            yield f"These runs come from different {part} ({'; '.join(unlike)}). {risk}"


def _unlike_parameters(records: Sequence[Record]) -> Iterator[str]:
    variants = defaultdict(set)
    for record in records:
        variant = record.algorithm, json.dumps(record.params, sort_keys=True, default=str)
        variants[record.instance.problem, record.label].add(variant)
    if mixed := list(dict.fromkeys(key[1] for key, seen in variants.items() if len(seen) > 1)):
        yield f"Runs with different parameters are pooled under one label: {listed(mixed)}."


def failures_table(frame: pd.DataFrame) -> Table:
    """Every run that failed or gave no answer, with its message."""
    runs = frame[frame["status"].isin((*FAILURES, "no-solution", "unsupported"))]
    names = ["problem", "instance", "label", "seed", "status", "objective", "seconds", "message"]
    rows = [
        [*map(plain, words), cells.amount(objective), cells.number(seconds), plain(message)]
        for *words, objective, seconds, message in runs[names].itertuples(index=False)
    ]
    titles = ["Model", "Instance", "Algorithm", "Seed", "Status", "Kept", "Seconds", "Message"]
    notes = ["Kept: the best checked solution that the run had found by then."]
    title = "Failures and runs without an answer"
    return Table("failures", title, list(map(Column, titles)), rows, notes, instance_notes_of(runs))


def contradictions_table(contradictions: Sequence[Contradiction]) -> Table:
    """Every contradicted bound, and every solution that beats a published value."""
    rows = [
        [
            *map(plain, (run.instance.problem, run.instance.name, run.label, run.seed, kind)),
            *map(plain, (value, against, witness)),
        ]
        for run, kind, value, against, witness in contradictions
    ]
    titles = ["Model", "Instance", "Algorithm", "Seed", "Its", "Value", "Against", "From the"]
    notes = dict.fromkeys(item.record.instance.note for item in contradictions)
    title = "Contradicted bounds and published values"
    columns = list(map(Column, titles))
    return Table("contradictions", title, columns, rows, instance_notes=list(filter(None, notes)))


def environment_table(records: Sequence[Record]) -> Table:
    """The hardware and the versions that the runs had."""
    rows = [
        [plain(part), plain(name), plain(value), cells.count(runs)]
        for (part, name), tally in _environment_values(records).items()
        for value, runs in tally.items()
    ]
    columns = list(map(Column, ("Kind", "Name", "Value", "Runs")))
    return Table("environment", "Hardware and versions", columns, rows)
