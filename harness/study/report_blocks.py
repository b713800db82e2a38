"""Reads what a study says about its report: `by`, the [report] table and [[published]] blocks."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from harness.report.columns import instance_columns, setting_columns
from harness.report.settings import RESULT_COLUMNS, PublishedResults, ReportSettings
from harness.study.runs import RunSpec
from harness.study.schema import PublishedBlock, ReportBlock, read_table
from problems import InputError
from problems.errors import brief, listed, located, unknown


def read_report(
    table: Any, published: Iterable[tuple[str, Any]], runs: Sequence[RunSpec], folder: Path
) -> ReportSettings:
    """The [report] `table` and the [[published]] blocks, each with its place, checked."""
    with located("[report]"):
        block = read_table(ReportBlock, table)
        for name in block.columns:
            if name not in RESULT_COLUMNS:
                raise InputError(f"key 'columns': {unknown('column', name, RESULT_COLUMNS)}")
        group_by = grouping("group_by", block.group_by, runs)
        with located("key 'control'"):
            control = _control_label(block.control, runs) if block.control else None
        with located("key 'families'"):
            families = _families(block.families, runs)
    figures = _published(published, {run.variant.label for run in runs}, folder)
    columns, budgets = tuple(dict.fromkeys(block.columns)), tuple(sorted(set(block.budgets)))
    return ReportSettings(columns, group_by, control, figures, budgets, families)


def grouping(key: str, names: list[str], runs: Sequence[RunSpec]) -> tuple[str, ...]:
    """The columns that `key` names. A setting may go by its own name, but `seed` is ambiguous."""
    if not names:
        return ()
    settings = [source.settings for source in {run.source for run in runs}]
    known, columns = instance_columns(settings), setting_columns(settings)
    names = [name if name == "seed" else columns.get(name, name) for name in names]
    for name in names:
        if name not in known:
            raise InputError(f"key {key!r}: {unknown('setting', name, known)}")
    return tuple(dict.fromkeys(names))


def _control_label(control: str, runs: Sequence[RunSpec]) -> str:
    """The label that `control` stands for. It may be a name that only one variant has."""
    variants = list(dict.fromkeys(run.variant for run in runs))
    labels = list(dict.fromkeys(variant.label for variant in variants))
    if control in labels:
        return control
    named = [v.label for v in variants if control in (v.block, v.algorithm.name)]
    if not named:
        raise unknown("algorithm label", control, labels)
    if len(set(named)) > 1:
        choices = listed([repr(label) for label in dict.fromkeys(named)])
        raise InputError(f"{control!r} has several variants; choose one of {choices}")
    return named[0]


def _families(table: dict[str, Any], runs: Sequence[RunSpec]) -> dict[str, str]:
    """The family of each label. A block's name stands for all its variants."""
    variants = list(dict.fromkeys(run.variant for run in runs))
    families: dict[str, str] = {}
    for family, members in table.items():
        names = [members] if isinstance(members, str) else members
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise InputError(f"{family!r}: expected a list of algorithms, not {brief(members)}")
        for name in names:
            labels = [v.label for v in variants if name in (v.label, v.block, v.algorithm.name)]
            if not labels:
                raise unknown("algorithm label", name, {variant.label for variant in variants})
            for label in labels:
                if families.setdefault(label, str(family)) != str(family):
                    raise InputError(f"{label!r} is in both {families[label]!r} and {family!r}")
    return families


def _published(
    blocks: Iterable[tuple[str, Any]], labels: set[str], folder: Path
) -> tuple[PublishedResults, ...]:
    figures: list[PublishedResults] = []
    for place, table in blocks:
        from harness.study.published import read_published

        with located(place):
            block = read_table(PublishedBlock, table)
            rivals = [
                f.name
                for f in figures
                if f.problem == block.problem or not (f.problem and block.problem)
            ]
            if block.name in (*labels, *rivals):
                raise InputError(f"key 'name': the study already has a {block.name!r}")
            figures.append(read_published(block, folder))
    return tuple(figures)
