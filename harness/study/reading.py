"""Reads and checks a study."""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from harness.plugins.loading import load_plugins
from harness.study.report_blocks import grouping, read_report
from harness.study.runs import Block, RunSpec, Study
from harness.study.schema import (
    FORMAT,
    AlgorithmsBlock,
    Budget,
    Header,
    InstancesBlock,
    read_table,
)
from harness.study.sources import Source, Sources
from harness.study.variants import Variant, variants_of, with_distinct_labels
from problems import InputError, Instance
from problems.errors import brief, located, unknown
from problems.limits import limit
from problems.text import read_text

MAX_RUNS = 1_000_000
TABLES = ("instances", "algorithms", "report", "published")


def built_in_studies() -> dict[str, Path]:
    """The studies that ship with the suite, by name."""
    folder = Path(__file__).parents[1] / "studies"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def load_study(source: str | Path | Mapping[str, Any], *, data: Path | None = None) -> Study:
    """The study in a TOML file, of a built-in name, or in a dict of the same shape.

    `data` is the folder that "{data}" stands for. Instances are not loaded here: the runner loads
    those that have runs to do, all of them before the first run.
    """
    if data is not None:
        data = Path(data).absolute()
        if not data.is_dir():
            raise InputError(f"{data}: no such folder of data")
    path = None if isinstance(source, Mapping) else _find(source)
    document = source if isinstance(source, Mapping) else read_document(_find(source))
    with located(path) if path else nullcontext():
        _check_format(document.get("format", FORMAT))
        header = read_table(Header, document, others=TABLES)
        folder = path.absolute().parent if path else Path.cwd()
        load_plugins(folder / Path(plugin).expanduser() for plugin in header.plugins)
        blocks = _expand(document, _variants(document, header, folder), Sources(folder, data))
        runs = _runs(blocks)
        by = grouping("by", header.by, runs)
        published = _blocks(document, "published") if document.get("published") else ()
        report = read_report(document.get("report", {}), published, runs, folder)
    name = path.stem if path else "study"
    return Study(
        name,
        header.title or name,
        runs,
        by,
        report,
        blocks=blocks,
        document=document,
        folder=folder,
    )


def read_document(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def _find(source: str | Path) -> Path:
    path, known = Path(source), built_in_studies()
    if str(source) in known and not path.is_file():
        return known[str(source)]
    if path.exists() or path.suffix or len(path.parts) > 1:
        return path
    files = [file.name for file in Path.cwd().glob("*.toml")]
    raise unknown("study", str(source), [*known, *files])


def _check_format(version: Any) -> None:
    if type(version) is int and version > FORMAT:
        newest = f"this release reads up to format {FORMAT}; upgrade depotbench"
        raise InputError(f"the study has format {version}, and {newest}")
    if version != FORMAT:
        raise InputError(f"key 'format': expected {FORMAT}, not {brief(version)}")


def _blocks(document: Mapping[str, Any], key: str) -> Iterator[tuple[str, Any]]:
    blocks = document.get(key)
    if not blocks:
        raise InputError(f"a study needs at least one [[{key}]] block")
    if not isinstance(blocks, list | tuple):
        raise InputError(f"key {key!r}: expected [[{key}]] blocks, in double brackets")
    for number, block in enumerate(blocks, start=1):
        yield f"[[{key}]] block {number}", block


def _expand(
    document: Mapping[str, Any], variants: list[Variant], maker: Sources
) -> tuple[Block, ...]:
    blocks, total = [], 0
    for place, table in _blocks(document, "instances"):
        with located(place):
            if isinstance(table, Instance):
                count, sources = 1, iter([maker.of_instance(table)])
                chosen, split = _chosen(variants, None), None
            else:
                block = read_table(InstancesBlock, table)
                count, sources = maker.of_block(block)
                chosen, split = _chosen(variants, block.algorithms), block.split
        total += count * sum(len(variant.seeds) for variant in chosen)
        blocks.append((place, sources, chosen, split))
    check_run_count(total)

    first: dict[str, Source] = {}
    made = []
    for place, sources, chosen, split in blocks:
        with located(place):
            made.append(Block([first.setdefault(s.key, s) for s in sources], chosen, split))
    return tuple(made)


def _runs(blocks: tuple[Block, ...]) -> tuple[RunSpec, ...]:
    runs: dict[str, dict[str, RunSpec]] = {}
    for block in blocks:
        for source in block.sources:
            specs = (RunSpec(source, v, seed) for v in block.variants for seed in v.seeds)
            runs.setdefault(source.key, {}).update((spec.key, spec) for spec in specs)
    return tuple(spec for specs in runs.values() for spec in specs.values())


def _variants(document: Mapping[str, Any], header: Header, folder: Path) -> list[Variant]:
    budget = Budget(**{key.name: getattr(header, key.name) for key in fields(Budget)})
    variants: list[Variant] = []
    for place, table in _blocks(document, "algorithms"):
        with located(place):
            block = read_table(
                AlgorithmsBlock, {"name": table} if isinstance(table, str) else table
            )
            count, made = variants_of(block, budget, folder)
            check_run_count(count)
            variants += made
    labels: dict[str, str] = {}  # The same variant in two blocks keeps its first label.
    variants = [replace(v, label=labels.setdefault(v.key, v.label)) for v in variants]
    return with_distinct_labels(variants)


def _chosen(variants: list[Variant], labels: list[str] | None) -> list[Variant]:
    known = {label for variant in variants for label in (variant.block, variant.label)}
    for label in labels or ():
        if label not in known:
            raise unknown("algorithm label", label, known)
    return [v for v in variants if labels is None or v.block in labels or v.label in labels]


def check_run_count(runs: int) -> None:
    """Refuse more runs than the limit."""
    most = limit("DEPOTBENCH_MAX_RUNS", MAX_RUNS)
    if runs > most:
        advice = "set DEPOTBENCH_MAX_RUNS to raise it"
        raise InputError(f"that makes {runs:,} runs, above the limit of {most:,}; {advice}")
