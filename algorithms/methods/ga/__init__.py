"""The genetic algorithm of Jabbarzadeh, Jalali Naini, Davoudpour and Azad (2012), on DEAP."""

from typing import Annotated, Literal

from annotated_types import Ge, Le

from algorithms.forms import is_searchable
from algorithms.per_model import load
from algorithms.registry import register
from algorithms.run import Run
from problems.parameters import Count, Fraction, Whole

Population = Annotated[int, Ge(2)]
Pressure = Annotated[float, Ge(1), Le(2)]


@register("ga", problems=is_searchable)
def ga(
    run: Run,
    *,
    population: Population = 100,
    generations: Whole = 400,
    crossover: Fraction = 0.95,
    mutation: Fraction = 0.01,
    changes: Count = 1,
    pressure: Pressure | None = None,
    elite: Whole | None = None,
    initial: Literal["nearest", "random", "greedy"] = "nearest",
) -> None:
    """The genetic algorithm of Jabbarzadeh et al. (2012), section 3.2.

    The first four defaults are its Table 2; `generations=0` runs until the budget ends. A mutation
    makes `changes` changes. The first generation opens random sites, and `initial` says where its
    customers go: each to its "nearest" site, to a "random" one, or where a "greedy" search puts
    them. Individuals pair off at random, and the best distinct parents and offspring survive.

    With `pressure`, parents are drawn by linear ranking, and the best expects that many turns. With
    `elite`, the offspring replace all but that many of the best, and `pressure` is 2 unless given.
    """
    if pressure is None and elite is not None:
        pressure = 2.0
    module = load(f"{__name__}.genetic_algorithm")
    settings = module.Settings(
        population, generations, crossover, mutation, changes, pressure, elite, initial
    )
    module.Evolution(run, settings).evolve(patience=None)


def warm_up(run: Run) -> None:
    load(f"{__name__}.genetic_algorithm").Evolution.warm_up(run)
