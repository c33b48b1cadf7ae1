"""The wording that a new check inherits."""

from pathlib import Path

from pytest_reqsanity import Finding, Result
from pytest_reqsanity.report.records import Check, EntryRecord, SpecRecord
from pytest_reqsanity.report.text.wording import Wording


def test_a_subject_need_not_be_an_entry():
    rule = EntryRecord("R1", "requirements", "forall", "/specs/lift.yaml", 2, formula="G !door")
    spec = SpecRecord(rule.path, entries={"R1": rule})
    check = Check(
        Result("example", "TRIP", "failed", findings=(Finding("ruled-out", ("R1",)),)), rule.path, 1
    )
    paragraphs = Wording().body(check, spec, Path("/specs"))
    assert paragraphs[0] == ["This entry is the cause:", "  lift.yaml:2  R1  G !door"]
