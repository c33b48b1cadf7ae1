"""Dead triggers and parts with no effect, in words."""

from __future__ import annotations

from typing import ClassVar

from pytest_reqsanity.checks.kinds.vacuity import remarks
from pytest_reqsanity.checks.results import Finding
from pytest_reqsanity.report.records import Check, SpecRecord
from pytest_reqsanity.report.text.escaping import one_line
from pytest_reqsanity.report.text.phrases import listing, quoted
from pytest_reqsanity.report.text.remarks import words
from pytest_reqsanity.report.text.wording import (
    IDS_IN_A_HEADLINE,
    Wording,
    dead_trigger,
    how_to_waive,
    what_to_change,
)


class VacuityWording(Wording):
    settings: ClassVar = {"vacuity": "Entries that can never apply. The default is {default}."}
    fixed: ClassVar = {
        "dead-trigger": "{subject} never applied",
        "no-effect": "a part of {subject} had no effect",
    }
    consequences: ClassVar = {
        "no-effect": ("It leaves a part of {} with no effect.", "It leaves parts of {} with no effect.")
    }
    rank = 30
    proved = "{} never applies."

    def describe(self, finding: Finding, subject: str, spec: SpecRecord) -> str:
        because = f", because of {listing(finding.ids, IDS_IN_A_HEADLINE)}" if finding.ids else ""
        if finding.type == "no-effect":
            where = f"the {finding.noun} of " if finding.noun else ""
            return f"In {where}{one_line(subject)}, {quoted(finding.part)} has no effect{because}."
        return f"{one_line(subject)} never applies: {dead_trigger(finding)}{because}."

    def advice(self, check: Check) -> str:
        intended = f"If this is intended, {how_to_waive(check)}"
        if check.main_finding.type == "no-effect":
            name = one_line(check.result.subject or "")
            return f"Check that {name} says what was meant, or simplify it. {intended}"
        return f"{what_to_change(check)} {intended}".lstrip()

    def effect(self, finding: Finding) -> tuple[str, str]:
        if finding.type == "no-effect":
            return super().effect(finding)
        return "rules it out", "rule it out together"

    def set_line(self, finding: Finding) -> str:
        ids = super().set_line(finding)
        return f"{ids}: {quoted(finding.part)} has no effect" if finding.type == "no-effect" else ids

    def notes(self, checks: list[Check]) -> list[str]:
        ids = [check.result.subject or "" for check in checks if check.result.outcome == "passed"]
        return [f"The search for parts with no effect did not finish for {listing(ids, 8)}."] if ids else []


WORDING = VacuityWording()


@words.register
def _atoms_unfinished(remark: remarks.AtomsUnfinished) -> str:
    return f"The search for parts with no effect did not finish: {remark.cause}."
