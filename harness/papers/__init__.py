"""The papers' tables: each a built-in study, its printed numbers, and a layout for the two."""

from importlib import import_module
from typing import TYPE_CHECKING

from problems.errors import unknown

if TYPE_CHECKING:
    from harness.papers.paper import Paper

__all__ = ["LAYOUTS", "PAPERS", "get_paper"]

PAPERS = ("jabbarzadeh2012", "diabat2015", "najafi2022", "esfandiari2020", "mirmajlesi2023")
# `classics` is laid out like a paper, but needs the public files, so `all` leaves it out.
LAYOUTS = (*PAPERS, "classics")


def get_paper(name: str) -> "Paper":
    """The layout of the built-in study `name`."""
    if name not in LAYOUTS:
        raise unknown("paper", name, [*LAYOUTS, "all"])
    return import_module(f"{__name__}.{name}").PAPER
