"""What the command line tells every benchmark."""

from dataclasses import dataclass
from pathlib import Path

from problems import InputError


@dataclass(frozen=True, kw_only=True)
class Options:
    """The fields are the flags of the same names."""

    data: Path | None
    cap: float
    seconds: float
    jobs: int
    only: list[str]
    first: int | None
    peer_every: int = 1

    def wants(self, title: str) -> bool:
        """Whether `--only` selects the row of this title."""
        return not self.only or any(text.lower() in title.lower() for text in self.only)

    def folder(self) -> Path:
        """The folder of public data, which must have been named."""
        if self.data is None:
            raise InputError("this benchmark reads public files; name their folder with --data")
        return self.data
