"""Implied entries, in words. Removal is advised only where nothing puts the implying set in doubt."""

from __future__ import annotations

from typing import ClassVar

from pytest_reqsanity.checks.results import Finding
from pytest_reqsanity.report.records import Check, SpecRecord
from pytest_reqsanity.report.text.escaping import one_line
from pytest_reqsanity.report.text.phrases import listing
from pytest_reqsanity.report.text.wording import IDS_IN_A_HEADLINE, Wording, dead_trigger, how_to_waive


class RedundancyWording(Wording):
    settings: ClassVar = {"redundancy": "Entries that others imply. The default is {default}."}
    fixed: ClassVar = {"implied": "{subject} was redundant"}
    rank = 50
    proved = "{} follows from other entries."
    set_heading = "Each of these sets implies it:"

    def describe(self, finding: Finding, subject: str, spec: SpecRecord) -> str:
        name, ids = one_line(subject), listing(finding.ids, IDS_IN_A_HEADLINE)
        if finding.kills_trigger and ids:
            return f"{name} is implied because {dead_trigger(finding)}, given {ids}."
        if ids and not finding.supports_removal:
            return f"{name} follows from {ids}{_doubt(finding)}."
        if ids:
            return f"{name} adds nothing: it follows from {ids}."
        if spec.entries[subject].group == "forbidden":
            return f"{name} adds nothing: the behaviour that it forbids cannot occur anyway."
        return f"{name} adds nothing: its formula is always true."

    def advice(self, check: Check) -> str:
        finding, name, waive = check.main_finding, one_line(check.result.subject or ""), how_to_waive(check)
        if killer := next((each for each in check.leading_findings if each.kills_trigger and each.ids), None):
            culprits = listing(killer.ids, IDS_IN_A_HEADLINE)
            mend = f"Keep {name} for now. The fault to mend is that it never applies, because of {culprits}."
            return f"{mend} If this is intended, {waive}"
        if not finding.ids:
            return f"Check the formula of {name} against what was meant. If this is intended, {waive}"
        if finding.suspects:
            suspects = listing(finding.suspects, IDS_IN_A_HEADLINE)
            keep = f"Keep {name} for now: it may be needed once the findings on {suspects} are mended."
            return f"{keep} To keep it for good, {waive}"
        if finding.unvetted:
            return (
                f"Keep {name} for now: not every trigger was decided, "
                "so what implies it may itself be at fault."
            )
        others = f"{listing(finding.ids)} is" if len(finding.ids) == 1 else "those entries are"
        if len(finding.ids) > 1 and len(check.result.findings) > 1:
            others = "the entries of the first set are"
        return f"If {others} right, remove {name}, or correct it to say more. To keep it as it is, {waive}"

    def effect(self, finding: Finding) -> tuple[str, str]:
        if finding.kills_trigger:
            return "rules out its trigger", "rule out its trigger together"
        return "implies it", "imply it together"

    def set_line(self, finding: Finding) -> str:
        ids = super().set_line(finding)
        if finding.kills_trigger:
            return f"{ids}  (by ruling out its trigger)"
        return (
            f"{ids}  (in doubt: {listing(finding.suspects, IDS_IN_A_HEADLINE)})" if finding.suspects else ids
        )


WORDING = RedundancyWording()


def _doubt(finding: Finding) -> str:
    if not finding.suspects:
        return ""
    if finding.suspects == finding.ids:
        return ", which another finding puts in doubt"
    return f", but another finding puts {listing(finding.suspects, IDS_IN_A_HEADLINE)} in doubt"
