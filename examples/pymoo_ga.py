"""pymoo's genetic algorithm, with the suite's operators. It needs `pip install pymoo`.

depotbench solve INSTANCE --plugin examples/pymoo_ga.py -a pymoo-ga
"""

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import ElementwiseProblem

from depotbench import Run, register


class Network(ElementwiseProblem):
    """Its one variable is a whole solution of `run.search()`."""

    def __init__(self, run: Run) -> None:
        super().__init__(n_var=1, n_obj=1, vtype=object)
        self.search = run.search()

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = x[0].objective_value()


class Cross(Crossover):
    def _do(self, problem, X, **kwargs):
        pairs = zip(X[0, :, 0], X[1, :, 0], strict=True)
        return np.array([[[problem.search.crossover(a, b)] for a, b in pairs]])


class Mutate(Mutation):
    def _do(self, problem, X, **kwargs):
        return np.array([[problem.search.mutate(x[0].copy_solution())] for x in X])


@register("pymoo-ga")
def evolve(run: Run, *, population: int = 40, generations: int = 100) -> None:
    """pymoo's GA on solutions of `run.search()`."""
    solutions = [run.search().random_solution() for _ in range(population)]
    if None in solutions:
        return
    ga = GA(
        pop_size=population,
        sampling=np.array([[solution] for solution in solutions]),
        crossover=Cross(n_parents=2, n_offsprings=1),
        mutation=Mutate(prob=0.3),
        eliminate_duplicates=False,
    )
    ga.setup(Network(run), termination=("n_gen", generations), seed=int(run.rng.integers(2**31)))
    while ga.has_next() and not run.should_stop():
        ga.next()
        run.submit(ga.opt[0].X[0])
