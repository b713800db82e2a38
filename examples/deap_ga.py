"""A genetic algorithm in DEAP, with the suite's operators. It runs on every built-in model.

depotbench solve INSTANCE --plugin examples/deap_ga.py -a deap-ga
"""

from deap import base, tools
from deap.algorithms import varOr

from depotbench import Run, SearchSolution, register


class Cost(base.Fitness):
    weights = (-1.0,)


class Individual:
    def __init__(self, solution: SearchSolution) -> None:
        self.solution, self.fitness = solution, Cost((solution.objective_value(),))


@register("deap-ga")
def evolve(run: Run, *, population: int = 40, generations: int = 100) -> None:
    """DEAP's variation and tournaments on solutions of `run.search()`."""
    problem = run.search()
    solutions = [problem.random_solution() for _ in range(population)]
    parents = [Individual(solution) for solution in solutions if solution is not None]
    if len(parents) < 2:
        return
    toolbox = base.Toolbox()
    toolbox.register(
        "mate", lambda a, b: (Individual(problem.crossover(a.solution, b.solution)), b)
    )
    toolbox.register("mutate", lambda a: (Individual(problem.mutate(a.solution)),))
    for _ in range(generations):
        children = varOr(parents, toolbox, population, cxpb=0.7, mutpb=0.3)
        for child in children:  # DEAP clears the fitness of a child.
            child.fitness.values = (child.solution.objective_value(),)
        everyone = parents + children
        parents = tools.selBest(everyone, 1) + tools.selTournament(everyone, population - 1, 2)
        run.submit(parents[0].solution)
        if run.should_stop():
            return
