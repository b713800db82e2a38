"""An algorithm with its parameters and limits."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from algorithms.outcome import Limits
from algorithms.registry import Algorithm, get_algorithm
from harness.digests import digest
from harness.fingerprints import algorithm_digest
from harness.programs.command import Program, make_program
from harness.study.grids import Grid, words
from harness.study.names import distinct
from harness.study.ranges import Range, check_ranges, read_ranges
from harness.study.schema import AlgorithmsBlock, Budget, plain
from problems import InputError
from problems.errors import located
from problems.reserved_names import check_unreserved


@dataclass(frozen=True, eq=False)
class Variant:
    """`seeds` is (None,) for a deterministic algorithm. `key` covers all but labels and seeds.

    `block` is the label, or else the name, of its [[algorithms]] block, and `table` is that block.
    `ranges` are its key `tune`, and `remake` gives the block's variant with other parameters.
    """

    key: str
    label: str
    algorithm: Algorithm | Program
    params: dict[str, Any]
    limits: Limits
    memory_limit_mb: float | None
    seeds: tuple[int | None, ...]
    block: str = ""
    table: AlgorithmsBlock | None = None
    ranges: dict[str, Range] = field(default_factory=dict)
    remake: Callable[[dict[str, Any]], "Variant"] | None = None

    @property
    def all_limits(self) -> dict[str, Any]:
        return asdict(self.limits) | {"memory_limit_mb": self.memory_limit_mb}


def variants_of(
    block: AlgorithmsBlock, study: Budget, folder: Path
) -> tuple[int, Iterator[Variant]]:
    """How many runs the block asks for on an instance, and its variants, made on demand.

    Its paths start at `folder`.
    """
    own = {key.name: getattr(block, key.name) for key in fields(Budget)}
    budget = replace(study, **{key: value for key, value in own.items() if value is not None})
    seeds: tuple[int | None, ...] = tuple(dict.fromkeys(budget.seeds or [0]))
    algorithm = None
    if block.command:
        check_unreserved("algorithm", block.name)
        folder = folder / Path(block.folder or "").expanduser()
        if not folder.is_dir():
            raise InputError(f"key 'folder': {folder} is no folder")
        grid = Grid(block.params, None)
        make = partial(_program_variant, block, folder, budget=budget)
    elif block.folder:
        raise InputError("key 'folder' goes with 'command'")
    else:
        algorithm = get_algorithm(block.name)
        seeds = (None,) if algorithm.deterministic else seeds
        grid = Grid(block.params, algorithm.function)
        make = partial(make_variant, algorithm, budget=budget, code=algorithm_digest(algorithm))

    with located("key 'tune'"):
        if crossed := [name for name in grid.crossed if name in block.tune]:
            raise InputError(f"parameter {crossed[0]!r} is tuned, so give it one value in 'params'")
        ranges = read_ranges(block.tune, next(iter(grid)), algorithm)

    def variant(params: dict[str, Any]) -> Variant:
        shown = {k: v for k, v in params.items() if not block.label or k in grid.crossed}
        name = block.label or block.name
        label = f"{name} {words(shown)}".strip()
        return replace(make(params), label=label, seeds=seeds, block=name, table=block)

    def tunable(params: dict[str, Any]) -> Variant:
        made = variant(params)
        with located("key 'tune'"):
            check_ranges(ranges, params, make)
        return replace(made, ranges=ranges, remake=variant)

    return grid.size * len(seeds), map(tunable if ranges else variant, grid)


def make_variant(
    algorithm: Algorithm, params: dict[str, Any], budget: Budget, code: str = ""
) -> Variant:
    """One variant, checked. `code` is the digest of the algorithm's source."""
    checked, defaults = plain(algorithm.check_params(params)), plain(algorithm.defaults)
    changed = {
        k: v for k, v in checked.items() if k not in defaults or repr(v) != repr(defaults[k])
    }
    limits, memory = _limits(budget), budget.memory_limit_mb
    key = digest([algorithm.name, code, repr(sorted(changed.items())), asdict(limits), memory])
    return Variant(key, algorithm.name, algorithm, params, limits, memory, (None,))


def _program_variant(
    block: AlgorithmsBlock, folder: Path, params: dict[str, Any], budget: Budget
) -> Variant:
    limits, memory = _limits(budget), budget.memory_limit_mb
    program = make_program(block.name, block.command or (), folder, params, limits)
    key = digest([block.name, program.digest, asdict(limits), memory])
    return Variant(key, block.name, program, params, limits, memory, (None,))


def _limits(budget: Budget) -> Limits:
    limits = Limits(time_limit=budget.time_limit, evaluations=budget.evaluations)
    return limits if budget.gap is None else replace(limits, gap=budget.gap)


def with_distinct_labels(variants: list[Variant]) -> list[Variant]:
    """Where different variants share a label, each gets what sets it apart."""
    traits = {(v.label, v.key): v.params | v.all_limits for v in variants}
    names = distinct([(label, own) for (label, _), own in traits.items()])
    labels = dict(zip(traits, names, strict=True))
    return [replace(v, label=labels[v.label, v.key]) for v in variants]
