"""Holds a paper's claims against the runs."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from harness.papers.results import Results, was_capped
from harness.records import FAILURES
from harness.report.cells import counted, percent
from harness.report.tables import ClaimCheck
from problems.gaps import contradicts
from problems.referee import TOLERANCE

HOLDS, IN_PART, FAILS, UNTESTED = "Holds", "Holds in part", "Does not hold", "Undecided"
SO_FAR = "Holds where decided"


def judge(
    claim: str, cases: Iterable[bool | None], unit: str, more: str = "", *, always: bool = False
) -> ClaimCheck:
    """A finding from whether each case bears the claim out. None is a case left open.

    A claim made for `always` falls with a single case against it.
    """
    cases = list(cases)
    decided = [case for case in cases if case is not None]
    borne = sum(decided)
    if not decided:
        return ClaimCheck(
            UNTESTED,
            claim,
            f"A cap or a missing value leaves every {unit} open. {more}".strip(),
            always,
        )
    verdict = HOLDS if borne == len(decided) else IN_PART if borne and not always else FAILS
    evidence = f"True of {borne:,} of {counted(len(decided), unit)}"
    if left_open := len(cases) - len(decided):
        evidence += f"; a cap or a missing value leaves {left_open:,} more open"
        verdict = SO_FAR if verdict == HOLDS else verdict
    return ClaimCheck(verdict, claim, f"{evidence}. {more}".strip(), always)


def below(first: float | None, second: float | None) -> bool | None:
    """Whether `first` is the smaller by more than rounding; None if either is unknown."""
    if first is None or second is None:
        return None
    return second - first > TOLERANCE * max(abs(first), abs(second))


def rising(values: Sequence[float | None]) -> list[bool | None]:
    """For each step along `values`, whether it goes up."""
    return [below(first, second) for first, second in pairwise(values)]


def gap_within(claim: str, results: Results, measure: str, most: float) -> ClaimCheck:
    """Whether each run's gap is at most `most`. A run that was cut short is not held to it."""
    gaps = results.runs[measure]
    cases = [
        True if gap <= most else None if was_capped(run) or run.status in FAILURES else False
        for run, gap in zip(results.records, gaps, strict=True)
    ]
    more = f"The mean is {percent(gaps.mean()).text}, the widest {percent(gaps.max()).text}."
    return judge(claim, cases, "run", more if gaps.count() else "")


def faster(first: Results, second: Results) -> bool | None:
    """Whether `first` took less time, or None where a cap or a failure hides the answer."""
    answer = below(first.mean("seconds"), second.mean("seconds"))
    hidden = first.failed() or second.failed() or (first if answer else second).capped()
    return None if hidden else answer


def claims_past_optimum(results: Results) -> list[bool | None]:
    """For each run, whether its claimed bound passes the optimum of a model that minimises.

    It does if a checked solution is cheaper, and does not if a proved bound is as high.
    """
    bounds = results.runs[["claimed_bound", "best_bound"]].dropna()
    valid = {at for at, claim, bound in bounds.itertuples() if not contradicts(bound, claim, 1)}
    refuted = results.runs["claim_contradicted"]
    return [True if refuted[at] else False if at in valid else None for at in results.places]


def bound_is_valid(claim: str, results: Results) -> ClaimCheck:
    """Whether the claimed bounds of `results` stay at or below the optimum."""
    passes = claims_past_optimum(results)
    false = results.runs[results.runs["claim_contradicted"]]
    excess = (false["claimed_bound"] / false["best_known"] - 1).max()
    more = f"It passes the optimum in {len(false):,}, by up to {percent(excess).text}."
    cases = [None if case is None else not case for case in passes]
    return judge(claim, cases, "run", more if len(false) else "", always=True)
