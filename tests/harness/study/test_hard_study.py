"""The built-in study `hard`."""

from harness.study import load_study
from problems.references import published_value
from tests.support import public_data

POINTS = ("rl1304", "fl1400", "u1432", "d2103", "pcb3038", "rl5934", "usa13509")
FILES = (
    *("yang/30-200-1.dat", "delmaire/p1", "tbed/i300_1.plc"),
    *("pmedcap/pmedcap01.txt", "lorena/SJC1.dat", "tsplib/sw24978.xy"),
    *(f"tsplib/{name}.tsp" for name in POINTS),
)


def test_it_gives_each_set_its_algorithms(tmp_path):
    for name in FILES:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    study, algorithms = load_study("hard", data=tmp_path), {}
    for run in study.runs:
        algorithms.setdefault(run.source.traits["file"], set()).add(run.variant.label)
    assert len(algorithms) == len(FILES)
    assert algorithms["p1"] == {"branch-and-bound", "memetic", "mip"}
    assert algorithms["sw24978.xy"] == {"lagrangian", "memetic"}
    assert len(study.runs) == 60


def test_each_of_its_p_medians_and_a_file_of_each_other_set_has_a_published_value():
    sources = {
        (run.source.traits["folder"], "p" in run.source.traits and run.source.key): run.source
        for run in load_study("hard", data=public_data()).runs[::-1]
    }
    assert len(sources) == 28
    for source in sources.values():
        assert published_value(source.problem, source.load().digest()), source.traits
