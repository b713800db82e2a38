import json

import pytest

import harness
from problems.documents import instance_to_dict
from tests.false_bound import CLAIMED_BOUND, INSTANCE, OPTIMUM


def test_the_report_flags_the_fortified_papers_bound(tmp_path):
    path = tmp_path / "false-bound.json"
    path.write_text(json.dumps(instance_to_dict(INSTANCE)))
    study = {
        "instances": [{"problem": "fortified-inventory", "files": str(path)}],
        "algorithms": [{"name": "lagrangian-paper"}],
    }
    (row,) = harness.run(study, out=tmp_path / "out", jobs=1).itertuples()
    assert (row.objective, row.claimed_bound) == pytest.approx((OPTIMUM, CLAIMED_BOUND))
    assert row.claim_contradicted
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "A checked solution contradicts the claimed bound of lagrangian-paper" in page
