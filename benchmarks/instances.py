"""The sets of instances: public files, and the settings of the papers' built-in studies."""

import re
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from benchmarks.options import Options
from harness.study import load_study
from problems import InputError, Instance, get_problem
from problems.files import read_instance

Loader = Callable[[], Instance]
InstanceSet = Callable[[Options], Sequence[Loader]]


def files(problem: str, format: str, *patterns: str) -> InstanceSet:
    """The public files that match, in the order of their numbers."""

    def loaders(options: Options) -> list[Loader]:
        paths = [path for pattern in patterns for path in options.folder().glob(pattern)]
        if not paths:
            raise InputError(f"{options.folder()}: no file matches {' or '.join(patterns)}")
        paths.sort(key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(6), path.name))
        return [partial(read_instance, path, problem=problem, format=format) for path in paths]

    return loaders


def paper(study: str, problem: str, keep: Callable[[dict[str, Any]], bool]) -> InstanceSet:
    """The instances of a built-in study whose generator settings pass `keep`."""

    def loaders(options: Options) -> list[Loader]:
        sources = [source for source in _sources(study, options.data) if source.problem == problem]
        kept = [source for source in sources if keep(source.settings)]
        if not kept:
            raise LookupError(f"the study {study} no longer has these settings of {problem}")
        if any("network" in source.settings for source in kept):
            options.folder()  # The targets are for the real networks, not the stand-ins.
        return [source.load for source in kept]

    return loaders


@cache
def _sources(study: str, data: Path | None) -> list[Any]:
    return list({run.source.key: run.source for run in load_study(study, data=data).runs}.values())


def generated(problem: str, sizes: Sequence[tuple[int, int]]) -> InstanceSet:
    """The generator's defaults with seed 1, at each (customers, sites)."""
    generate = get_problem(problem).generate
    return lambda _: [partial(generate, customers=n, sites=m, seed=1) for n, m in sizes]


def joined(*sets: InstanceSet) -> InstanceSet:
    return lambda options: [loader for part in sets for loader in part(options)]


def jabbarzadeh(
    scale: str, networks: Sequence[int] = (49, 88, 150), scenarios: Sequence[int] = (20, 40, 60)
) -> InstanceSet:
    """Tables 3 to 5 of Jabbarzadeh et al. (2012)."""
    return paper(
        "jabbarzadeh2012",
        "disruption-profit",
        lambda given: (
            given["scale"] == scale
            and given["network"] in networks
            and given.get("scenarios") in scenarios
            and given.get("lost_sale_cost") is None
        ),
    )


def diabat_largest(seeds: int) -> InstanceSet:
    """250 customers and 200 sites at the seven pairs of weights of Diabat et al. (2015)."""
    return paper(
        "diabat2015",
        "joint-inventory",
        lambda given: given["customers"] == 250 and given["seed"] <= seeds,
    )


def najafi(failure_limit: float, least: int = 0) -> InstanceSet:
    """Table 2 of Najafi-Ghobadi and Sherafati (2022), from `least` nodes up."""
    return paper(
        "najafi2022",
        "fortified-inventory",
        lambda given: (
            given["failure_limit"] == failure_limit
            and given["network"] >= least
            and not any(name.endswith("_factor") for name in given)
        ),
    )


def esfandiari(problem: str, least: int = 0) -> InstanceSet:
    """The sizes of Tables 12 and 13 of Esfandiari et al. (2020), from `least` customers up."""
    return generated(problem, [size for size in _ESFANDIARI[problem] if size[0] >= least])


def mirmajlesi(least: int = 0, most: int = 250) -> InstanceSet:
    """The sizes of Table 7 of Mirmajlesi et al. (2023), from `least` to `most` customers."""
    return paper(
        "mirmajlesi2023",
        "green-network",
        lambda given: (
            given.keys() == {"customers", "sites", "plants", "levels", "seed"}
            and least <= given["customers"] <= most
        ),
    )


_TABLE_12 = [(12, 7), (15, 9), (17, 10), (20, 12), (25, 15), (30, 17), (35, 20), (40, 23)]
_TABLE_13 = [*_TABLE_12, (50, 30)]
_ESFANDIARI = {"hardening": _TABLE_12, "resilience": _TABLE_13, "hardening-resilience": _TABLE_13}

ORLIB = files("uflp", "orlib", "orlib/cap7?.txt", "orlib/cap1[03]?.txt", "orlib/cap[abc].txt")
CAP_ABC = files("uflp", "orlib", "orlib/cap[abc].txt")
MO = files("uflp", "orlib", "ufllib/MO?")
M_STAR = files("uflp", "orlib", "ufllib/M[O-T]?")
KOERKEL_GHOSH = files("uflp", "ufllib", "ufllib/g[as][0-9]*")
GAP = files("uflp", "ufllib", "ufllib/*Gap*")
PMED = files("p-median", "pmed", "pmed/pmed*.txt")
PMED_20 = files("p-median", "pmed", "pmed/pmed?.txt", "pmed/pmed1?.txt", "pmed/pmed20.txt")
HOLMBERG = files("capacitated", "holmberg", "holmberg/p*")
