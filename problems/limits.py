"""Size limits, which turn a slip such as an extra zero into a message before memory runs out."""

import os

from problems.errors import InputError

MAX_CELLS = 100_000_000


def limit(variable: str, default: int) -> int:
    """The limit that the environment variable sets, or `default`."""
    text = os.environ.get(variable)
    if not text:
        return default
    try:
        return int(float(text))
    except (ValueError, OverflowError):
        raise InputError(f"{variable} must be a number, not {text!r}") from None


def most_cells() -> int:
    """The most cells that one array may have."""
    return limit("DEPOTBENCH_MAX_CELLS", MAX_CELLS)


def check_cells(cells: int, what: str) -> None:
    """Refuse an array of more cells than the limit. Call it before allocating."""
    most = most_cells()
    if cells > most:
        raise InputError(
            f"{what} would have {cells:,} cells, above the limit of {most:,}; "
            "set DEPOTBENCH_MAX_CELLS to raise it"
        )
