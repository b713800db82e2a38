"""The genetic algorithm with local search on its offspring."""

from algorithms.forms import is_searchable
from algorithms.methods.ga import Population, Pressure
from algorithms.parameters import Patience
from algorithms.per_model import load
from algorithms.registry import register
from algorithms.run import Run
from problems.parameters import Count, Fraction, Whole


@register("memetic", problems=is_searchable)
def memetic(
    run: Run,
    *,
    population: Population = 20,
    generations: Whole = 0,
    crossover: Fraction = 0.95,
    mutation: Fraction = 0.1,
    changes: Count = 3,
    pressure: Pressure = 1.8,
    elite: Whole = 2,
    patience: Patience = None,
) -> None:
    """The genetic algorithm, with each offspring taken to a local optimum.

    The parameters are those of `ga`. It ends after `patience` generations without a new best: by
    default never if the run has a budget, and 10 if it has none.
    """
    module = load(f"{__name__}.memetic_algorithm")
    settings = load("algorithms.methods.ga.genetic_algorithm").Settings(
        population, generations, crossover, mutation, changes, pressure, elite
    )
    module.Memetic(run, settings).evolve(patience)


def warm_up(run: Run) -> None:
    load(f"{__name__}.memetic_algorithm").Memetic.warm_up(run)
