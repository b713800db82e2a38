"""Says in words which algorithm did better, by how much, and how sure that is."""

from dataclasses import dataclass

import numpy as np

from harness.report import cells
from harness.report.anytime import TARGET
from harness.report.cells import counted, listed, percent
from harness.report.comparisons import CRITERIA, Comparison, Criterion
from harness.report.sample_size import LEVEL, fewest_instances
from harness.report.statistics import FEWEST_INSTANCES, Ranking
from problems.referee import TOLERANCE

# How to say that one algorithm beat another.
ADVANTAGES: dict[Criterion, str] = {
    "quality": "found significantly better solutions",
    "time_to_target": "reached the target significantly sooner",
}


@dataclass(frozen=True)
class Conclusion:
    """A headline, and the (topic, sentence) pairs that support it."""

    headline: str
    points: list[tuple[str, str]]


def draw_conclusion(comparison: Comparison) -> Conclusion:
    """What the runs of a comparison show."""
    points = [("Proof", _proof(comparison))]
    if comparison.attempts["objective"].isna().all():
        return Conclusion("No run found a solution.", points if comparison.labels else [])
    if comparison.deviations.empty:
        return Conclusion("No solved instance was tried by every algorithm: no ranking.", points)
    points = [("Quality", _quality(comparison)), ("Speed", _speed(comparison)), *points]
    if budget := _budget_used(comparison):
        points.append(("Budget", budget))
    if len(comparison.labels) == 1:
        only = comparison.labels[0]
        return Conclusion(f"Only {only} ran, so there is nothing to compare.", points)
    points += [("Tests", _tests(comparison)), ("Basis", describe_basis(comparison))]
    return Conclusion(_headline(comparison), points)


def _headline(comparison: Comparison) -> str:
    ranking = comparison.ranking()
    if (comparison.deviations.nunique(axis=1) == 1).all():
        equal = "All algorithms found equally good solutions"
        if sooner := _advantage(comparison, "time_to_target"):
            return f"{equal}. {sooner}"
        medians = comparison.target_times.median()
        first = f"; {medians.idxmin()} had the best median time" if medians.nunique() > 1 else ""
        return f"{equal}{first}."
    if ranking is None:
        means = comparison.deviations.mean()
        leaders = list(means.index[np.isclose(means, means.min(), rtol=1e-9, atol=0)])
        return f"{listed(leaders)} found the best solutions, on too few instances to test."
    if better := _advantage(comparison, "quality"):
        return better
    level = f"{listed(_leaders(ranking))} ranked first, but the lead is not significant."
    if comparison.has_control:
        level = f"No algorithm differs significantly from {comparison.control} in final quality."
    return f"{level} {_advantage(comparison, 'time_to_target')}".strip()


def _leaders(ranking: Ranking) -> list[str]:
    return [name for name, rank in ranking.ranks.items() if rank == min(ranking.ranks.values())]


def _advantage(comparison: Comparison, criterion: Criterion) -> str:
    """Whom the control or the leaders beat, and who beat the control. Empty if nobody."""
    ranking = comparison.ranking(criterion)
    if ranking is None:
        return ""
    top = [str(comparison.control)] if comparison.has_control else _leaders(ranking)
    others = [name for name in ranking.ranks if name not in top]
    beaten = [name for name in others if all(ranking.beats(leader, name) for leader in top)]
    ahead = [name for name in others if all(ranking.beats(name, leader) for leader in top)]
    level = [name for name in others if name not in beaten + ahead]
    sentences = []
    if ahead:
        sentences.append(f"{listed(ahead)} {ADVANTAGES[criterion]} than {listed(top)}.")
    if beaten:
        whom = f"all {len(beaten)} others" if len(others) == len(beaten) > 3 else listed(beaten)
        but = f", but not than {listed(level)}" if level else ""
        sentences.append(f"{listed(top)} {ADVANTAGES[criterion]} than {whom}{but}.")
    return " ".join(sentences)


def _quality(comparison: Comparison) -> str:
    means = comparison.deviations.mean().sort_values(kind="stable")
    values = [f"{label} {percent(mean).text}" for label, mean in means.items()]
    basis = ", on cost" if comparison.on_cost else ""
    text = f"Mean deviation from the best known value{basis}: {listed(values, 10)}."
    if empty := int(comparison.shared["objective"].isna().sum()):
        text += f" This counts {counted(empty, 'run')} without a solution as 100% or more."
    return text


def _budget_used(comparison: Comparison) -> str:
    used = comparison.attempts.groupby("label", sort=False)["budget_used"].mean().dropna()
    shares = [f"{label} {cells.share(mean).text}" for label, mean in used.items()]
    return f"Mean share of its budget that a run used: {listed(shares, 10)}." if shares else ""


def _speed(comparison: Comparison) -> str:
    times = comparison.target_times
    reached, medians = np.isfinite(times).sum(), times.median()
    order = sorted(comparison.labels, key=lambda label: (medians[label], -reached[label]))
    fast = [f"{a} {cells.number(medians[a]).text} s" for a in order if np.isfinite(medians[a])]
    slow = [f"{a} ({reached[a]} of {len(times)})" for a in order if not np.isfinite(medians[a])]
    goal = f"within {TARGET:.1%} of the best known value"
    sentences = [f"Median time to come {goal}: {listed(fast, 10)}."] if fast else []
    if slow:
        where = "there" if fast else goal
        sentences.append(f"Got {where} on half of the instances or fewer: {listed(slow, 10)}.")
    return " ".join(sentences)


def _proof(comparison: Comparison) -> str:
    runs = comparison.attempts
    instances = counted(runs["digest"].nunique(), "instance")
    sentences = []
    if len(optimal := runs[runs["status"] == "optimal"]):
        provers = optimal.groupby("label", sort=False)["digest"].nunique()
        each = listed([f"{label} {number}" for label, number in provers.items()])
        sentences.append(f"Proved optimal: {optimal['digest'].nunique()} of {instances} ({each}).")
    if infeasible := runs.loc[runs["status"] == "infeasible", "digest"].nunique():
        sentences.append(f"Proved infeasible: {infeasible} of {instances}.")
    gaps = runs.groupby("digest")["gap_to_best_bound"].min().dropna()
    if gaps.max() > TOLERANCE:
        widest = f"the best solution is within {percent(gaps.max()).text} of the optimum"
        sentences.append(f"On the {counted(len(gaps), 'instance')} with a proved bound, {widest}.")
    elif len(gaps) > optimal["digest"].nunique():
        sentences.append(f"With the bounds of other runs, {len(gaps)} of {instances} are proved.")
    return " ".join(sentences) or "No run has a proved gap."


def _tests(comparison: Comparison) -> str:
    have = len(comparison.deviations)
    needed = fewest_instances(len(comparison.labels), control=comparison.has_control)
    if have < FEWEST_INSTANCES:
        return (
            f"Too few instances for a test: there {'is' if have == 1 else 'are'} {have}, and it "
            f"needs {needed}. More seeds do not help, since the unit is the instance."
        )
    counts = [
        f"{sum(pair.significant for pair in ranking.pairs)} of {len(ranking.pairs)} in {words}"
        for criterion, words in CRITERIA.items()
        if (ranking := comparison.ranking(criterion))
    ]
    who = f"Algorithms that differ from {comparison.control}"
    text = (
        f"{who if comparison.has_control else 'Pairs that differ'} at the {LEVEL:.0%} level, by "
        f"Wilcoxon's test with Holm's correction: {listed(counts)}."
    )
    if have < needed:
        text += f" With so many algorithms, no pair could on fewer than {needed} instances."
    return text


def describe_basis(comparison: Comparison) -> str:
    """Which instances and budgets a comparison rests on."""
    used, total = len(comparison.deviations), comparison.runs["digest"].nunique()
    text = f"{counted(used, 'instance')}."
    if used < total:
        text = (
            f"The {used} of {total} instances that have a solution and that all algorithms tried."
        )
    budgets = comparison.attempts.groupby("limits", sort=False)["label"].unique()
    if len(budgets) == 1:
        return f"{text} Limits, the same for all: {budgets.index[0]}."
    each = "; ".join(f"{listed(list(labels))}: {limits}" for limits, labels in budgets.items())
    return f"{text} The budgets differ, so this is no race on equal terms ({each})."
