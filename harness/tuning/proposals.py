"""Has Optuna propose the next values to try, as a pure function of the trials so far."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import ModuleType
from typing import Any

from harness.study.ranges import Interval, Range, finite_values
from problems import InputError

# How often each sampler is asked for one new trial before the next takes over.
GUIDED_ATTEMPTS, RANDOM_ATTEMPTS = 4, 20
MOST_ENUMERATED = 100_000
# A real value is rounded to about a thousandth of its range, so that people can read it.
DIGITS = 3

Values = dict[str, Any]


def import_optuna() -> ModuleType:
    """Optuna, or one message that says how to get it."""
    try:
        import optuna
    except ImportError as error:
        advice = 'install it with: pip install "depotbench[tune]"'
        raise InputError(f"tuning needs Optuna ({error}); {advice}") from None
    return optuna


def propose(
    ranges: Mapping[str, Range], tried: Sequence[Values], ranks: Sequence[int], count: int
) -> list[Values]:
    """`count` sets of values that are not in `tried`, or fewer if the ranges hold no more.

    `ranks` has the place of each trial, from 0 for the best. With fewer than two, or while all
    tie, the values are random. The same arguments give the same values, which is how a tuning
    resumes from its stored runs.
    """
    optuna = import_optuna()
    space = {name: _distribution(optuna, values) for name, values in ranges.items()}
    seed = len(tried)
    with _quiet(optuna):
        random = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed=seed))
        guided = optuna.create_study(
            sampler=optuna.samplers.TPESampler(seed=seed, n_startup_trials=2)
        )
        for values, rank in zip(tried, ranks, strict=False):
            if (point := _encoded(ranges, values)) is not None:
                trial = optuna.trial.create_trial(params=point, distributions=space, value=rank)
                guided.add_trial(trial)
        studies = [guided] * GUIDED_ATTEMPTS * any(ranks) + [random] * RANDOM_ATTEMPTS
        known = list(tried)
        for _ in range(count):
            drawn = (_decoded(ranges, study.ask(space).params) for study in studies)
            candidates = itertools.chain(drawn, _every_point(ranges))
            if (
                new := next((values for values in candidates if values not in known), None)
            ) is None:
                break
            known.append(new)
    return known[len(tried) :]


@contextmanager
def _quiet(optuna: ModuleType) -> Iterator[None]:
    usual = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(usual)


def _distribution(optuna: ModuleType, values: Range) -> Any:
    """Choices go by their positions, since Optuna takes no lists among them."""
    kinds = optuna.distributions
    if not isinstance(values, Interval):
        return kinds.CategoricalDistribution(range(len(values)))
    kind = kinds.IntDistribution if values.whole else kinds.FloatDistribution
    return kind(values.low, values.high, log=values.log)


def _encoded(ranges: Mapping[str, Range], given: Values) -> Values | None:
    """A trial as Optuna knows it. None for defaults that lie outside the ranges."""
    point = {}
    for name, values in ranges.items():
        value = given[name]
        if not isinstance(values, Interval):
            point[name] = values.index(value) if value in values else None
        else:
            is_number = type(value) in ((int,) if values.whole else (int, float))
            point[name] = value if is_number and values.low <= value <= values.high else None
    return None if None in point.values() else point


def _decoded(ranges: Mapping[str, Range], point: Values) -> Values:
    return {
        name: _rounded(point[name], values) if isinstance(values, Interval) else values[point[name]]
        for name, values in ranges.items()
    }


def _rounded(value: float, interval: Interval) -> float:
    if interval.whole:
        return int(value)
    scale = min(interval.high - interval.low, value if interval.log else math.inf)
    value = round(float(value), DIGITS - math.ceil(math.log10(scale)))
    return min(max(value, interval.low), interval.high)


def _every_point(ranges: Mapping[str, Range]) -> Iterator[Values]:
    """All combinations, if there are few."""
    axes = [axis for values in ranges.values() if (axis := finite_values(values)) is not None]
    if len(axes) == len(ranges) and math.prod(map(len, axes)) <= MOST_ENUMERATED:
        for values in itertools.product(*axes):
            yield dict(zip(ranges, values, strict=True))
