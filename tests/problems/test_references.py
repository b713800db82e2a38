import csv

import pytest

from problems.references import TABLE, published_value

ALL_ROWS = list(csv.DictReader(TABLE.read_text(encoding="utf-8").splitlines()))
ROWS = {row["file"]: row for row in reversed(ALL_ROWS)}  # The first row of each file.


@pytest.mark.parametrize(
    ("file", "value", "slack", "status"),
    [
        ("orlib/cap71.txt", 932615.75, 0.005, "optimal"),
        ("ufllib/MO3", 1516.773, 0.0005, "optimal"),
        ("ufllib/gs500a-1", 511188, 0.5, "best-known"),
        ("holmberg/p64", 20530, 0.5, "optimal"),
    ],
)
def test_slack_is_half_the_last_digit(file, value, slack, status):
    found = published_value(ROWS[file]["problem"], ROWS[file]["digest"])
    assert (found.value, found.slack, found.status) == (value, pytest.approx(slack), status)


def test_every_row_has_a_source_and_a_digest_of_its_own():
    for row in ALL_ROWS:
        found = published_value(row["problem"], row["digest"])
        assert (found.file, len(row["digest"]), bool(found.source)) == (row["file"], 64, True)
        assert found.value == float(row["value"])


def test_a_value_belongs_to_one_model():
    assert published_value("capacitated", ROWS["orlib/cap71.txt"]["digest"]) is None
