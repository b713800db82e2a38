"""Finds the instance that each row of a [[published]] file is about."""

import re
from collections import defaultdict
from collections.abc import Iterable

from harness.report.settings import PublishedResults
from problems.errors import InputError, unknown

# A model and the name of one of its instances.
Named = tuple[str, str]

# What a study or a merge adds to a name that two instances share.
_QUALIFIER = re.compile(r" (problem|from)=\S+")
_FILE_ENDING = re.compile(r"\.(txt|json|dat|csv|tsp)$")


def match_rows(published: PublishedResults, instances: Iterable[Named]) -> dict[Named, str]:
    """For each instance that the file has a row for, the name that the file uses.

    Case and a file ending do not matter. A name that fits several instances is given to none.
    """
    named = [pair for pair in dict.fromkeys(instances) if published.problem in (None, pair[0])]
    exact, loose = defaultdict(list), defaultdict(list)
    for pair in named:
        exact[pair[1]].append(pair)
        for spelling in {plain_name(pair[1]), plain_name(_QUALIFIER.sub("", pair[1]))}:
            loose[spelling].append(pair)
    matches = {}
    for name in published.rows:
        found = exact.get(name) or loose[plain_name(name)]
        if len(found) == 1:
            matches[found[0]] = name
    return matches


def plain_name(name: str) -> str:
    """An instance's name, without what two people might write differently."""
    return _FILE_ENDING.sub("", " ".join(name.casefold().split()))


def check_some_match(published: PublishedResults, instances: list[Named]) -> None:
    """Raise InputError if no row of the file is about any of the instances."""
    if match_rows(published, instances):
        return
    first = next(iter(published.rows))
    names = [
        name for problem, name in dict.fromkeys(instances) if published.problem in (None, problem)
    ]
    cause = f"no row names an instance of the study: {unknown('instance', first, names[:200])}"
    if any(plain_name(_QUALIFIER.sub("", name)) == plain_name(first) for name in names):
        cause = f"several models have an instance {first!r}; choose one with the key 'problem'"
    raise InputError(f"[[published]] {published.name!r}: {published.file}: {cause}")
