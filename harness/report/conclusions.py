"""Says in words which algorithm did better, by how much, and how sure that is."""

from dataclasses import dataclass

import numpy as np

from harness.report import cells
from harness.report.anytime import TARGET
from harness.report.cells import counted, listed, percent
from harness.report.comparisons import Comparison
from harness.report.statistics import FEWEST_INSTANCES, LEVEL, Ranking
from harness.report.tables import Column, Table
from problems.referee import TOLERANCE


@dataclass(frozen=True)
class Conclusion:
    """A headline, and the (topic, sentence) pairs that support it."""

    headline: str
    points: list[tuple[str, str]]


def draw_conclusion(comparison: Comparison, ranking: Ranking | None) -> Conclusion:
    """The conclusion of a comparison. `ranking` is None where nothing could be tested."""
    points = [("Proof", _proof(comparison))]
    if comparison.attempts["objective"].isna().all():
        return Conclusion("No run found a solution.", points if comparison.labels else [])
    if comparison.distances.empty:
        return Conclusion("No solved instance was tried by every algorithm: no ranking.", points)
    points = [("Quality", _quality(comparison)), ("Speed", _speed(comparison)), *points]
    if len(comparison.labels) == 1:
        return Conclusion(
            f"Only {comparison.labels[0]} ran, so there is nothing to compare.", points
        )
    points += [("Certainty", _certainty(comparison, ranking)), ("Basis", _basis(comparison))]
    return Conclusion(_headline(comparison, ranking), points)


def _headline(comparison: Comparison, ranking: Ranking | None) -> str:
    if (comparison.distances.nunique(axis=1) == 1).all():
        medians = comparison.target_times.median()
        first = f"; {medians.idxmin()} had the best median time" if medians.nunique() > 1 else ""
        return f"All algorithms found equally good solutions{first}."
    if ranking is None:
        means = comparison.distances.mean()
        leaders = list(means.index[np.isclose(means, means.min(), rtol=1e-9, atol=0)])
        return f"{listed(leaders)} found the best solutions, on too few instances to test."
    top = [name for name, rank in ranking.ranks.items() if rank == min(ranking.ranks.values())]
    clear = {
        (pair.better, pair.worse) for pair in ranking.pairs if pair.significant and pair.effect > 0
    }
    others = [name for name in ranking.ranks if name not in top]
    beaten = [name for name in others if all((leader, name) in clear for leader in top)]
    if not beaten:
        return f"{listed(top)} ranked first, but the lead is not significant."
    level = [name for name in others if name not in beaten]
    whom = listed(beaten) if level or len(beaten) <= 3 else f"all {len(beaten)} others"
    but = f", but not than {listed(level)}" if level else ""
    return f"{listed(top)} found significantly better solutions than {whom}{but}."


def _quality(comparison: Comparison) -> str:
    means = comparison.distances.mean().sort_values(kind="stable")
    values = [f"{label} {percent(mean).text}" for label, mean in means.items()]
    basis = " on cost" if comparison.on_cost else ""
    text = f"Mean distance to the best known value{basis}: {listed(values, 10)}."
    if empty := int(comparison.shared["objective"].isna().sum()):
        text += f" This counts {counted(empty, 'run')} without a solution as 100%."
    return text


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


def _certainty(comparison: Comparison, ranking: Ranking | None) -> str:
    if ranking is None:
        have = counted(len(comparison.distances), "instance")
        return (
            f"Too few instances for a test: {have}, where it needs {FEWEST_INSTANCES}. "
            "More seeds do not help, since the unit is the instance."
        )
    differ = sum(pair.significant for pair in ranking.pairs)
    text = (
        f"Pairs that differ at the {LEVEL:.0%} level by Wilcoxon's test with Holm's correction: "
        f"{differ} of {len(ranking.pairs)}."
    )
    if len(ranking.pairs) * 2.0 ** (1 - len(comparison.distances)) >= LEVEL:
        text += " With so many algorithms on so few instances, no pair could."
    if ranking.friedman_p_value is None:
        return text
    return f"Friedman's p-value: {cells.probability(ranking.friedman_p_value).text}. {text}"


def _basis(comparison: Comparison) -> str:
    used, total = len(comparison.distances), comparison.runs["digest"].nunique()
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


def pairs_table(comparison: Comparison, ranking: Ranking) -> Table:
    """The test of each pair of algorithms."""
    columns = [
        Column("A"),
        Column("B"),
        *(Column(title, "Instances") for title in ("A better", "Tied", "B better")),
        *(Column(title, "Lead of A") for title in ("Mean", "95% from", "95% to", "Effect size")),
        *(Column(title, "p-value") for title in ("Wilcoxon", "Holm")),
    ]
    rows = [
        [
            *map(cells.plain, (pair.better, pair.worse)),
            *map(cells.count, (pair.wins, pair.ties, pair.losses)),
            *map(percent, (pair.difference, *pair.interval)),
            cells.Cell(pair.effect, f"{pair.effect:.2f}"),
            cells.probability(pair.p_value),
            cells.probability(pair.holm_p_value)._replace(strong=pair.significant),
        ]
        for pair in ranking.pairs
    ]
    notes = [
        "The lead is in distance to the best known value, with a bootstrap interval over "
        "instances. Seeds are averaged first, and a run without a solution counts as 100%. "
        "The effect size is the rank-biserial correlation, from −1 to 1. Bold is significant.",
        _basis(comparison),
    ]
    title = f"{comparison.title}: each pair of algorithms"
    return Table(
        f"{comparison.title} pairs", title, columns, rows, notes, comparison.instance_notes
    )
