"""Counts the cells of a JSON file's matrices without parsing it, to refuse it early."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from problems.limits import check_cells, most_cells

CHUNK = 2**20

_LONGEST_KEY = 100


def check_json_size(path: Path) -> None:
    """Raise InputError if the file is a JSON object with a matrix above the limit on cells."""
    # Reading the file will report these errors.
    with suppress(OSError):
        # A cell takes at least a digit and a comma. A pipe can be read only once.
        if os.path.isfile(path) and path.stat().st_size > 2 * most_cells():
            with path.open("rb") as file:
                for field, cells in _matrices(file):
                    check_cells(cells, f"field {field!r}")


def _matrices(file: BinaryIO) -> Iterator[tuple[str, int]]:
    """Each matrix's key and cells. A matrix has no quotes, so it lies between two strings."""
    if not file.read(1000).lstrip(b" \t\r\n\0\xef\xbb\xbf\xfe\xff").startswith(b"{"):
        return
    file.seek(0)
    key, in_string, commas, brackets = b"", False, 0, 0
    while chunk := file.read(CHUNK):
        while chunk.endswith(b"\\") and (escaped := file.read(1)):
            chunk += escaped
        pieces = chunk.replace(b"\\\\", b"").replace(b'\\"', b"").split(b'"')
        for position, piece in enumerate(pieces):
            if position:
                in_string = not in_string
                if in_string:
                    if brackets > 1:  # Its last comma comes before the next key.
                        yield key.decode(errors="replace"), commas
                    key, commas, brackets = b"", 0, 0
            if in_string:
                key = (key + piece[: 2 * _LONGEST_KEY].replace(b"\0", b""))[:_LONGEST_KEY]
            else:
                commas, brackets = commas + piece.count(b","), brackets + piece.count(b"[")
    if brackets > 1:
        yield key.decode(errors="replace"), commas + 1
