"""The rules by which a claim gets its verdict."""

from dataclasses import replace

import pytest

from harness.papers import claims
from harness.papers.claims import Case, Claim
from harness.papers.pages import conclusion_on_claims
from harness.papers.results import Results
from harness.report.page import Section
from harness.report.tables import Table
from tests.harness.made_up import info, record

CLAIM = Claim(text="It is so.", measure="Gap", cause="our data.")


@pytest.mark.parametrize(
    ("true", "false", "open_", "always", "verdict"),
    [
        (3, 0, 0, False, claims.HOLDS),
        (3, 0, 2, False, claims.HOLDS),
        (33, 12, 0, False, claims.IN_PART),
        (9, 83, 0, False, claims.FAILS),
        (0, 45, 0, False, claims.FAILS),
        (2, 0, 0, False, claims.UNDECIDED),
        (0, 2, 0, False, claims.UNDECIDED),
        (4, 0, 4, False, claims.UNDECIDED),
        (0, 4, 4, False, claims.UNDECIDED),
        (9, 1, 90, True, claims.FAILS),
    ],
)
def test_the_verdict_follows_the_counts(true, false, open_, always, verdict):
    cases = [Case(True)] * true + [Case(False)] * false + [Case(None)] * open_
    assert replace(CLAIM, always=always).check(cases).verdict == verdict


def test_a_claim_is_judged_on_the_cases_of_all_its_tables():
    tables = {
        "Table 1": [Case(True, 0.001, 0.004), Case(True, 0.002, 0.004)],
        "Table 2": [Case(False, 0.03, 0.004), Case(None, 0.007, 0.004, capped=True)],
    }
    sections = [
        Section.of(Table(name, name, [], [], findings=[CLAIM.check(cases)]))
        for name, cases in tables.items()
    ]
    ((verdict, text),) = conclusion_on_claims(sections).points
    assert verdict == claims.IN_PART
    assert text == (
        "It is so. It holds on 2 of 3 rows. Our cap on time leaves 1 more open. Gap, capped runs "
        "included: mean 1.00% (0.10% to 3.00%); paper: 0.40%. Cause: our data. See Tables 1 and 2."
    )


def test_a_claim_that_holds_names_no_cause():
    assert CLAIM.check([Case(True)] * 3).evidence == "It holds on 3 of 3 rows."


@pytest.mark.parametrize(("bound", "holds"), [(50.0, False), (99.9, True)])
def test_a_capped_run_decides_nothing_for_either_side(bound, holds):
    run = record("a", 100.0, bound=bound, seconds=10.0)
    free, capped = (Results.of_study([replace(run, limits=x)]) for x in ({}, {"time_limit": 10}))
    assert claims.gap_within(free, "gap", 0.01, 0).holds is holds
    assert claims.gap_within(capped, "gap", 0.01, 0).holds is None
    quick = Results.of_study([replace(run, seconds=1.0)])
    assert [claims.faster(quick, other, 1).holds for other in (free, capped)] == [True, None]
    assert [claims.faster(other, quick, 1).holds for other in (free, capped)] == [False, None]


def test_a_claimed_bound_is_judged_only_where_the_runs_settle_it():
    records = []
    for claimed in (89.0, 95.0, 101.0):
        case = info(str(claimed))
        records += [record("paper", 110.0, case, claimed_bound=claimed)]
        records += [record("ours", 100.0, case, bound=90.0)]
    cases = claims.valid_bounds(Results.of_study(records).of("paper"))
    assert [case.holds for case in cases] == [True, None, False]
    assert cases[2].value == pytest.approx(0.01)
