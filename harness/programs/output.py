"""Reads what a program prints: lines of JSON, among whatever else it has to say."""

import json
import re
from collections.abc import Iterator
from typing import Any

from algorithms import Run
from problems import InputError
from problems.documents import solution_from_dict
from problems.errors import brief, located

KEYS = ("solution", "bound", "claimed_bound")
LONGEST_LINE = 64 * 2**20

_MENTION = re.compile(rf"[\"']({'|'.join(KEYS)})[\"']\s*:")


class Lines:
    """Cuts a stream into lines. A carriage return ends one too, as progress bars use it."""

    def __init__(self) -> None:
        self._start = bytearray()
        self._skipping = False
        self.too_long = 0

    def feed(self, chunk: bytes) -> bytes:
        """The whole lines that `chunk` completes. An empty chunk is the end of the stream."""
        end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r")) + 1
        if chunk and not end:
            self._keep(chunk)
            return b""
        whole = self._start + chunk[:end]
        if self._skipping:
            whole = whole[len(whole.splitlines()[0]) :] if whole else whole
        self._start, self._skipping = bytearray(chunk[end:]), False
        return bytes(whole)

    def _keep(self, piece: bytes) -> None:
        if not self._skipping:
            self._start += piece
        if len(self._start) > LONGEST_LINE:
            self._start, self._skipping = bytearray(), True
            self.too_long += 1


class Messages:
    """Tells a program's messages from its other output, and counts the near misses."""

    def __init__(self) -> None:
        self._skipped = 0
        self._first_skipped = ""

    def parse(self, line: bytes) -> dict[str, Any] | None:
        """The message on this line, or None if it is other output."""
        text = line.decode(errors="replace").lstrip("\ufeff").strip()
        try:
            document = json.loads(text) if text.startswith("{") else None
        except (ValueError, RecursionError):
            document = None
        if document is not None and any(key in document for key in KEYS):
            return document
        if document is not None or _MENTION.search(text):
            self._skipped += 1
            self._first_skipped = self._first_skipped or text[:200]
        return None

    def remarks(self) -> Iterator[str]:
        """What the user should know of lines that may have been meant as messages."""
        if self._skipped:
            yield (
                f"Lines skipped: {self._skipped:,}. A message is one JSON object on one line, with "
                f"a key {', '.join(KEYS[:-1])} or {KEYS[-1]}. The first was: {self._first_skipped}"
            )


def deliver(message: dict[str, Any], run: Run) -> None:
    """Hand a message to `run`. A null is no value. Raises InputError if a value is malformed."""
    if message.get("solution") is not None:
        with located("The program printed a malformed solution"):
            solution = solution_from_dict(message["solution"])
        run.submit(solution)
    for key, record in (("bound", run.prove), ("claimed_bound", run.claim)):
        if (value := message.get(key)) is None:
            continue
        if type(value) not in (int, float):
            raise InputError(f"The program printed {brief(value)} as a {key}, not a number.")
        record(float(str(value)))  # By text, a whole number too large for a float is infinite.
