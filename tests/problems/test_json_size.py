"""An instance that is too large gets one message, before it takes the memory."""

import json

import pytest

from harness.cli import main
from problems import InputError, json_size, read_instance

DOCUMENT = {
    "format": 1,
    "note": 'a "[[quoted]]", and, long, note, \\' * 9,
    "cost": [[1, 2, 3]] * 4,
    "problem": "uflp",
    "fixed_cost": [1, 2, 3],
}


@pytest.mark.parametrize("chunk", [1, 7, 2**20])
@pytest.mark.parametrize("keys", [list(DOCUMENT), ["format", "problem", "fixed_cost", "cost"]])
def test_a_matrix_is_counted_exactly_before_parsing(tmp_path, monkeypatch, chunk, keys):
    monkeypatch.setattr(json_size, "CHUNK", chunk)
    (tmp_path / "big.json").write_text(json.dumps({key: DOCUMENT[key] for key in keys}, indent=1))
    monkeypatch.setenv("DEPOTBENCH_MAX_CELLS", "12")
    assert read_instance(tmp_path / "big.json").cost.size == 12
    monkeypatch.setenv("DEPOTBENCH_MAX_CELLS", "11")
    monkeypatch.setattr("problems.files.read_bytes", lambda _: pytest.fail("read whole"))
    with pytest.raises(InputError, match=r"big\.json: field 'cost' would have 12 cells"):
        read_instance(tmp_path / "big.json")


@pytest.mark.parametrize("step", ["problems.files.write_text", "problems.Problem.generate"])
def test_running_out_of_memory_is_one_line(tmp_path, monkeypatch, capsys, step):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr(step, exhausted)
    with pytest.raises(SystemExit, match="2"):
        main(["generate", "uflp", "-o", str(tmp_path / "x.json")])
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("error: out of memory; ")
