"""The exception for bad input, and help with its wording."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Raised for input that the user can correct. The message gives the place and the cause."""


class MatrixTooLarge(InputError):
    """A matrix was asked of an instance that computes its costs, and is above the size limit."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not in `known`, with the nearest one that is."""
    names = sorted(known)
    if nearest := get_close_matches(str(name).lower(), names, n=1, cutoff=0.5):
        return InputError(f"unknown {kind} {name!r}; did you mean {nearest[0]!r}?")
    return InputError(f"unknown {kind} {name!r}; known: {', '.join(names) or 'none'}")


def listed(names: Sequence[str], most: int = 5) -> str:
    """The first few `names`, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def brief(value: object) -> str:
    """A value as a message may quote it."""
    text = "null" if value is None else repr(value)
    return text if len(text) <= 40 else f"{text[:37]}..."
