"""The summary of an import: what was understood, and what the user should check."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from problems.tables.grid import Line


@dataclass
class Summary:
    """Every column is noted when it is met and again when it is used, so none is lost unseen."""

    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    met: list[Line] = field(default_factory=list)
    used: set[Line] = field(default_factory=set)
    applied: set[str] = field(default_factory=set)

    def meet(self, lines: Iterable[Line]) -> None:
        """Note columns or rows of a table, which are reported unless they come to be used."""
        self.met.extend(lines)

    def use(self, lines: Iterable[Line]) -> None:
        """Note columns or rows that have gone into the instance."""
        self.used.update(lines)

    def apply(self, option: str) -> None:
        """Note that an option had something to act on."""
        self.applied.add(option)

    def unused(self) -> dict[str, list[Line]]:
        """The columns and rows that were met but not used, by their source."""
        by_source: dict[str, list[Line]] = {}
        for line in dict.fromkeys(self.met):
            if line not in self.used:
                by_source.setdefault(line.source, []).append(line)
        return by_source
