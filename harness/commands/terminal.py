"""Printing, with users' text kept as text."""

import ctypes
import json
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any

from harness.report.escaping import one_line

if TYPE_CHECKING:
    from rich.console import Console


def say(text: str = "", *, error: bool = False) -> None:
    """Print `text` without the control characters that a terminal would obey."""
    print("\n".join(map(one_line, text.split("\n"))), file=sys.stderr if error else sys.stdout)


def say_json(document: dict[str, Any]) -> None:
    print(json.dumps(document))


def console() -> "Console":
    """Output to a file or a pipe has no width to fit, so nothing is cut there."""
    from rich.console import Console

    width = None if sys.stdout.isatty() else 200
    return Console(markup=False, emoji=False, highlight=False, width=width)


def say_table(title: str, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name in header:
        table.add_column(one_line(name), overflow="fold")
    for row in rows:
        table.add_row(*map(cell, row))
    say(f"\n{title}")
    console().print(table)


def cell(value: Any) -> str:
    if value is None:
        return "-"
    return f"{value:,.10g}" if isinstance(value, float) else one_line(str(value))


@contextmanager
def output_aside() -> Iterator[None]:
    """Send whatever a plug-in prints, from C too, to standard error."""
    sys.stdout.flush()
    usual = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        if sys.platform != "win32":
            ctypes.CDLL(None).fflush(None)
        os.dup2(usual, 1)
        os.close(usual)
