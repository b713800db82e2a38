"""Writes the study that has the winning parameters, on the test instances."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import tomli_w

from harness.programs.command import Program
from harness.report.columns import instance_columns, setting_columns
from harness.report.escaping import file_stem
from harness.study.schema import Budget, plain
from harness.study.sources import Source
from harness.study.variants import Variant
from harness.tuning.instance_split import TEST
from harness.tuning.plan import TuningPlan
from harness.tuning.trials import Trial
from problems import InputError
from problems.files import write_instance
from problems.text import write_text

STUDY_FILE = "tuned.toml"
FIRST_LINE = "# Written by `depotbench tune`, which replaces this file when it runs again.\n"
PREFACE = (
    "# The algorithms have their winning parameters. The training instances are left out,\n"
    "# because results on them would flatter the tuned algorithms.\n"
)

Table = dict[str, Any]


def check_writable(plan: TuningPlan, path: Path) -> None:
    """Refuse a study that TOML cannot hold, and a `path` that is a file of the user's."""
    for variant, label in plan.names.items():
        defaults = getattr(variant.algorithm, "defaults", {})
        for name, value in variant.params.items():
            if value is None and (name not in defaults or defaults[name] is not None):
                raise InputError(f"{label}: parameter {name!r}: {path.name} cannot hold None")
    if path.is_file() and not path.read_bytes().startswith(FIRST_LINE.strip().encode()):
        cause = "tuning would overwrite it; move it, or choose another --out"
        raise InputError(f"{path}: depotbench did not write this, and {cause}")


def write_tuned_study(
    plan: TuningPlan, winners: Mapping[Variant, Trial], path: Path, plugins: Iterable[Path]
) -> Path:
    """`winners` has the best trial of each tuned variant. Paths start at the new file's folder."""
    study, folder = plan.study, path.parent
    test = plan.split.of(TEST, plan.split.sides)
    used = [v for v, sources in plan.instances.items() if plan.split.of(TEST, sources)]
    blocks = ("instances", "algorithms")
    document = plain({key: value for key, value in study.document.items() if key not in blocks})
    files = [study.folder / Path(name).expanduser() for name in _list(document.get("plugins"))]
    document |= {
        "title": f"{study.title}, tuned",
        "plugins": [*plugins, *files] or None,
        "by": _groups(document.get("by"), test),
        "report": _report(plan, document.get("report", {}), test, used) or None,
        "published": [
            block | {"file": study.folder / Path(block["file"]).expanduser()}
            for block in document.get("published", ())
        ]
        or None,
        "instances": _joined(_instance_blocks(plan, test, used, folder)),
        "algorithms": [_algorithm_block(v, plan.names[v], winners.get(v)) for v in used],
    }
    write_text(path, FIRST_LINE + PREFACE + tomli_w.dumps(_for_toml(document, folder)))
    return path


def _list(value: Any) -> list[Any]:
    return [value] if isinstance(value, str) else list(value or ())


def _groups(names: Any, test: list[Source]) -> list[str] | None:
    """Those of the settings to group by that some test instance has."""
    settings = [source.settings for source in test]
    known = instance_columns(settings) | set(setting_columns(settings))
    return [name for name in _list(names) if name in known] or None


def _report(plan: TuningPlan, table: Table, test: list[Source], used: list[Variant]) -> Table:
    """The [report] table, with the algorithms under the names that they now have."""
    control = next((plan.names[v] for v in used if v.label == plan.study.report.control), None)
    families: dict[str, list[str]] = {}
    for variant in used:
        if family := plan.study.report.families.get(variant.label):
            families.setdefault(family, []).append(plan.names[variant])
    group_by = _groups(table.get("group_by"), test)
    return table and table | {
        "control": control,
        "group_by": group_by,
        "families": families or None,
    }


def _algorithm_block(variant: Variant, name: str, winner: Trial | None) -> Table:
    block, program = variant.table, variant.algorithm
    assert block is not None
    return {
        "name": block.name,
        "label": name,
        "command": block.command,
        "folder": program.folder if isinstance(program, Program) else None,
        **{key.name: getattr(block, key.name) for key in fields(Budget)},
        "params": _uncrossed(variant.params | (winner.values if winner else {})) or None,
    }


def _instance_blocks(
    plan: TuningPlan, test: list[Source], used: list[Variant], folder: Path
) -> Iterator[Table]:
    runs_on = {variant: set(plan.instances[variant]) for variant in used}
    for source in test:
        table = dict(source.table or {"files": _saved(source, folder)})
        if "generate" in table:
            table["generate"] = _uncrossed(table["generate"])
        table["settings"] = _uncrossed(table.get("settings", {})) or None
        names = [plan.names[variant] for variant in used if source in runs_on[variant]]
        yield table | {"algorithms": names if len(names) < len(used) else None}


def _saved(source: Source, folder: Path) -> Path:
    """The file of an instance that was given as an object."""
    instance = source.load()
    path = folder / "instances" / f"{file_stem(instance.name)}-{source.key[:8]}.json"
    write_instance(instance, path)
    return path


def _joined(blocks: Iterable[Table]) -> list[Table]:
    """One block for all that differ only in their file or their generator's seed."""
    joined: dict[str, Table] = {}
    for block in blocks:
        holder, key = (block["generate"], "seed") if "generate" in block else (block, "files")
        own = [holder.pop(key)] if key in holder else []
        first = joined.setdefault(repr([block, bool(own)]), block)
        if own:
            first.get("generate", first).setdefault(key, []).extend(own)
    return list(joined.values())


def _uncrossed(settings: Mapping[str, Any]) -> Table:
    """A study crosses lists, so one that is a single value goes inside another."""
    return {k: [v] if isinstance(v, list) else v for k, v in settings.items() if v is not None}


def _for_toml(value: Any, folder: Path) -> Any:
    """`value` without the keys that are None, and with paths that start at `folder`."""
    if isinstance(value, Mapping):
        return {key: _for_toml(entry, folder) for key, entry in value.items() if entry is not None}
    if isinstance(value, list):
        return [_for_toml(entry, folder) for entry in value]
    if not isinstance(value, Path):
        return value
    # A link keeps its own name, which an instance is called by.
    target = value.resolve() if value.is_dir() else value.parent.resolve() / value.name
    try:
        return Path(os.path.relpath(target, folder.resolve())).as_posix()
    except ValueError:  # On Windows, no relative path leads to another drive.
        return target.as_posix()
