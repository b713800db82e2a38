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
    changes: Count = 3,
    pressure: Pressure = 2.0,
    elite: Whole = 1,
    initial: Literal["random", "greedy"] = "random",
) -> None:
    """The genetic algorithm of Jabbarzadeh et al. (2012), section 3.2.

    The first four defaults are its Table 2; `generations=0` runs until the budget ends. The rest
    are ours: the `changes` in a mutation, how many offspring the best expects under linear
    ranking (`pressure`), how many of the best survive unchanged (`elite`), and whether the first
    generation assigns its customers to its random sites at random or greedily (`initial`).
    """
    module = load(f"{__name__}.genetic_algorithm")
    settings = module.Settings(
        population, generations, crossover, mutation, changes, pressure, elite, initial
    )
    module.Evolution(run, settings).evolve(patience=None)


def warm_up(run: Run) -> None:
    load(f"{__name__}.genetic_algorithm").Evolution.warm_up(run)
