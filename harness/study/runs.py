"""A study, expanded to its runs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from harness.digests import digest
from harness.report.settings import DEFAULT_SETTINGS, ReportSettings
from harness.study.sources import Source
from harness.study.variants import Variant


@dataclass(frozen=True, slots=True)
class RunSpec:
    """One run. Its key changes with whatever could change its result."""

    source: Source
    variant: Variant
    seed: int | None
    key: str = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "key", digest([self.source.key, self.variant.key, self.seed]))


class Block(NamedTuple):
    """An [[instances]] block: its instances, the variants that run on them, and its key `split`."""

    sources: list[Source]
    variants: list[Variant]
    split: str | None


@dataclass(frozen=True)
class Study:
    """`runs` are distinct, and those of one instance adjacent. `by` groups the report's tables.

    `document` is the study as it was written, and its paths start at `folder`.
    """

    name: str
    title: str
    runs: tuple[RunSpec, ...] = field(repr=False)
    by: tuple[str, ...] = ()
    report: ReportSettings = DEFAULT_SETTINGS
    blocks: tuple[Block, ...] = field(default=(), repr=False)
    document: Mapping[str, Any] = field(default_factory=dict, repr=False)
    folder: Path = Path()

    @property
    def default_folder(self) -> Path:
        return Path("runs", self.name)
