"""A study, expanded to its runs."""

from dataclasses import dataclass, field
from pathlib import Path

from harness.digests import digest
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


@dataclass(frozen=True)
class Study:
    """`runs` are distinct, and those of one instance adjacent. `by` groups the report's tables."""

    name: str
    title: str
    runs: tuple[RunSpec, ...] = field(repr=False)
    by: tuple[str, ...] = ()

    @property
    def default_folder(self) -> Path:
        return Path("runs", self.name)
