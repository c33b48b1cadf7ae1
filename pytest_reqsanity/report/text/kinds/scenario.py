"""Scenarios that are ruled out or wrongly allowed, in words."""

from __future__ import annotations

from pathlib import Path

from pytest_reqsanity.checks.kinds.scenario import remarks
from pytest_reqsanity.checks.results import Finding
from pytest_reqsanity.report.records import Check, SpecRecord
from pytest_reqsanity.report.text.escaping import one_line
from pytest_reqsanity.report.text.phrases import indented, listing
from pytest_reqsanity.report.text.remarks import words
from pytest_reqsanity.report.text.steps import step_table
from pytest_reqsanity.report.text.wording import IDS_IN_A_HEADLINE, Wording, what_to_change

_ALLOWED = "This behaviour starts so, and meets every entry"


class ScenarioWording(Wording):
    rank = 25
    proved = "The scenario {} must be possible, but the entries rule it out."
    set_heading = "Each of these sets rules it out:"

    def describe(self, finding: Finding, subject: str, spec: SpecRecord) -> str:
        if finding.type == "allowed":
            return f"The scenario {one_line(subject)} must be rejected, but the entries allow it."
        ids, verb = listing(finding.ids, IDS_IN_A_HEADLINE), "rule" if finding.ids[1:] else "rules"
        return f"The scenario {one_line(subject)} must be possible, but {ids} {verb} it out."

    def effect(self, finding: Finding) -> tuple[str, str]:
        return "rules it out", "rule it out together"

    def at_fault(self, check: Check) -> tuple[str, ...]:
        return check.main_finding.ids if check.result.findings else ()

    def trace_caption(self, finding: Finding) -> str:
        return _ALLOWED if finding.type == "allowed" else ""

    def advice(self, check: Check) -> str:
        if check.main_finding.type == "allowed":
            return "A requirement is missing or too weak, unless the scenario leaves out what makes it wrong."
        return f"{what_to_change(check)} If the entries are right, correct the scenario.".lstrip()

    def body(
        self, check: Check, spec: SpecRecord, root: Path, most_told: int | None = None
    ) -> list[list[str]]:
        result = check.result
        if result.scenario is None or result.outcome != "failed":
            return []
        shown = [*map(one_line, result.notes), *step_table(result.scenario, step=spec.step)]
        paragraphs = [["The scenario:", *indented(shown)]]
        if result.findings and check.main_finding.type == "allowed":
            trace = check.main_finding.trace
            behaviour = indented(step_table(trace, step=spec.step)) if trace else []
            return [*paragraphs, behaviour and [f"{_ALLOWED}:", *behaviour], [self.advice(check)]]
        return paragraphs + super().body(check, spec, root, most_told)


WORDING = ScenarioWording()


@words.register
def _self_contradictory(remark: remarks.SelfContradictory) -> str:
    return (
        f"The scenario {remark.scenario_id} contradicts itself, so it says nothing about the entries. "
        "Check its values against the definitions and the types."
    )


@words.register
def _many_rows(remark: remarks.ManyRows) -> str:
    return (
        f"The scenario has {remark.number:,} rows. Keep only the steps and the values that matter; "
        "or, if it gives every value, make it a recording, which needs no solver."
    )
