"""Side constraints as data: their validation, files, digests, violations and obstacles."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from harness.study import load_study
from problems import (
    Array,
    InputError,
    Instance,
    Solution,
    array,
    get_problem,
    number,
    problem_of,
    read_instance,
    write_instance,
)
from problems.documents import instance_from_dict, instance_to_dict
from problems.models.capacitated import Capacitated
from problems.models.p_median import PMedian
from problems.models.uflp import Uflp
from problems.registry import built_in
from problems.side_constraints import has_side_constraints, side_violations
from tests.support import CASES, load_case

COST = [[1, 2, 3], [4, 5, 6]]
NAMES = {"customer_names": ["Ash", "Birch"], "site_names": ["North", "South", "West"]}


def uflp(**fields):
    return Uflp(**{"fixed_cost": [1, 1, 1], "cost": COST} | NAMES | fields)


def capacitated(**fields):
    given = {"fixed_cost": [1, 1, 1], "cost": COST, "demand": [4, 5], "capacity": [4, 5, 3]}
    return Capacitated(**given | NAMES | fields)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"required_sites": 1}, "'required_sites': expected a list of site indexes"),
        ({"required_sites": "01"}, "'required_sites': expected a list of site indexes"),
        ({"required_sites": [3]}, "'required_sites'[0]: expected a site index from 0 to 2, not 3"),
        ({"excluded_sites": [0, -1]}, "'excluded_sites'[1]: expected a site index"),
        ({"excluded_sites": [0.5]}, "'excluded_sites'[0]: expected a site index"),
        ({"excluded_sites": [np.nan]}, "'excluded_sites'[0]: expected a site index"),
        ({"excluded_sites": ["West"]}, "expected a site index from 0 to 2, not 'West'"),
        ({"required_sites": np.array([True, False, False])}, "index from 0 to 2, not True"),
        ({"required_sites": [0, 0, 1]}, "'required_sites': names site 0 2 times"),
        ({"required_sites": [1], "excluded_sites": [1]}, "site 1 (South) is in 'required_sites'"),
        ({"min_sites": 4}, "'min_sites': must be at most the number of sites, 3, not 4"),
        ({"min_sites": 3, "max_sites": 2}, "'min_sites': must be at most max_sites, 2, not 3"),
        ({"max_sites": 0}, "'max_sites': must be at least 1, not 0"),
        ({"max_sites": 1.5}, "'max_sites': must be a whole number"),
        ({"cost": [[1, np.nan, None], [4, 5, 6]]}, "'cost'[0][1]: must be a finite number (or nu"),
        ({"cost": [[1, -np.inf, 3], [4, 5, 6]]}, "'cost'[0][1]: must be a finite number"),
        ({"cost": [None, [4, 5, 6]]}, "'cost'[0]: expected a list (sites), not null"),
        ({"fixed_cost": [1, None, 1]}, "'fixed_cost'[1]: expected a number, not null"),
    ],
)
def test_a_bad_side_constraint_is_named_with_its_cause(fields, message):
    with pytest.raises(InputError, match=re.escape(message)):
        uflp(**fields)


def test_spellings_of_one_instance_have_one_digest():
    hidden = np.ma.masked_equal(COST, 2)
    costs = [[1, None, 3], COST[1]], [[1, np.inf, 3], COST[1]], hidden
    sites = [2, 0], {0, 2}, np.array([0.0, 2.0])
    instances = [uflp(cost=c, required_sites=s) for c, s in zip(costs, sites, strict=True)]
    assert len({instance.digest() for instance in instances}) == 1
    assert instances[0].required_sites == (0, 2)
    assert instances[0].cost[0, 1] == np.inf


def test_each_side_constraint_changes_the_digest_so_that_no_published_value_matches():
    settings = [{}, {"required_sites": [1]}, {"excluded_sites": [1]}, {"min_sites": 1}]
    settings += [{"max_sites": 1}, {"cost": [[1, None, 3], COST[1]]}]
    assert len({uflp(**fields).digest() for fields in settings}) == len(settings)


@pytest.mark.parametrize(
    ("case", "released"),
    [
        ("uflp-1", "7ef5a2eac52e555a"),
        ("p-median-1", "173bbfe23c8c7b3f"),
        ("capacitated-1", "9552b14483427a46"),
        ("hardening-1", "84823e3a99a8e0bd"),
        ("green-network-1", "b7548210b0c6ccc7"),
    ],
)
def test_an_instance_without_them_keeps_its_released_digest_and_file(case, released):
    instance = replace(load_case(case)[0], required_sites=[], excluded_sites=None)
    assert instance.digest().startswith(released)
    assert instance_to_dict(instance) == json.loads((CASES / f"{case}.json").read_text())


def test_a_file_holds_them_and_null_for_an_unusable_pair(tmp_path):
    fields = {"required_sites": [0], "excluded_sites": [2], "min_sites": 1, "max_sites": 2}
    fields["cost"] = [[1, None, 3], COST[1]]
    write_instance(uflp(**fields), path := tmp_path / "x.json")
    assert json.loads(path.read_text()).items() >= fields.items()
    assert read_instance(path).digest() == uflp(**fields).digest()
    changed = read_instance(path, settings={"max_sites": 3, "excluded_sites": []})
    assert changed.side_fields() == {"required_sites": (0,), "min_sites": 1, "max_sites": 3}
    path.write_text(path.read_text().replace("null", "1e999"))
    with pytest.raises(InputError, match=re.escape("'cost'[0][1]: must be a finite number (or")):
        read_instance(path)


def test_a_model_with_p_takes_no_other_limit_on_the_count():
    with pytest.raises(InputError, match="unknown p-median field 'max_sites'"):
        instance_from_dict(
            {"format": 1, "problem": "p-median", "p": 1, "cost": COST, "max_sites": 1}
        )


def test_a_model_keeps_its_own_meaning_for_one_of_the_names():
    class Own(Uflp):
        required_sites: Array = array("sites")
        max_sites: float = number()

        @property
        def excluded_sites(self):
            return "none"

    class Later(Own):
        pass

    for kind in (Own, Later):
        own = kind(fixed_cost=[1, 1, 1], cost=COST, required_sites=[7, 7, 0], max_sites=0.5)
        assert (own.required_sites.tolist(), own.max_sites) == ([7, 7, 0], 0.5)
        assert own.excluded_sites == "none"
        assert not has_side_constraints(own)
        assert not list(side_violations(own, Solution([1, 2], [1, 2])))


def test_a_model_of_ones_own_has_required_and_excluded_sites():
    class Own(Instance):
        cost: Array = array("customers", "sites")

    own = Own(cost=COST, required_sites=[0])
    assert list(side_violations(own, Solution([1], [1, 1]))) == ["Required site 0 is not open."]


@pytest.mark.parametrize(
    ("fields", "violation"),
    [
        ({"required_sites": [2]}, "Required site 2 (West) is not open."),
        ({"excluded_sites": [1]}, "Excluded site 1 (South) is open."),
        ({"min_sites": 3}, "The number of open sites is 2, but min_sites is 3."),
        ({"max_sites": 1}, "The number of open sites is 2, but max_sites is 1."),
        (
            {"cost": [COST[0], [4, None, 6]]},
            "The solution serves customer 1 (Birch) from site 1 (South), an unusable pair.",
        ),
    ],
)
def test_the_referee_names_a_broken_side_constraint(fields, violation):
    verdict = get_problem("uflp").check(uflp(**fields), Solution([0, 1], [0, 1]))
    assert verdict.violations == (violation,)


def test_the_referee_accepts_a_solution_that_keeps_them_all():
    fields = {"required_sites": [1], "excluded_sites": [2], "min_sites": 2, "max_sites": 2}
    instance = uflp(cost=[[1, None, 3], COST[1]], **fields)
    assert get_problem("uflp").check(instance, Solution([0, 1], [0, 0])).objective == 7


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (uflp(cost=[COST[0], [None] * 3]), "No site can serve customer 1 (Birch): every site is"),
        (uflp(cost=[[1, None, None], COST[1]], excluded_sites=[0]), "(Ash): every site is unusa"),
        (uflp(excluded_sites=[0, 1, 2]), "Every site is excluded"),
        (uflp(required_sites=[0, 1], max_sites=1), "2 sites are required, but max_sites is 1."),
        (uflp(excluded_sites=[0], min_sites=3), "too few are left: min_sites is 3."),
        (PMedian(p=1, cost=COST, required_sites=[0, 1]), "2 sites are required, but p is 1."),
        (PMedian(p=3, cost=COST, excluded_sites=[0]), "too few are left: p is 3."),
        (capacitated(excluded_sites=[1]), "(Birch), 5, fits in no usable site: the largest"),
        (capacitated(cost=[COST[0], [4, None, 6]]), "(Birch), 5, fits in no usable site"),
        (capacitated(excluded_sites=[0]), "the total capacity of every usable site is 8."),
        (capacitated(max_sites=1), "with max_sites at 1 the open sites hold at most 5."),
    ],
)
def test_a_plain_obstacle_is_named(instance, words):
    assert words in problem_of(instance).why_infeasible(instance)


@pytest.mark.parametrize("model", built_in())
def test_every_generator_takes_required_and_excluded_sites(model):
    problem, size = get_problem(model), {"customers": 6, "sites": 5}
    instance = problem.generate(**size, required_sites=[1], excluded_sites=[0, 3])
    assert instance.side_fields() == {"required_sites": (1,), "excluded_sites": (0, 3)}
    free = replace(instance, required_sites=(), excluded_sites=())
    assert free.digest() == problem.generate(**size).digest()


@pytest.mark.parametrize("model", ["uflp", "p-median", "capacitated"])
def test_a_generator_makes_pairs_beyond_a_distance_unusable(model):
    instance = get_problem(model).generate(max_distance=40)
    offsets = instance.customer_coordinates[:, None] - instance.site_coordinates
    assert np.array_equal(np.isinf(instance.cost), np.linalg.norm(offsets, axis=2) > 40)


def test_a_study_crosses_limits_but_not_one_list_of_sites(tmp_path):
    write_instance(uflp(), tmp_path / "x.json")
    settings = "{ required_sites = [0, 1], max_sites = [2, 3] }"
    (tmp_path / "study.toml").write_text(
        f'[[instances]]\nproblem = "uflp"\ngenerate = {settings}\n'
        f'[[instances]]\nfiles = "x.json"\nsettings = {settings}\n'
        '[[algorithms]]\nname = "lagrangian"\n'
    )
    found = [run.source.load().side_fields() for run in load_study(tmp_path / "study.toml").runs]
    expected = [{"required_sites": (0, 1), "max_sites": most} for most in (2, 2, 3, 3)]
    assert sorted(found, key=str) == expected
