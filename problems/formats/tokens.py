"""A benchmark file as a stream of numbers."""

import copy
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from problems.errors import InputError, brief
from problems.fields import Array

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


@dataclass(frozen=True)
class Contents:
    """What a benchmark file holds, by the names of the models' fields."""

    fields: dict[str, Any]
    customers: int
    sites: int
    # Why a field that the format usually has is missing from this file.
    absent: dict[str, str] = field(default_factory=dict)
    # Coordinates, where each point is both a customer and a site.
    points: Array | None = None


class Tokens:
    """The words of a file, and the lines that they stand on. UflLib's title is set aside."""

    def __init__(self, text: str) -> None:
        text, titles = re.subn(r"\A(\s*)FILE:.*", r"\1", text, flags=re.IGNORECASE)
        lines = [line.split() for line in text.split("\n")]
        self.titled = bool(titles)
        self.words = [word for line in lines for word in line]
        # The index of the word after each line's last.
        self.line_ends = np.cumsum([len(line) for line in lines])

    def part(self, start: int, end: int) -> "Tokens":
        """The words from `start` up to `end`, which keep their lines."""
        part = copy.copy(self)
        part.words, part.line_ends = self.words[start:end], self.line_ends - start
        return part

    def fault(self, index: int, cause: str) -> InputError:
        """The error for the word at `index`."""
        return InputError(f"line {np.searchsorted(self.line_ends, index, 'right') + 1}: {cause}")

    def count(self, index: int, what: str, least: int = 1) -> int:
        """The whole number at `index`, which says `what`."""
        if index >= len(self.words):
            raise InputError(f"the file ends before {what}")
        word = self.words[index]
        if not re.fullmatch(r"\d{1,15}(\.0*)?", word) or float(word) < least:
            raise self.fault(index, f"expected {what}, at least {least}, not {brief(word)}")
        return int(float(word))

    def widths(self) -> list[int]:
        """How many words each line has, without the empty lines."""
        return [width for width in np.diff(self.line_ends, prepend=0).tolist() if width]

    def numbers(self, expected: int, reason: str, *, signed: bool = False) -> Array:
        """Every word as a number. There must be `expected` of them, for `reason`.

        None may be negative, unless `signed`.
        """
        values = self._values(signed)
        if len(values) != expected:
            counts = f"{reason} need {expected:,}, and the file has {len(values):,}"
            if len(values) < expected:
                raise InputError(f"too few numbers: {counts}; it may be cut short")
            raise self.fault(expected, f"too many numbers: {counts}")
        return values

    def _values(self, signed: bool) -> Array:
        try:
            values = np.array(self.words, dtype=np.float64)
        except ValueError:
            values = np.array([float(w) if _NUMBER.fullmatch(w) else np.nan for w in self.words])
        if (wrong := ~np.isfinite(values) | ((values < 0) & (not signed))).any():
            index, kind = int(wrong.argmax()), "a number" if signed else "a number from 0 up"
            raise self.fault(index, f"expected {kind}, not {brief(self.words[index])}")
        return values
