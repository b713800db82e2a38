"""Arguments checked against signatures, the size limit, and the registry of models."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
import pytest

from problems import InputError, get_problem, register
from problems.parameters import Count, Fraction, check_arguments


def method(
    run,
    *,
    size: Count,
    share: Fraction = 0.5,
    mode: Literal["fast", "slow"] = "fast",
    folder: Path | None = None,
    anything=None,
):
    """Only its signature matters."""


def test_arguments_are_converted_to_their_annotations():
    given = {"size": np.int64(3), "share": 1, "folder": "a", "anything": [1, "b"]}
    checked = check_arguments(method, given)
    assert checked == given | {"folder": Path("a")}
    assert (type(checked["size"]), type(checked["share"])) == (int, float)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "parameter 'size' is missing and has no default"),
        ({"sise": 1}, "unknown parameter 'sise'; did you mean 'size'?"),
        ({"size": 1, "run": 1}, "unknown parameter 'run'"),
        ({"size": 0}, "parameter 'size': should be greater than or equal to 1, not 0"),
        ({"size": "3"}, "parameter 'size': should be a valid integer, not '3'"),
        ({"size": True}, "parameter 'size': should be a valid integer, not True"),
        ({"size": 2.5}, "parameter 'size': should be a valid integer, not 2.5"),
        ({"size": 1, "share": 1.5}, "parameter 'share': should be less than or equal to 1"),
        ({"size": 1, "share": np.nan}, "parameter 'share': nan is not a finite number"),
        ({"size": 1, "mode": "quick"}, "parameter 'mode': should be 'fast' or 'slow'"),
        ({"size": 1, "anything": object}, "parameter 'anything'"),
    ],
)
def test_a_bad_argument_is_named_with_its_cause(given, message):
    with pytest.raises(InputError, match=re.escape(message)):
        check_arguments(method, given)


def test_a_huge_instance_is_refused_before_it_is_made(monkeypatch):
    monkeypatch.setenv("DEPOTBENCH_MAX_CELLS", "1e3")
    with pytest.raises(InputError, match="3,000 cells, above the limit of 1,000"):
        get_problem("uflp").generate()
    with pytest.raises(InputError, match="10,000 cells, above the limit of 1,000"):
        get_problem("disruption-profit").generate(customers=100)
    monkeypatch.setenv("DEPOTBENCH_MAX_CELLS", "many")
    with pytest.raises(InputError, match="DEPOTBENCH_MAX_CELLS must be a number"):
        get_problem("uflp").generate()


def test_a_generated_instance_is_named_after_its_settings():
    assert get_problem("uflp").generate(sites=4, seed=2).name == "uflp sites=4 seed=2"


def test_a_model_cannot_take_anothers_name_or_instances():
    with pytest.raises(InputError, match="'uflp' is built in"):
        register(get_problem("uflp"))
    with pytest.raises(InputError, match="Uflp is the instance class of 'uflp'; subclass it"):
        register(replace(get_problem("uflp"), name="mine"))


@pytest.mark.parametrize(
    ("change", "words"), [({"sense": "maximise"}, "sense is"), ({"generator": method}, "needs")]
)
def test_a_malformed_model_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        replace(get_problem("uflp"), **change)
