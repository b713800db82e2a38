"""Holds a paper's claims against the runs. docs/reproduce.md states the rules for a verdict."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean
from typing import Any, NamedTuple

from harness.papers.results import Results
from harness.report import cells
from harness.report.cells import Cell, counted
from harness.report.tables import ClaimCheck
from problems.gaps import contradicts
from problems.referee import TOLERANCE

HOLDS, IN_PART, FAILS, UNDECIDED = "Holds", "Holds in part", "Does not hold", "Undecided"
# A verdict needs this many decided cases, and more than half of all cases.
FEWEST_CASES = 3


class Case(NamedTuple):
    """One test of a claim, with our figure and the paper's. `holds` is None if it is left open."""

    holds: bool | None
    value: float | None = None
    printed: float | None = None
    capped: bool = False


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A paper's statement, to be tested on cases that are each one `unit`, such as a row.

    `measure` names a case's figure, and `cell` writes it. `cause` says why cases fail, where they
    do. A claim made for `always` falls with a single case against it.
    """

    text: str
    unit: str = "row"
    measure: str = ""
    cell: Callable[[Any], Cell] = cells.percent
    cause: str = ""
    always: bool = False

    def check(self, cases: Iterable[Case]) -> "Finding":
        """The verdict on these cases, with its count, its figures and the cause of any failure."""
        cases = tuple(cases)
        decided = [case.holds for case in cases if case.holds is not None]
        verdict = self._verdict(decided, len(cases))
        sentences = [self._count(cases, verdict), self._figures(cases)]
        if self.cause and not all(decided):
            sentences.append(f"Cause: {self.cause}")
        return Finding(verdict, self.text, " ".join(filter(None, sentences)), self, cases)

    def _verdict(self, decided: Sequence[bool], cases: int) -> str:
        if self.always and not all(decided):
            return FAILS
        if len(decided) < FEWEST_CASES or 2 * len(decided) <= cases:
            return UNDECIDED
        return HOLDS if all(decided) else IN_PART if 2 * sum(decided) >= len(decided) else FAILS

    def _count(self, cases: Sequence[Case], verdict: str) -> str:
        left_open = [case for case in cases if case.holds is None]
        borne, decided = sum(bool(case.holds) for case in cases), len(cases) - len(left_open)
        capped = all(case.capped for case in left_open)
        obstacle = "Our cap on time" if capped else "A cap or a missing value"
        if not decided:
            return f"{obstacle} leaves every {self.unit} open."
        count = f"It holds on {borne:,} of {counted(decided, self.unit)}"
        count += ", too few to decide." if verdict == UNDECIDED else "."
        return count + f" {obstacle} leaves {len(left_open):,} more open." * bool(left_open)

    def _figures(self, cases: Sequence[Case]) -> str:
        known = [case for case in cases if case.value is not None]
        if not known:
            return ""
        capped = ", capped runs included" * any(case.capped for case in known)
        text = f"{self.measure}{capped}: {self._summary([case.value for case in known])}"
        printed = [case.printed for case in known]
        return text + (f"; paper: {self._summary(printed)}." if None not in printed else ".")

    def _summary(self, values: Sequence[Any]) -> str:
        mean, least, most = (self.cell(of(values)).text for of in (fmean, min, max))
        return mean if least == most else f"mean {mean} ({least} to {most})"


@dataclass(frozen=True)
class Finding(ClaimCheck):
    """A verdict that keeps its cases, so that those of several tables can be judged together."""

    source: Claim
    cases: Sequence[Case]


def below(first: float | None, second: float | None) -> bool | None:
    """Whether `first` is the smaller by more than rounding; None if either is unknown."""
    if first is None or second is None:
        return None
    return second - first > TOLERANCE * max(abs(first), abs(second))


def ratio(first: float | None, second: float | None) -> float | None:
    """`first` over `second`; None if either is unknown or the second is 0."""
    return first / second if first is not None and second else None


def change(before: float | None, after: float | None) -> float | None:
    """How much more `after` is, as a share of `before`."""
    factor = ratio(after, before)
    return None if factor is None else factor - 1


def optimum(results: Results) -> float | None:
    """The optimal value of one instance; None unless a run proved it."""
    return results.mean("best_known") if results.proved() else None


def trend(
    values: Sequence[float | None], printed: Sequence[float] | None = None, *, rises: bool
) -> list[Case]:
    """For each step along `values`, whether it goes the way claimed, and its relative change."""
    printed_steps = pairwise(printed or [None] * len(values))
    return [
        Case(below(*step) if rises else below(*step[::-1]), change(*step), change(*theirs))
        for step, theirs in zip(pairwise(values), printed_steps, strict=True)
    ]


def on_runs(holds: bool | None, value: float | None, printed: float | None, *runs: Results) -> Case:
    """A case that rests on how `runs` ended. A capped or failed run decides it for neither side."""
    capped = any(part.capped() for part in runs)
    is_open = capped or any(part.failed() for part in runs)
    return Case(None if is_open else holds, value, printed, capped)


def gap_within(results: Results, measure: str, most: float, printed: float) -> Case:
    """Whether the mean gap of `results` is at most `most`."""
    gap = results.mean(measure)
    return on_runs(None if gap is None else gap <= most, gap, printed, results)


def faster(first: Results, second: Results, printed: float) -> Case:
    """Whether `first` took less time. The figure is the ratio of their times."""
    times = first.mean("seconds"), second.mean("seconds")
    return on_runs(below(*times), ratio(*times), printed, first, second)


def valid_bounds(results: Results) -> list[Case]:
    """For each run, whether its claimed bound is at most the optimum of a model that minimises.

    It is not if a checked solution is cheaper, and is if a proved bound is as high. The figure is
    how far it lies above the best known value.
    """
    bounds = results.runs[["claimed_bound", "best_bound"]].dropna()
    valid = {at for at, claim, bound in bounds.itertuples() if not contradicts(bound, claim, 1)}
    refuted = results.runs["claim_contradicted"]
    values = results.runs[["best_known", "claimed_bound"]].dropna()
    excess = {at: change(best, claim) for at, best, claim in values.itertuples()}
    return [
        Case(False if refuted[at] else True if at in valid else None, excess.get(at))
        for at in results.places
    ]
