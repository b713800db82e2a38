"""Joins the stores of several folders for one report."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from harness.records import FAILURES, InstanceInfo, Record
from harness.report.columns import instance_columns
from harness.report.settings import DEFAULT_COLUMNS, PublishedResults, ReportSettings
from harness.store import StoredStudy, read_results
from harness.study.names import distinct
from problems import InputError


@dataclass(frozen=True)
class Merged:
    title: str
    by: tuple[str, ...]
    records: list[Record]
    warnings: list[str]
    default_folder: Path
    report: ReportSettings


def merge(folders: Sequence[Path]) -> Merged:
    """Each run once, and different instances and variants under different names.

    Of a run that several folders hold, the first that did not fail or decline counts.
    """
    unique = {folder.resolve(): folder for folder in folders}
    stores = {folder: read_results(folder) for folder in unique.values()}
    if not any(results.records for results in stores.values()):
        raise InputError(f"no run has finished in: {', '.join(map(str, stores)) or 'no folder'}")
    kept: dict[object, Record] = {}
    labels = _labels(stores)
    for record in _renamed(stores, labels):
        run = (record.instance.name, record.label, record.seed)
        if run not in kept or _preference(record) < _preference(kept[run]):
            kept[run] = record
    repeats = sum(len(results.records) for results in stores.values()) - len(kept)
    groupings = {results.by for results in stores.values()}
    by = groupings.pop() if len(groupings) == 1 else ()
    # An unfinished study may have no run yet with a setting that it groups by.
    columns = instance_columns(record.instance.settings for record in kept.values())
    return Merged(
        title=" + ".join(dict.fromkeys(results.title for results in stores.values())),
        by=tuple(name for name in by if name in columns),
        records=list(kept.values()),
        warnings=list(_warnings(stores, repeats)),
        default_folder=folders[0] if len(stores) == 1 else Path("runs", "merged"),
        report=_report_settings(stores, labels),
    )


def _preference(record: Record) -> tuple[bool, bool]:
    return record.status == "unsupported", record.status in FAILURES


def _report_settings(stores: dict[Path, StoredStudy], labels: dict[str, str]) -> ReportSettings:
    """Each setting of the first folder that gives it, and the published figures of all."""
    reports = [results.report for results in stores.values()]
    columns = (report.columns for report in reports if report.columns != DEFAULT_COLUMNS)
    controls = (labels.get(s.variants.get(s.report.control or "", "")) for s in stores.values())
    published: list[PublishedResults] = []
    for folder, results in stores.items():
        earlier = list(published)
        for block in results.report.published:
            is_taken = any(other.name == block.name for other in earlier)
            name = f"{block.name} from={folder.resolve().name}" if is_taken else block.name
            published += [replace(block, name=name)] * (block not in earlier)
    families: dict[str, str] = {}
    for results in stores.values():
        for label, family in results.report.families.items():
            if merged := labels.get(results.variants.get(label, "")):
                families.setdefault(merged, family)
    return ReportSettings(
        columns=next(columns, DEFAULT_COLUMNS),
        group_by=next((report.group_by for report in reports if report.group_by), ()),
        control=next(filter(None, controls), None),
        published=tuple(published),
        budgets=next((report.budgets for report in reports if report.budgets), ()),
        families=families,
    )


def _labels(stores: dict[Path, StoredStudy]) -> dict[str, str]:
    """The label of each variant. Where one means different things, the folder joins it."""
    variants: dict[str, tuple[str, dict[str, str]]] = {}
    for folder, results in stores.items():
        origin = {"from": folder.resolve().name}
        for record in results.records:
            variants.setdefault(results.variants[record.label], (record.label, origin))
    return dict(zip(variants, distinct(list(variants.values())), strict=True))


def _renamed(stores: dict[Path, StoredStudy], labels: dict[str, str]) -> Iterator[Record]:
    """The records under those labels, and with their instances told apart likewise."""
    instances: dict[tuple[str, ...], tuple[str, dict[str, str]]] = {}
    for folder, results in stores.items():
        origin = {"from": folder.resolve().name}
        for record in results.records:
            instances.setdefault(_identity(record.instance), (record.instance.name, origin))
    names = dict(zip(instances, distinct(list(instances.values())), strict=True))
    shared: dict[str, InstanceInfo] = {}
    for results in stores.values():
        for record in results.records:
            name = names[_identity(record.instance)]
            if name not in shared:
                shared[name] = replace(record.instance, name=name)
            label = labels[results.variants[record.label]]
            yield replace(record, instance=shared[name], label=label)


def _identity(instance: InstanceInfo) -> tuple[str, ...]:
    return instance.problem, instance.digest, instance.name


def _warnings(stores: dict[Path, StoredStudy], repeats: int) -> Iterator[str]:
    for folder, results in stores.items():
        if (done := len(results.records)) < results.planned:
            yield f"{folder} is unfinished: it has {done:,} of its {results.planned:,} runs."
    if repeats:
        yield f"Runs found in more than one folder count once: {repeats:,} left out."
    for aspect in ("hardware", "versions"):
        kinds = {
            frozenset(record.environment.get(aspect, {}).items())
            for results in stores.values()
            for record in results.records
        } - {frozenset()}
        if len(kinds) > 1:
            differing = sorted(frozenset.union(*kinds) - frozenset.intersection(*kinds))
            listed = "; ".join(f"{name} {value}" for name, value in differing)
            yield f"The runs come from different {aspect}, so times may not compare: {listed}."
