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
    pressure: Pressure = 2.0,
    elite: Whole | None = None,
    initial: Literal["nearest", "random", "greedy"] = "nearest",
) -> None:
    """The genetic algorithm of Jabbarzadeh et al. (2012), section 3.2.

    The first four defaults are its Table 2; `generations=0` runs until the budget ends. The rest
    are ours. A mutation makes `changes` changes. Under linear ranking, the best individual expects
    to be a parent `pressure` times. The best distinct individuals of parents and offspring
    survive; if `elite` is given, the offspring instead replace all but that many of the best. The
    first generation opens random sites, and `initial` says where its customers go: each to its
    "nearest" site, to a "random" one, or where a "greedy" search puts them.
    """
    module = load(f"{__name__}.genetic_algorithm")
    settings = module.Settings(
        population, generations, crossover, mutation, changes, pressure, elite, initial
    )
    module.Evolution(run, settings).evolve(patience=None)


def warm_up(run: Run) -> None:
    load(f"{__name__}.genetic_algorithm").Evolution.warm_up(run)
