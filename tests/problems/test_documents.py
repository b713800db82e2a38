import json
import re

import pytest

from problems import InputError, Solution, get_problem
from problems.documents import (
    instance_from_dict,
    instance_to_dict,
    solution_from_dict,
    solution_to_dict,
)
from problems.registry import built_in
from tests.support import load_case

DOCUMENT = {"format": 1, "problem": "uflp", "name": "two", "fixed_cost": [1], "cost": [[2], [3]]}


def through_json(document):
    return json.loads(json.dumps(document, allow_nan=False))


@pytest.mark.parametrize("model", built_in())
def test_an_instance_survives_json_with_its_labels(model):
    instance = get_problem(model).generate(customers=4, sites=3, seed=1)
    document = instance_to_dict(instance)
    again = instance_from_dict(through_json(document))
    assert again.digest() == instance.digest()
    assert instance_to_dict(again) == document


@pytest.mark.parametrize("model", built_in())
def test_a_solution_survives_json(model):
    _, _, solution = load_case(f"{model}-1")
    document = solution_to_dict(solution, get_problem(model))
    assert solution_from_dict(through_json(document)) == solution


def test_a_solution_is_found_inside_a_result():
    result = {"status": "optimal", "solution": {"open": [0], "primary": [0]}}
    assert solution_from_dict(result) == Solution([0], [0])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "the file has format 2, and this release reads up to format 1"),
        ({"format": "1"}, "field 'format': expected 1, not '1'"),
        ({"format": True}, "field 'format': expected 1, not True"),
        ({"problem": "uflq"}, "unknown problem 'uflq'; did you mean 'uflp'?"),
        ({"problem": ["uflp"]}, "unknown problem"),
        ({"fixed_costs": [1]}, "unknown uflp field 'fixed_costs'; did you mean 'fixed_cost'?"),
    ],
)
def test_a_bad_instance_gets_its_cause(change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        instance_from_dict(DOCUMENT | change)


@pytest.mark.parametrize("name", ["format", "problem", "cost"])
def test_a_missing_field_is_named(name):
    with pytest.raises(InputError, match=f"field '{name}' is missing"):
        instance_from_dict({key: value for key, value in DOCUMENT.items() if key != name})


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ([0], "expected a solution as one JSON object"),
        ({"solution": None}, "expected a solution as one JSON object, not null"),
        ({"primary": [0]}, "field 'open' is missing"),
        ({"open": [0], "primry": [0]}, "did you mean 'primary'?"),
    ],
)
def test_a_bad_solution_gets_its_cause(document, message):
    with pytest.raises(InputError, match=re.escape(message)):
        solution_from_dict(document)
