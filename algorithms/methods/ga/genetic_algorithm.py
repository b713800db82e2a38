"""The generational loop."""

import itertools
from dataclasses import dataclass

from deap import base, tools
from deap.algorithms import varAnd

from algorithms.methods.ga.individuals import (
    Individual,
    best_distinct,
    cross,
    first_individual,
    mutate,
    select_parents,
)
from algorithms.parameters import Patience, patience_for
from algorithms.run import Run
from algorithms.search.landscape import Design, landscape_of


@dataclass(frozen=True)
class Settings:
    population: int
    generations: int
    crossover: float
    mutation: float
    changes: int
    pressure: float | None  # None: each individual is a parent once.
    elite: int | None  # None: parents and offspring compete for every place.
    initial: str = "random"


class Evolution:
    """One run of the GA. An evaluation is one fitness."""

    # How many generations without a new best end a run that has no other end.
    usual_patience = 400

    def __init__(self, run: Run, settings: Settings) -> None:
        self.run, self.settings = run, settings
        self.form = run._form
        self.landscape = landscape_of(run, self.form, run.rng)
        self.toolbox = base.Toolbox()
        self.toolbox.register("clone", Individual.clone)
        self.toolbox.register("select", select_parents, pressure=settings.pressure, rng=run.rng)
        self.toolbox.register("mate", cross, rng=run.rng)
        self.toolbox.register("mutate", mutate, landscape=self.landscape, changes=settings.changes)

    @classmethod
    def warm_up(cls, run: Run) -> None:
        """Call all the compiled code once: two parents that are sure to mate, and a repair."""
        evolution = cls(run, Settings(2, 1, 1.0, 0.0, 1, 1.0, 0))
        evolution.evolve(patience=None)
        evolution.landscape.perturb(evolution.landscape.blank(), 0)

    def evolve(self, patience: Patience) -> None:
        settings = self.settings
        if settings.generations:
            patience = patience or settings.generations
        most_stalls = patience_for(self.run, patience, self.usual_patience)
        elite = min(settings.elite or 0, settings.population - 1)
        population: list[Individual] = []
        while len(population) < settings.population:
            population.append(self.initial_individual(len(population)))
            if not self._evaluate(population[-1]):
                return
        best, stalls = tools.selBest(population, 1)[0], 0
        for _ in range(settings.generations) if settings.generations else itertools.count():
            parents = self.toolbox.select(population, settings.population - elite)
            offspring = varAnd(parents, self.toolbox, settings.crossover, settings.mutation)
            evaluations = self.run.evaluations
            for child in offspring:
                if not child.fitness.valid and not self._evaluate(child):
                    return
            if settings.elite is None:
                population = best_distinct(offspring + population, settings.population)
            else:
                population = tools.selBest(population, elite) + offspring
            if self.run.evaluations == evaluations:
                self.run.count()  # With rates of 0 nothing is evaluated, yet budgets must end.
            leader = max(population, key=lambda individual: individual.fitness.wvalues)
            best, stalls = (leader, 0) if leader.design.beats(best.design) else (best, stalls + 1)
            if stalls >= most_stalls or self.run.should_stop():
                return

    def initial_individual(self, place: int) -> Individual:
        """A member of the first generation."""
        return first_individual(self.landscape, self.settings.initial)

    def decode(self, design: Design) -> None:
        """Turn a chromosome whose sites keep their rules into an evaluated design."""
        self.landscape.repair(design)

    def _evaluate(self, individual: Individual) -> bool:
        """Give it a fitness. False once the run should stop."""
        design = individual.design
        self.landscape.repair_sites(design)
        self.decode(design)
        individual.fitness.values = design.rank
        self.landscape.offer(design)
        self.run.count()
        return not self.run.should_stop()
