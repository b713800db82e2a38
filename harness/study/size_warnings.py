"""Says, before a study is run, whether it is too small for any test to find a difference."""

from collections import defaultdict

from algorithms.registry import Algorithm
from harness.report.sample_size import LEVEL, fewest_instances
from harness.study.runs import Study
from problems import get_problem
from problems.errors import listed


def size_warnings(study: Study) -> list[str]:
    """A sentence for the models on which no two algorithms could differ significantly."""
    tried: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for run in study.runs:
        algorithm, problem = run.variant.algorithm, run.source.problem
        is_known = run.variant.label in tried[problem]
        if (
            is_known
            or not isinstance(algorithm, Algorithm)
            or algorithm.supports(get_problem(problem))
        ):
            tried[problem][run.variant.label].add(run.source.key)
    too_small = defaultdict(list)
    for problem, instances in tried.items():
        if len(instances) < 2:
            continue
        shared = len(set.intersection(*instances.values()))
        needed = fewest_instances(len(instances), control=study.report.control in instances)
        if shared < needed:
            too_small[len(instances), needed, shared].append(problem)
    return [
        f"The study is too small for any difference on {listed(problems)} to be significant at "
        f"the {LEVEL:.0%} level. Testing {algorithms} algorithms takes at least {needed} instances "
        f"of a model that all of them run on, and it has {shared}. More seeds do not help."
        for (algorithms, needed, shared), problems in too_small.items()
    ]
