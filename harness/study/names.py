"""Gives different things different names."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from harness.study.grids import words


def distinct(things: Sequence[tuple[str, Mapping[str, Any]]]) -> list[str]:
    """A name for each (name, traits): with the traits that differ, and a number if need be."""
    namesakes = defaultdict(list)
    for name, traits in things:
        namesakes[name].append(traits)
    differing = {name: _differing(group) for name, group in namesakes.items()}
    names: dict[str, None] = {}
    numbers: defaultdict[str, int] = defaultdict(lambda: 1)
    for name, traits in things:
        shown = {k: v for k, v in traits.items() if k in differing[name] and v is not None}
        unique = base = f"{name} {words(shown)}".strip()
        while unique in names:
            numbers[base] += 1
            unique = f"{base} #{numbers[base]}"
        names[unique] = None
    return list(names)


def _differing(group: list[Mapping[str, Any]]) -> set[str]:
    keys = {key for traits in group for key in traits}
    return {key for key in keys if any(traits.get(key) != group[0].get(key) for traits in group)}
