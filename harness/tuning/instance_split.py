"""Divides a study's instances into a training set and a test set."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from harness.report.cells import counted
from harness.study import Study
from harness.study.sources import Source
from harness.study.variants import Variant
from problems import InputError, Instance, get_problem
from problems.parameters import parameters_of

TRAINING, TEST = "training", "test"
# Generators draw points in order, so a larger instance starts with those of a smaller one.
POINTS_COMPARED = 5

Features = Mapping[Source, list[Hashable]]


@dataclass(frozen=True)
class Split:
    """The side of each instance, in the study's order, and warnings about the split."""

    sides: dict[Source, str]
    warnings: list[str]

    def of(self, side: str, sources: Iterable[Source]) -> list[Source]:
        """Those of `sources` that are on `side`."""
        return [source for source in sources if self.sides[source] == side]


def split_instances(study: Study, tuned: Mapping[Variant, list[Source]]) -> Split:
    """Give every tuned variant instances on both sides, and keep related instances on one side.

    `tuned` has the instances that each variant runs on.
    """
    sources = list(dict.fromkeys(source for block in study.blocks for source in block.sources))
    features = {source: list(_features(source, source.load())) for source in sources}
    copies = {source: own[:1] for source, own in features.items()}
    needed = {source for own in tuned.values() for source in own}
    if sides := _stated_sides(study, copies):
        attempts = [sides]
    else:
        attempts = [_alternate(_families(f, needed), sources, tuned) for f in (features, copies)]
    for sides in attempts:
        lacking = [
            (variant, side)
            for variant, own in tuned.items()
            for side in (TRAINING, TEST)
            if not any(sides[source] == side for source in own)
        ]
        if not lacking:
            return Split(sides, list(_leaks(sides, _families(features, needed))))
    variant, side = lacking[0]
    advice = "add instances, as with seed = [1, 2, 3, 4] in 'generate', or set the key 'split'"
    raise InputError(f"{variant.label} has no {side} instance, and tuning needs both; {advice}")


def _features(source: Source, instance: Instance) -> Iterator[Hashable]:
    """Instances that share any of these are related. The first is shared by copies alone."""
    yield "content", instance.digest()
    if "files" in source.table:
        yield "file", source.table["files"]
    if "generate" in source.table:
        seed = parameters_of(get_problem(source.problem).generator).get("seed")
        yield "seed", repr(source.settings.get("seed", seed.default if seed else None))
    if (points := instance.customer_coordinates) is not None:
        yield "points", points[:POINTS_COMPARED].tobytes()
    for name in instance.specs():
        values = np.asarray(getattr(instance, name))
        if values.shape == (instance.customers, instance.sites) and values.min() < values.max():
            yield "matrix", hashlib.sha256(values.tobytes()).digest()


def _families(features: Features, among: set[Source]) -> list[list[Source]]:
    """The groups of instances that a chain of shared features joins."""
    parent: dict[Hashable, Hashable] = {}

    def root(feature: Hashable) -> Hashable:
        while (above := parent.setdefault(feature, feature)) != feature:
            parent[feature] = parent[above]
            feature = above
        return feature

    sources = [source for source in features if source in among]
    for source in sources:
        for feature in features[source]:
            parent[root(feature)] = root(features[source][0])
    families = defaultdict(list)
    for source in sources:
        families[root(features[source][0])].append(source)
    return list(families.values())


def _stated_sides(study: Study, copies: Features) -> dict[Source, str]:
    """The sides by the blocks' key `split`. Blocks without it take the side that none names."""
    stated = {block.split for block in study.blocks} - {None}
    if not stated:
        return {}
    rest = TRAINING if stated == {TEST} else TEST
    seen: dict[Hashable, tuple[str, int]] = {}
    for number, block in enumerate(study.blocks, start=1):
        for source in block.sources:
            side, first = seen.setdefault(copies[source][0], (block.split or rest, number))
            if side != (block.split or rest):
                blocks = f"[[instances]] blocks {first} and {number}"
                cause = "but one is for training and the other for the test"
                raise InputError(f"key 'split': {blocks} share {source.load().name!r}, {cause}")
    return {source: seen[own[0]][0] for source, own in copies.items()}


def _alternate(
    families: list[list[Source]], sources: list[Source], tuned: Mapping[Variant, list[Source]]
) -> dict[Source, str]:
    """Each family joins the side that has fewer instances of its models and variants so far."""
    kinds = defaultdict(list)
    for variant, own in tuned.items():
        for source in own:
            kinds[source].append((variant, source.problem))
    sides = dict.fromkeys(sources, TEST)
    held: dict[str, Counter[Hashable]] = {TRAINING: Counter(), TEST: Counter()}
    for family in families:
        brought = Counter(kind for source in family for kind in kinds[source])
        missing = {side: sum(not held[side][kind] for kind in brought) for side in held}
        side = min(held, key=lambda s: (-missing[s], sum(held[s][kind] for kind in brought)))
        held[side].update(brought)
        sides |= dict.fromkeys(family, side)
    return sides


def _leaks(sides: Mapping[Source, str], families: list[list[Source]]) -> Iterator[str]:
    mixed = [family for family in families if len({sides[source] for source in family}) > 1]
    if leaked := sum(sides[source] == TEST for family in mixed for source in family):
        yield (
            "Some training and test instances share a generator seed, a file, their points or "
            f"their costs ({counted(leaked, 'test instance')}), so the test may flatter the "
            "tuned parameters. Instances from more seeds or networks would mend that."
        )
