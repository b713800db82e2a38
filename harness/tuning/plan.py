"""What a tuning will do: which variants it tunes, on which instances, with how many trials."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from algorithms.registry import Algorithm
from harness.report.cells import listed
from harness.study import Study
from harness.study.names import distinct
from harness.study.reading import check_run_count
from harness.study.sources import Source
from harness.study.variants import Variant
from harness.tuning.instance_split import TEST, TRAINING, Split, split_instances
from harness.tuning.trials import Tuner
from problems import InputError, get_problem
from problems.errors import brief

TRIALS = 30


@dataclass(frozen=True)
class TuningPlan:
    """`names` and `instances` cover all the study's variants, and `tuners` those with ranges."""

    study: Study
    trials: int
    split: Split
    names: dict[Variant, str]
    instances: dict[Variant, list[Source]]
    tuners: list[Tuner]

    @property
    def warnings(self) -> list[str]:
        """Whatever makes the comparison of the tuned algorithms less than fair."""
        found = list(self.split.warnings)
        if len({repr(tuner.default.all_limits) for tuner in self.tuners}) > 1:
            found.append("The tuned algorithms have different limits, so their budgets differ.")
        if untuned := [name for variant, name in self.names.items() if not variant.ranges]:
            found.append(f"Not tuned, for want of a key 'tune': {listed(untuned)}.")
        return found

    def training_runs(self, tuner: Tuner) -> int:
        """The most runs that the trials of `tuner` take."""
        return self.trials * len(tuner.training) * len(tuner.default.seeds)


def plan_tuning(study: Study, trials: int | None) -> TuningPlan:
    """Check all that can be checked before the first run, and split the instances."""
    trials = TRIALS if trials is None else trials
    if isinstance(trials, bool) or not isinstance(trials, int) or trials < 1:
        raise InputError(f"trials must be a whole number of at least 1, not {brief(trials)}")
    chosen: dict[Variant, dict[Source, None]] = defaultdict(dict)
    for block in study.blocks:
        for variant in block.variants:
            chosen[variant] |= dict.fromkeys(block.sources)
    instances = {variant: list(sources) for variant, sources in chosen.items()}
    names = _names(list(instances))
    tuned = {v: _solvable(v, sources) for v, sources in instances.items() if v.ranges}
    if not tuned:
        example = 'tune = { population = "20..200" }'
        raise InputError(f"no [[algorithms]] block has ranges to tune; add some, as in {example}")
    split = split_instances(study, tuned)
    tuners = [
        Tuner(names[variant], variant, split.of(TRAINING, own), split.of(TEST, own))
        for variant, own in tuned.items()
    ]
    plan = TuningPlan(study, trials, split, names, instances, tuners)
    check_run_count(sum(map(plan.training_runs, tuners)))
    return plan


def _names(variants: list[Variant]) -> dict[Variant, str]:
    """Labels without the tuned parameters, which differ even where two blocks start alike."""
    keys = Counter(variant.key for variant in variants)
    things = [
        (
            v.block if v.ranges or keys[v.key] > 1 else v.label,
            {name: value for name, value in v.params.items() if name not in v.ranges}
            | v.all_limits,
        )
        for v in variants
    ]
    return dict(zip(variants, distinct(things), strict=True))


def _solvable(variant: Variant, sources: list[Source]) -> list[Source]:
    algorithm = variant.algorithm
    if not isinstance(algorithm, Algorithm):
        return sources
    if own := [source for source in sources if algorithm.supports(get_problem(source.problem))]:
        return own
    raise InputError(f"{variant.label} solves none of the study's models, so it cannot be tuned")
