import pytest

from harness.cli import main
from problems import read_instance


@pytest.fixture
def depotbench(tmp_path, monkeypatch, capsys):
    """Runs `depotbench import` beside two tables, and gives its exit code and what it printed."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "towns.csv").write_text("town,007\na,1\nb,10\n")
    (tmp_path / "km.csv").write_text(",b,a\nP,3,1\nQ,4,2\n")

    def run(arguments):
        with pytest.raises(SystemExit) as stop:
            main(["import", *arguments.split()])
        return stop.value.code, "".join(capsys.readouterr())

    return run


def test_it_writes_the_instance_and_says_what_it_understood(depotbench):
    tables = "--customers towns.csv --costs km.csv --column demand=007"
    code, printed = depotbench(f"uflp {tables} --set fixed_cost=5 --rate 2 -o plan.json")
    instance = read_instance("plan.json")
    assert (code, instance.name, instance.site_names) == (0, "plan", ("P", "Q"))
    assert (instance.cost.tolist(), instance.fixed_cost.tolist()) == ([[2, 4], [60, 80]], [5, 5])
    assert "sites in rows" in printed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("p-median --costs km.csv -o plan.json", "--set p="),
        ("p-median --costs km.csv --set p=1 -o km.csv", "one of the tables"),
        ("p-median --costs km.csv --column demand -o plan.json", "expected a name, '='"),
        ("p-median --costs gone.csv -o plan.json", "gone.csv: no such file"),
        ("p-median --sites km.csv -o plan.json", "no customers"),
        ("green-network --costs km.csv -o plan.json", "no assignment model"),
    ],
)
def test_bad_input_writes_nothing(depotbench, tmp_path, arguments, message):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    code, printed = depotbench(arguments)
    assert (code, printed.count("\n")) == (2, 1)
    assert message in printed
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
