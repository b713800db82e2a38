import json
import subprocess
import sys

import pytest

from problems import (
    InputError,
    all_problems,
    problem_of,
    read_instance,
    read_solution,
    write_instance,
    write_solution,
)
from problems.documents import instance_to_dict
from tests.support import load_case

SMALL = '{"format": 1, "problem": "uflp", "fixed_cost": [1, 2], "cost": [[3, 4]]}'


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "small.json"
    path.write_text(SMALL)
    return path


@pytest.mark.parametrize("name", sorted(all_problems()))
def test_files_keep_every_bit(tmp_path, name):
    instance, _, solution = load_case(f"{name}-1")
    write_instance(instance, tmp_path / "instance.json")
    write_solution(solution, problem_of(instance), tmp_path / "solution.json")
    assert instance_to_dict(read_instance(tmp_path / "instance.json")) == instance_to_dict(instance)
    assert read_solution(tmp_path / "solution.json") == solution


def test_an_instance_without_a_name_takes_the_files(file):
    assert read_instance(file).name == "small"


def test_settings_replace_fields(file):
    assert read_instance(file, settings={"fixed_cost": 7}).fixed_cost.tolist() == [7, 7]
    with pytest.raises(InputError, match="did you mean 'fixed_cost'"):
        read_instance(file, settings={"fixedcost": 7})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{\n  "format": 1,,\n}', "line 2, column 15: broken JSON"),
        ("[" * 200_000, "nested too deeply"),
        (SMALL.replace('"cost"', '"fixed_cost"'), "'fixed_cost' is given 2 times"),
        (SMALL.replace("4", "NaN"), r"'cost'\[0\]\[1\]: must be a finite number"),
        (SMALL.replace("4", "9" * 5000), "too many digits"),
        (SMALL.replace("[3, 4]", "[" * 200 + "]" * 200), "'cost'"),
        (SMALL + "\0more", "binary"),
        ("[1, 2]", "one JSON object"),
    ],
    ids=range(8),
)
def test_faults_name_the_file_and_the_cause(file, text, cause):
    file.write_text(text)
    with pytest.raises(InputError, match=rf"small\.json: .*{cause}"):
        read_instance(file)


def test_options_must_agree_with_the_file(file):
    assert read_instance(file, problem="uflp", format="json").sites == 2
    with pytest.raises(InputError, match="holds a uflp instance, not p-median"):
        read_instance(file, problem="p-median")
    with pytest.raises(InputError, match="did you mean 'orlib'"):
        read_instance(file, format="or-lib")


def test_the_cell_limit_holds_for_json(file, monkeypatch):
    monkeypatch.setenv("DEPOTBENCH_MAX_CELLS", "1")
    with pytest.raises(InputError, match="DEPOTBENCH_MAX_CELLS"):
        read_instance(file)


def test_a_solution_is_read_from_a_result(file):
    file.write_text(json.dumps({"status": "optimal", "solution": {"open": [1], "primary": [1]}}))
    assert read_solution(file).open == (1,)


def test_importing_problems_is_light():
    heavy = "{'pandas', 'scipy', 'openpyxl', 'xlrd', 'problems.tables'}"
    code = f"import problems, sys; print(sorted({heavy} & sys.modules.keys()))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
