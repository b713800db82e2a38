"""What a benchmark returns, and how it is printed."""

from collections.abc import Sequence
from dataclasses import dataclass, field

MISSING = "–"


@dataclass(frozen=True)
class Table:
    """`method` says how it was measured. `faults` are wrong results, not missed targets."""

    title: str
    method: str
    header: Sequence[str]
    rows: list[Sequence[object]] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def markdown(self) -> str:
        lines = map(_line, [self.header, ["---"] * len(self.header), *self.rows])
        faults = "\n".join(f"- **Fault:** {fault}" for fault in self.faults)
        blocks = [f"## {self.title}", self.method, "\n".join(lines), faults]
        return "\n\n".join(filter(None, blocks)) + "\n"


def _line(cells: Sequence[object]) -> str:
    return "| " + " | ".join(str(cell).replace("|", r"\|") for cell in cells) + " |"


def figure(value: float | None) -> str:
    """Three significant digits, or a whole number from 100 up."""
    if value is None:
        return MISSING
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def percent(fraction: float | None) -> str:
    return MISSING if fraction is None else f"{100 * fraction:.3g}%"


def verdict(met: bool) -> str:
    return "yes" if met else "**no**"
