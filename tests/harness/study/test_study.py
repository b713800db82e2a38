"""Reading a study: what it expands to, what its keys follow, and what it refuses."""

from dataclasses import replace
from pathlib import Path

import pytest

import problems
from algorithms import register
from harness.runner import make_plan
from harness.study import built_in_studies, load_study
from harness.study.grids import Grid
from problems import InputError, get_problem, write_instance

UFLP = {"problem": "uflp", "generate": {"customers": 6, "sites": 4}}
TEXT = """\
title = "Dépôts"
seeds = [1, 2]
[[instances]]
problem = "uflp"
generate = { customers = [5, 6], sites = [3, 4] }
[[algorithms]]
name = "lagrangian"
[[algorithms]]
name = "ga"
params = { population = [50, 100] }
"""


def study(instances=(UFLP,), algorithms=("ga",), **header):
    return load_study({"instances": instances, "algorithms": algorithms} | header)


def keys(loaded):
    return [run.key for run in loaded.runs]


def labels(loaded):
    return list(dict.fromkeys(run.variant.label for run in loaded.runs))


def names(loaded, out):
    return list(dict.fromkeys(row.name for row in make_plan(loaded, out).rows()))


def saved(path, seed=0):
    write_instance(get_problem("uflp").generate(customers=5, sites=3, seed=seed), path)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_lists_are_crossed_and_a_deterministic_algorithm_runs_once(tmp_path, encoding, newline):
    (tmp_path / "s.toml").write_text(TEXT, encoding=encoding, newline=newline)
    loaded = load_study(tmp_path / "s.toml")
    assert (loaded.title, len(set(keys(loaded)))) == ("Dépôts", 4 * (1 + 2 * 2))
    assert [(run.variant.label, run.seed) for run in loaded.runs[:5]] == [
        ("lagrangian", None),
        *((f"ga population={size}", seed) for size in (50, 100) for seed in (1, 2)),
    ]


def test_a_parameter_that_takes_only_a_list_is_crossed_over_lists():
    def function(*, span: tuple[int, int] | None = None, either: int | list[int] = 0, bare=(0, 1)):
        pass

    assert list(Grid({"span": [1, 2], "bare": [3]}, function)) == [{"span": [1, 2], "bare": [3]}]
    assert [row["span"] for row in Grid({"span": [[1, 2], [3, 4]]}, function)] == [[1, 2], [3, 4]]
    assert [row["either"] for row in Grid({"either": [1, [2, 3]]}, function)] == [1, [2, 3]]


def test_a_block_has_its_own_budget_and_its_own_algorithms():
    loaded = study(
        [UFLP, {"problem": "p-median", "generate": {}, "algorithms": ["quick"]}],
        ["ga", {"name": "ga", "label": "quick", "time_limit": 1, "seeds": [7]}],
        time_limit=5,
        seeds=range(2),
    )
    assert [(r.source.problem, r.variant.limits.time_limit, r.seed) for r in loaded.runs] == [
        ("uflp", 5, 0),
        ("uflp", 5, 1),
        ("uflp", 1, 7),
        ("p-median", 1, 7),
    ]


def test_different_variants_get_different_labels_and_the_same_runs_once():
    timed = study(algorithms=[{"name": "ga", "time_limit": limit} for limit in (1, 2)])
    assert labels(timed) == ["ga time_limit=1.0", "ga time_limit=2.0"]
    same = study([UFLP, UFLP], ["ga", {"name": "ga", "params": {"population": 100}}], seeds=[1, 1])
    assert (labels(same), len(same.runs)) == (["ga"], 1)


def test_different_instances_get_different_names(tmp_path):
    for seed, folder in enumerate(["a", "b"]):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "x.txt").write_text(f"1 1\n10 {5 + seed}\n1 7\n")
    files = {"problem": "uflp", "format": "orlib", "files": f"{tmp_path}/*/x.txt"}
    assert names(study([files]), tmp_path) == ["x folder=a", "x folder=b"]


def test_a_key_follows_a_files_content_and_not_its_place(tmp_path):
    def key(folder, seed):
        saved(tmp_path / folder / "x.json", seed)
        text = "[[instances]]\nfiles = '*.json'\n[[algorithms]]\nname = 'ga'"
        (tmp_path / folder / "s.toml").write_text(text)
        return keys(load_study(tmp_path / folder / "s.toml"))

    assert key("here", 1) == key("there [é]", 1) != key("here", 2)


def test_a_key_follows_each_thing_that_can_change_the_result():
    changes = [{}, {"seeds": [1]}, {"time_limit": 3}, {"gap": 0.1}, {"evaluations": 9}]
    changes += [{"memory_limit_mb": 99}, {"algorithms": [{"name": "ga", "params": {"elite": 0}}]}]
    assert len({keys(study(**change))[0] for change in changes}) == len(changes)
    assert keys(study(algorithms=[{"name": "ga", "label": "x"}], title="y")) == keys(study())


def test_a_generators_path_starts_at_the_study_and_its_content_is_in_the_key(tmp_path):
    (tmp_path / "model.py").write_text(
        "from dataclasses import replace\nfrom pathlib import Path\nimport problems\n"
        "uflp = problems.get_problem('uflp')\n"
        "class Priced(uflp.instance): pass\n"
        "def make(*, customers=1, sites=1, seed=0, data: Path | None = None):\n"
        "    price = float((data / 'price').read_text()) if data else 1\n"
        "    return Priced(fixed_cost=[price], cost=[[0]])\n"
        "problems.register(replace(uflp, name='priced', instance=Priced, generator=make))\n"
    )

    def loaded(folder, price, **options):
        (tmp_path / "prices").mkdir(exist_ok=True)
        (tmp_path / "prices" / "price").write_text(str(price))
        (tmp_path / "s.toml").write_text(
            "plugins = 'model.py'\nalgorithms = ['ga']\n"
            f"instances = [{{ problem = 'priced', generate = {{ data = '{folder}' }} }}]"
        )
        return load_study(tmp_path / "s.toml", **options)

    assert keys(loaded("prices", 5)) != keys(loaded("prices", 6))
    filled = loaded("{data}", 5, data=tmp_path / "prices")
    assert filled.runs[0].source.load().fixed_cost == [5]
    assert names(filled, tmp_path) == ["priced"]
    assert loaded("{data}", 5).runs[0].source.load().fixed_cost == [1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time_limt": 1}, "unknown key 'time_limt'; did you mean 'time_limit'"),
        ({"time_limit": -1}, "key 'time_limit': should be greater than 0"),
        ({"time_limit": float("nan")}, "key 'time_limit'"),
        ({"time_limit": {"a": 1}}, "key 'time_limit'"),
        ({"seeds": []}, "key 'seeds'"),
        ({"seeds": [-1]}, "key 'seeds'"),
        ({"format": 2}, "format 2.*upgrade"),
        ({"by": "cusomers"}, "did you mean 'customers'"),
        ({"plugins": ["nowhere.py"]}, "nowhere.py: cannot be read"),
        ({"instances": []}, r"at least one \[\[instances\]\]"),
        ({"instances": UFLP}, "double brackets"),
        ({"instances": [UFLP | {"problem": "ufpl"}]}, "block 1: .*did you mean 'uflp'"),
        ({"instances": [UFLP | {"seeds": [1]}]}, "belongs at the top"),
        ({"instances": [UFLP | {"files": "x"}]}, "either 'generate' or 'files'"),
        ({"instances": [UFLP | {"algorithms": ["gaa"]}]}, "did you mean 'ga'"),
        ({"instances": [UFLP | {"generate": {"site": 3}}]}, "did you mean 'sites'"),
        ({"instances": [UFLP | {"generate": {"sites": [3, 0]}}]}, "'sites'.*not 0"),
        ({"instances": [UFLP | {"generate": {"sites": []}}]}, "list is empty"),
        ({"instances": [{"files": "nothing*.txt"}]}, r"no file matches .*nothing\*.txt"),
        ({"instances": [{"files": "{data}/cap*.txt"}]}, "--data"),
        ({"algorithms": ["ga", "lagrangean"]}, "block 2: .*did you mean 'lagrangian'"),
        ({"algorithms": [{"name": "ga", "params": {"populaton": 9}}]}, "mean 'population'"),
        ({"algorithms": [{"name": "ga", "params": {"population": "9"}}]}, "valid integer"),
        ({"algorithms": [{"params": {}}]}, "key 'name' is missing"),
    ],
)
def test_a_fault_gets_its_place_and_cause(change, message):
    with pytest.raises(InputError, match=message):
        study(**change)


def test_broken_toml_and_unknown_names_are_explained(tmp_path):
    (tmp_path / "s.toml").write_text("seeds = [1\ngap = 1")
    with pytest.raises(InputError, match=r"s\.toml: not valid TOML.*line 2"):
        load_study(tmp_path / "s.toml")
    with pytest.raises(InputError, match="did you mean 'quickstart'"):
        load_study("quikstart")


def test_too_many_runs_are_refused_before_they_are_made(monkeypatch):
    many = dict.fromkeys(("customers", "sites", "seed"), range(1, 1001))
    with pytest.raises(InputError, match=r"1,000,000,000 runs.*DEPOTBENCH_MAX_RUNS"):
        study([{"problem": "uflp", "generate": many}])
    monkeypatch.setenv("DEPOTBENCH_MAX_RUNS", "2")
    assert len(study(seeds=[1, 2]).runs) == 2
    with pytest.raises(InputError, match="limit of 2"):
        study(seeds=[1, 2, 3])


def test_a_file_that_does_not_load_stops_the_study_before_any_run(tmp_path, depotbench):
    register("never")(lambda run: Path("ran").touch())
    saved(tmp_path / "a.json")
    (tmp_path / "b.json").write_text("{")
    text = "algorithms = ['never']\ninstances = [{ problem = 'uflp', files = '*.json' }]"
    (tmp_path / "s.toml").write_text(text)
    ended = depotbench("run", "s.toml")
    assert ended.code == 2
    assert "b.json: line 1" in ended.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.json", "b.json", "s.toml"]


def test_quickstart_has_three_networks_and_four_algorithms():
    assert "quickstart" in built_in_studies()
    loaded = load_study("quickstart")
    assert {run.source.settings["network"] for run in loaded.runs} == {49, 88, 150}
    assert labels(loaded) == ["lagrangian", "lagrangian-paper", "ga", "local-search"]


def test_a_setting_named_like_a_measure_groups_by_its_own_column():
    uflp = get_problem("uflp")

    class Spaced(uflp.instance):
        pass

    def generator(*, customers=1, sites=1, seed=0, gap=1.0):
        return Spaced(fixed_cost=[1.0], cost=[[gap]])

    problems.register(replace(uflp, name="spaced", instance=Spaced, generator=generator))
    blocks = [{"problem": "spaced", "generate": {"gap": [1, 2]}}]
    assert study(blocks, by="instance_gap").by == ("instance_gap",)
    assert study(blocks, by="gap").by == ("instance_gap",)
