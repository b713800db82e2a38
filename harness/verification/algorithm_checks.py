"""What an algorithm must get right. Its runs are contained and refereed as in a study."""

from collections.abc import Iterator, Sequence
from functools import partial

from algorithms.registry import Algorithm
from harness.records import FAILURES, Record
from harness.runner.dispatch import perform
from harness.runner.plan import describe
from harness.runner.pools import choose_pool
from harness.study import RunSpec
from harness.study.schema import Budget
from harness.study.sources import Source
from harness.study.variants import make_variant
from harness.verification.cases import Case, larger_instance, small_cases
from harness.verification.finding import Finding, finding
from problems import Instance, Problem
from problems.errors import located
from problems.gaps import contradicts

Pair = tuple[Algorithm, Problem]
Trial = tuple[Instance, Budget]

TIMED = Budget(time_limit=0.5)
LATE_SECONDS = 1.5
SMALL = Budget(time_limit=1, evaluations=200)
COUNTED = Budget(evaluations=10)
PATIENCE_SECONDS = 10

_ON_TIME = "stops on time"
_REPEATS = "the same seed gives the same result"
_ADVICE = {
    "invalid": "Submit only feasible solutions; run.complete(sites) makes one.",
    "crashed": "Fix this error.",
    "timeout": "Call run.should_stop() in every loop, and return when it is true.",
    "out-of-memory": "Use less memory.",
}


def check_algorithms(pairs: Sequence[Pair], jobs: int | None) -> list[Finding]:
    """An algorithm that has to be killed is spared the other checks, which would be slow."""
    timed = _run([(pair, [(larger_instance(pair[1]), TIMED)]) for pair in pairs], jobs)
    trials = [
        (pair, [] if record.status == "timeout" else _trials(pair[1]))
        for pair, (record,) in zip(pairs, timed, strict=True)
    ]
    found: list[Finding] = []
    for (algorithm, problem), (first,), rest in zip(pairs, timed, _run(trials, jobs), strict=True):
        found += _findings(algorithm.name, problem, first, rest)
    return found


def _trials(problem: Problem) -> list[Trial]:
    repeated = [(larger_instance(problem), COUNTED)] * 2
    return [*repeated, *((case.instance, SMALL) for case in small_cases(problem))]


def _run(work: Sequence[tuple[Pair, list[Trial]]], jobs: int | None) -> list[list[Record]]:
    groups = [
        [_spec(f"{number}/{at}", pair, *trial) for at, trial in enumerate(trials)]
        for number, (pair, trials) in enumerate(work)
    ]
    runs = [run for group in groups for run in group]
    infos = {run.source.key: describe(run.source.load(), {}, mapped=False) for run in runs}
    records = perform(runs, infos, choose_pool(jobs, None), patience=PATIENCE_SECONDS)
    by_key = {record.key: record for record in records}
    return [[by_key[run.key] for run in group] for group in groups]


def _spec(key: str, pair: Pair, instance: Instance, budget: Budget) -> RunSpec:
    with located(f"algorithm {pair[0].name!r}"):
        variant = make_variant(pair[0], {}, budget)
    return RunSpec(Source(key, pair[1].name, lambda: instance), variant, 1)


def _findings(name: str, problem: Problem, timed: Record, rest: list[Record]) -> Iterator[Finding]:
    result = partial(finding, name, problem.name)
    if rest and all(record.status == "unsupported" for record in [timed, *rest]):
        yield Finding(name, problem.name, "takes the model", "skipped", timed.message)
        return
    yield result(_ON_TIME, _lateness(timed))
    if not rest:
        return
    first, again, *small = rest
    solved = list(zip(small, small_cases(problem), strict=True))
    ended = [record for record in (first, again) if record.status != "timeout"]
    yield result("gives feasible solutions", _failure([*small, timed, *ended]))
    yield result("proves no false bound", _false_bound(problem, solved, [timed, first, again]))
    if len(ended) < 2:
        cause = f"It did not stop at a budget of {COUNTED.evaluations} evaluations."
        yield Finding(name, problem.name, _REPEATS, "skipped", f"{cause} {_ADVICE['timeout']}")
    else:
        yield result(_REPEATS, _difference(first, again))


def _lateness(record: Record) -> str | None:
    if record.status != "timeout" and record.seconds <= LATE_SECONDS:
        return None
    return f"It ran {record.seconds:.1f} s on a limit of {TIMED.time_limit} s. {_ADVICE['timeout']}"


def _failure(records: list[Record]) -> str | None:
    for record in records:
        if record.status in FAILURES:
            ending = f"On {record.instance.name} the run ended as {record.status}:"
            return f"{ending}\n{record.message.strip()}\n{_ADVICE[record.status]}"
    if all(record.solution is None for record in records):
        return "It found no solution on any case. Hand each one in with run.submit(solution)."
    return None


def _false_bound(
    problem: Problem, solved: list[tuple[Record, Case]], larger: list[Record]
) -> str | None:
    """Each bound against the optimum, or on the larger instance against the best solution."""
    known = [(record, case.optimum, "the optimum is") for record, case in solved]
    if objectives := [record.objective for record in larger if record.objective is not None]:
        best = min(objectives, key=lambda objective: problem.sign * objective)
        known += [(record, best, "a solution has") for record in larger]
    side = "below" if problem.sense == "min" else "above"
    for record, value, what in known:
        truth = f"on {record.instance.name}, but {what} {value:.10g}."
        if record.status == "infeasible":
            return f"It proved that no solution exists {truth} Without a proof, just return."
        if record.bound is not None and contradicts(value, record.bound, problem.sign):
            advice = f"A bound lies at or {side} the optimum. For an estimate, use run.claim."
            return f"It proved a bound of {record.bound:.10g} {truth}\n{advice}"
    return None


def _difference(first: Record, again: Record) -> str | None:
    one, other = (
        (record.solution, [(kind, value) for kind, _, value in record.trace][:1], record.bound)
        for record in (first, again)
    )
    if one == other:
        return None
    return (
        f"Two runs with seed 1 differed on {first.instance.name}. Draw random numbers only from "
        "run.rng, keep no state between runs, and let no decision depend on the clock."
    )
