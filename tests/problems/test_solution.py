"""Solutions, and the faults of form that the referee finds in them."""

import re

import numpy as np
import pytest

from problems import InputError, Solution, get_problem
from problems.gaps import contradicts, relative_gap
from problems.models.uflp import Uflp

INSTANCE = Uflp(fixed_cost=[10, 20, 30], cost=[[1, 2, 3], [4, 5, 6]])


def test_any_iterable_of_whole_numbers_will_do():
    solution = Solution(
        open=range(2), primary=np.array([1.0, 0.0]), backup=iter([None, np.int8(1)])
    )
    assert solution == Solution([0, 1], [1, 0], [None, 1])
    assert {type(site) for site in solution.primary} == {int}


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"open": 3}, "field 'open': expected a list, not 3"),
        ({"open": "01"}, "field 'open': expected a list"),
        ({"open": [0, None]}, "field 'open'[1]: expected an index (a whole number), not null"),
        ({"open": np.array([True, False])}, "field 'open'[0]: expected an index"),
        ({"primary": [0, 1, 0.5]}, "field 'primary'[2]: expected an index"),
        ({"primary": [np.nan]}, "field 'primary'[0]: expected an index"),
        ({"backup": {0: 1}}, "field 'backup': expected a list"),
        ({"delivery": [[0, 1]]}, "field 'delivery'[0]: expected two indexes and a share, or three"),
        ({"delivery": [[0, 0, np.nan]]}, "field 'delivery'[0]: the share must be a finite number"),
        ({"supply": [[0, 0, 1]]}, "field 'supply'[0]: expected three indexes and a quantity"),
        ({"supply": [[0, 0, 0, np.inf]]}, "the quantity must be a finite number"),
    ],
)
def test_a_bad_part_is_named_with_its_place_and_cause(parts, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Solution(**parts)


@pytest.mark.parametrize(
    ("parts", "fault"),
    [
        ({"open": [0, 3]}, "'open' names site 3, but the sites are 0 to 2."),
        ({"open": [0, -1]}, "'open' names site -1, but the sites are 0 to 2."),
        ({"open": [0, 0]}, "'open' names site 0 2 times."),
        ({"primary": [0]}, "'primary' has 1 entries for 2 customers."),
        ({"primary": [0, None]}, "There is no primary for customer 1."),
        ({"primary": [0, 1]}, "The primary of customer 1 is site 1, which is not open."),
        ({"primary": [0, -3]}, "The primary of customer 1 is site -3, but the sites are 0 to 2."),
        ({"protected": [0]}, "This model has no 'protected', but the solution gives one."),
    ],
)
def test_a_fault_of_form_leaves_no_objective(parts, fault):
    solution = Solution(**{"open": [0], "primary": [0, 0]} | parts)
    verdict = get_problem("uflp").check(INSTANCE, solution)
    assert (verdict.objective, verdict.violations) == (None, (fault,))


def test_backups_may_be_left_out_where_all_are_null():
    problem = get_problem("hardening")
    instance = problem.generate(customers=2, sites=2, capacity=999)
    assert problem.check(instance, Solution([0], [0, 0], protected=[0])).feasible
    (fault,) = problem.check(instance, Solution([0], [0, 0], protected=[0, 1])).violations
    assert fault == "Protected site 1 is not open."


@pytest.mark.parametrize(
    ("objective", "bound", "gap"), [(100, 90, 0.1), (-100, -110, 0.1), (0, -5, 1), (0, 0, 0)]
)
def test_the_gap_is_relative_to_the_objective(objective, bound, gap):
    assert relative_gap(objective, bound) == pytest.approx(gap)


def test_a_contradiction_takes_more_than_rounding():
    assert not contradicts(100, 100.00005, sign=1)
    assert contradicts(100, 100.001, sign=1)
    assert not contradicts(100, 100.001, sign=-1)
    assert not contradicts(100, 100.001, sign=1, slack=0.005)
