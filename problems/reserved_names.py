"""Which built-in names a user's model or algorithm may take.

A name that a later release builds in may be a user's already, so theirs wins. Only the names of
the first release are reserved, and these lists never grow.
"""

import sys

from problems.errors import InputError

RESERVED = {
    "problem": {
        "capacitated",
        "disruption-profit",
        "fortified-inventory",
        "green-network",
        "hardening",
        "hardening-resilience",
        "joint-inventory",
        "p-median",
        "resilience",
        "uflp",
    },
    "algorithm": {
        "branch-and-bound",
        "ga",
        "lagrangian",
        "lagrangian-paper",
        "local-search",
        "memetic",
        "mip",
    },
}

# A worker registers the user's code again, and sets this so that the notice is given once.
quiet = False


def check_unreserved(kind: str, name: str) -> None:
    """Refuse a reserved name. `kind` is "problem" or "algorithm"."""
    if name in RESERVED[kind]:
        raise InputError(f"{kind} {name!r} is built in; choose another name")


def notify_replaced(kind: str, name: str) -> None:
    """Tell the user that their model or algorithm takes the place of a built-in one."""
    if not quiet:
        cure = "Rename yours to use both"
        print(f"notice: your {kind} {name!r} replaces the built-in one. {cure}.", file=sys.stderr)
