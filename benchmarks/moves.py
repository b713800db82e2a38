"""How fast plain Python evaluates moves through `Run.search`."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from statistics import geometric_mean

from algorithms import Neighbourhood, Run, SearchSolution, clock
from benchmarks import instances as sets
from benchmarks.options import Options
from benchmarks.tables import Table, figure, verdict
from problems import Instance, get_problem

SINGLE_TARGET, BATCH_TARGET = 30, 0.5
# Each side of a ratio is timed in this many turns of this many seconds, and its best counts.
TURNS, TURN = 3, 0.1

# The largest size of each paper, and a size of the public files for the classics.
SETS = {
    "uflp": sets.generated("uflp", [(1000, 100)]),
    "p-median": sets.generated("p-median", [(500, 500)]),
    "capacitated": sets.generated("capacitated", [(200, 30)]),
    "disruption-profit": sets.generated("disruption-profit", [(150, 150)]),
    "joint-inventory": sets.generated("joint-inventory", [(250, 200)]),
    "fortified-inventory": sets.generated("fortified-inventory", [(88, 88)]),
    "hardening": sets.esfandiari("hardening", 40),
    "resilience": sets.esfandiari("resilience", 50),
    "hardening-resilience": sets.esfandiari("hardening-resilience", 50),
    "green-network": sets.mirmajlesi(250),
}
# On these the built-in descent makes the best move of a full scan, exactly as a batch can.
SAME_DESCENT = {
    "uflp": [(100, 100), (1000, 100), (1000, 1000)],
    "p-median": [(100, 100), (500, 500), (900, 900)],
}


def measure(options: Options) -> Iterator[Table]:
    instances = {name: found(options)[0]() for name, found in SETS.items() if options.wants(name)}
    yield _single_moves(instances)
    yield _descents(options)
    yield _scans(instances)


def _single_moves(instances: dict[str, Instance]) -> Table:
    table = Table(
        "Single moves",
        "Moves evaluated in a second at a local optimum, one at a time in a Python loop. The "
        "baseline calls `complete` and `submit` for each swap of two sites. The toolkit calls "
        "`objective_value_increment` on `random_moves_without_replacement`, for all kinds of move "
        f"and for swaps alone. The target for all kinds is a geometric mean of {SINGLE_TARGET}.",
        ["model", "size", "baseline", "all kinds", "times faster", "swaps", "times faster"],
    )
    ratios = []
    for name, instance in instances.items():
        run = Run(instance, seed=1)
        problem, solution = run.search(), _local_optimum(run)
        nears = problem.local_neighbourhood(), problem.local_neighbourhood("swap")
        baseline, *rates = _rates(
            partial(_complete_and_submit, run, solution),
            *(partial(_evaluate_singly, near, solution) for near in nears),
        )
        ratios.append([rate / baseline for rate in rates])
        cells = baseline, rates[0], ratios[-1][0], rates[1], ratios[-1][1]
        table.rows.append([name, _size(instance), *map(figure, cells)])
    if ratios:
        every, swaps = map(geometric_mean, zip(*ratios, strict=True))
        mean = f"geometric mean; met: {verdict(every >= SINGLE_TARGET)}"
        table.rows.append([mean, "", "", "", figure(every), "", figure(swaps)])
    return table


def _descents(options: Options) -> Table:
    table = Table(
        "Batches against the built-in descent",
        "Steepest descents from the same 10 random solutions: by `evaluate`, `argmin` and "
        "`apply_move` in Python, and by the compiled descent of `local-search`. Both scan the same "
        f"moves. The target is {BATCH_TARGET:g} of the built-in speed.",
        ["model", "size", "batches, descents a second", "built in", "ratio", "met"],
    )
    chosen = [(name, size) for name in SAME_DESCENT for size in SAME_DESCENT[name]]
    for name, (customers, sites) in (pair for pair in chosen if options.wants(pair[0])):
        instance = get_problem(name).generate(customers=customers, sites=sites, seed=1)
        problem = Run(instance, seed=1).search()
        starts = [start for _ in range(10) if (start := problem.random_solution())]
        batches, built_in = _rates(
            partial(
                _descend_all, partial(_steepest_descent, problem.local_neighbourhood()), starts
            ),
            partial(_descend_all, partial(problem.descend, exhaustive=False), starts),
        )
        cells = map(figure, (batches, built_in, batches / built_in))
        table.rows.append(
            [name, _size(instance), *cells, verdict(batches >= BATCH_TARGET * built_in)]
        )
    return table


def _scans(instances: dict[str, Instance]) -> Table:
    table = Table(
        "Batches on every model",
        "One `evaluate` of the whole neighbourhood of a local optimum, beside the time in which "
        "the built-in descent finds that it cannot improve that solution. Beyond the first two "
        "models these are not the same work: a batch gives every increment exactly, while the "
        "descent skips unpromising moves, and on some models goes by linear estimates.",
        ["model", "feasible moves", "moves a second", "ms a batch", "ms a descent", "ratio"],
    )
    for name, instance in instances.items():
        run = Run(instance, seed=1)
        problem, solution = run.search(), _local_optimum(run)
        near = problem.local_neighbourhood()
        moves = len(near.evaluate(solution))
        batches, built_in = _rates(
            partial(_descend_all, near.evaluate, [solution]),
            partial(_descend_all, partial(problem.descend, exhaustive=False), [solution]),
        )
        cells = moves, moves * batches, 1000 / batches, 1000 / built_in, batches / built_in
        table.rows.append([name, *map(figure, cells)])
    return table


def _rates(*tasks: Callable[[], int]) -> list[float]:
    """Units of work a second for each task, which returns the units that it did."""
    clock.exclude_compilation()
    rates = [0.0] * len(tasks)
    for _ in range(TURNS):
        for place, task in enumerate(tasks):
            started, done = clock.now(), 0
            while clock.now() < started + TURN:
                done += task()
            rates[place] = max(rates[place], done / (clock.now() - started))
    return rates


def _local_optimum(run: Run) -> SearchSolution:
    solution = run.search().heuristic_solution()
    if solution is None:
        raise LookupError(f"no solution of {run.instance.name} was found")
    return run.search().descend(solution)


def _complete_and_submit(run: Run, solution: SearchSolution, swaps: int = 20) -> int:
    chosen = solution.to_solution()
    closed = sorted(set(range(run.instance.sites)).difference(chosen.open))
    for leaving, entering in zip(
        *(run.rng.choice(s, swaps) for s in (chosen.open, closed)), strict=True
    ):
        protected = (
            {*chosen.protected, entering} if leaving in chosen.protected else chosen.protected
        )
        if neighbour := run.complete({*chosen.open, entering} - {leaving}, protected):
            run.submit(neighbour)
    return swaps


def _evaluate_singly(near: Neighbourhood, solution: SearchSolution) -> int:
    moves = islice(near.random_moves_without_replacement(solution), 20_000)
    return len([move.objective_value_increment(solution) for move in moves])


def _descend_all(work: Callable[[SearchSolution], object], starts: list[SearchSolution]) -> int:
    for start in starts:
        work(start.copy_solution())
    return len(starts)


def _steepest_descent(near: Neighbourhood, solution: SearchSolution) -> None:
    while True:
        batch = near.evaluate(solution)
        best = int(batch.increment.argmin())
        if batch.increment[best] >= 0:
            return
        batch[best].apply_move(solution)


def _size(instance: Instance) -> str:
    return f"{instance.customers} × {instance.sites}"
