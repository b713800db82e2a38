"""Says in a few sentences what the standings show."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from harness.report.cells import counted, listed, percent
from harness.report.conclusions import Conclusion
from harness.report.overview.standings import Budget, Standing, Standings, describe_budget
from harness.report.sample_size import LEVEL, fewest_instances
from problems.referee import TOLERANCE

MOST_NAMED = 4


def summarise(solutions: Standings, bounds: Standings, attempts: pd.DataFrame) -> Conclusion:
    """`attempts` are the rows of the frame of runs that their algorithms did not decline."""
    points = []
    if len(solutions.rows) > 1:
        points += [
            (describe_budget(budget).capitalize(), _tally(solutions, budget))
            for budget in solutions.budgets
        ]
    if (pooled := solutions.at(solutions.budgets[-1], pooled=True)) and pooled[0].leaders:
        points.append(("Pooled", _pooled(pooled[0])))
    if len(bounds.labels) > 1:
        points.append(("Bounds", _result(bounds.rows[-1][-1], "proved the best bounds")))
    points.append(("Basis", " ".join(_basis(solutions, attempts))))
    return Conclusion(headline(solutions), points)


def headline(solutions: Standings) -> str:
    """Who wins at the longest budget, on the last and widest group."""
    return _result(solutions.rows[-1][-1], "found the best solutions")


def _result(standing: Standing, feat: str) -> str:
    place = f"{describe_budget(standing.budget).capitalize()} on {standing.group.name}"
    if not standing.leaders:
        return f"{place}, there is nothing to rank."
    if standing.lead is None:
        return f"{place}, {listed(standing.leaders)} {feat}, and no algorithm led alone."
    rival = standing.rivals[0]
    margin = f"{percent(standing.lead).text} ahead of {rival}"
    if standing.lead <= TOLERANCE:
        margin = f"ahead of {rival} by rank, though not in the mean"
    verdict = "The lead is significant." if standing.significant else "The lead is not significant."
    if standing.ranking is None:
        verdict = "There are too few instances to test the lead."
    return f"{place}, {listed(standing.leaders)} {feat}, {margin}. {verdict}"


def _tally(standings: Standings, budget: Budget) -> str:
    """How many groups each family wins, and the wins that are significant."""
    groups = standings.at(budget, pooled=False)
    wins = Counter(s.family(s.leaders[0]) for s in groups if s.winner)
    parts = [f"{family} {count}" for family, count in wins.most_common()]
    if undecided := len(groups) - wins.total():
        parts.append(f"no single winner {undecided}")
    text = f"Wins in the {len(groups)} groups of instances: {', '.join(parts)}."
    if not any(standing.ranking for standing in groups) or not wins:
        return text
    clear = sorted((s for s in groups if s.significant), key=lambda s: -(s.lead or 0.0))
    if not clear:
        return f"{text} No single group's lead is significant."
    named = [f"{s.winner} on {s.group.name} ({percent(s.lead).text})" for s in clear]
    return f"{text} The significant leads are those of {listed(named, MOST_NAMED)}."


def _pooled(standing: Standing) -> str:
    """The order over all instances, and whom the first beats."""
    first = standing.leaders[0]
    means = [f"{label} {percent(standing.means[label]).text}" for label in standing.order.index]
    text = (
        f"{describe_budget(standing.budget).capitalize()} on {standing.group.name}, the mean "
        f"deviations in order of rank are {listed(means, 12)}."
    )
    if standing.beaten:
        return f"{text} {first} is significantly better than {listed(standing.beaten, 12)}."
    return f"{text} {first} is significantly better than none." if standing.ranking else text


def _basis(standings: Standings, attempts: pd.DataFrame) -> Iterator[str]:
    groups = standings.at(standings.budgets[-1], pooled=False)
    fewest, most = (extreme(s.instances for s in groups) for extreme in (min, max))
    yield f"A group has {f'{fewest} to ' * (fewest < most)}{counted(most, 'instance')}."
    if small := [s for s in groups if s.leaders and s.ranking is None]:
        needed = max(fewest_instances(len(s.order)) for s in small)
        which = "No group is" if len(small) == len(groups) else "Not every group is"
        yield f"{which} large enough for a test, which takes {needed}."
    yield (
        f"Significant means at the {LEVEL:.0%} level by Wilcoxon's test, with Holm's correction "
        "over all pairs of algorithms within one group and budget."
    )
    limits = attempts["limits"].unique()
    if len(limits) > 1:
        yield "The algorithms had different limits, so this is no race on equal terms."
    else:
        yield f"Limits, the same for all: {limits[0]}."
    if any(standings.budgets):
        yield "Each budget is read from the traces of the same runs."
