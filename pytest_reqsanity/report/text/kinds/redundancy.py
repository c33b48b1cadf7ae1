"""Implied entries, in words. Removal is advised only where nothing puts the implying set in doubt."""

from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar

from pytest_reqsanity.checks.results import Finding
from pytest_reqsanity.report.records import Cause, Check, SpecRecord
from pytest_reqsanity.report.text.escaping import one_line
from pytest_reqsanity.report.text.phrases import listing
from pytest_reqsanity.report.text.wording import (
    IDS_IN_A_CAUSE,
    IDS_IN_A_HEADLINE,
    Wording,
    dead_trigger,
    how_to_waive,
)


class RedundancyWording(Wording):
    settings: ClassVar = {"redundancy": "Entries that others imply. The default is {default}."}
    fixed: ClassVar = {"implied": "{subject} was redundant"}
    consequences: ClassVar = {
        "implied": (
            "It makes {} look redundant: keep it for now.",
            "It makes {} look redundant: keep them for now.",
        )
    }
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

    def may_be_a_consequence(self, check: Check) -> bool:
        return not (check.main_finding.ids and _may_be_removed(check))

    def causes(self, checks: list[Check], cause_of: Callable[[Check], Cause]) -> list[Cause]:
        """Return a cause for each check; but one for entries that follow from one set, or from each other."""
        groups: dict[object, list[Check]] = {}
        for check in checks:
            key: object = check.name
            if check.result.findings and (finding := check.main_finding).ids:
                key = (finding.ids, finding.kills_trigger, _may_be_removed(check), check.result.outcome)
            groups.setdefault(key, []).append(check)

        causes = []
        #: By a removable entry, and the one entry that implies it.
        singles: dict[tuple[str | None, ...], Cause] = {}
        for first, *rest in groups.values():
            causes.append(cause := cause_of(first))
            if rest:
                _share(cause, rest)
            elif not _may_be_removed(first):
                continue
            elif twin := singles.get((*first.main_finding.ids, first.result.subject)):
                twin.headline = f"{listing(twin.ids)} say the same: each follows from the other."
                twin.advice = "Remove one of them, or correct the one that was meant to say something else."
                twin.checks += causes.pop().checks
            elif len(first.main_finding.ids) == 1:
                singles[(first.result.subject, *first.main_finding.ids)] = cause
        return causes

    def notes(self, checks: list[Check]) -> list[str]:
        implied = {
            check.result.subject: check.main_finding.ids
            for check in checks
            if check.result.outcome != "waived" and _may_be_removed(check)
        }
        if any(each in implied for ids in implied.values() for each in ids):
            return ["Some redundant entries follow from each other, so remove one at a time and run again."]
        return []


WORDING = RedundancyWording()


def _may_be_removed(check: Check) -> bool:
    """Return whether it is safe to advise removing the redundant entry."""
    findings = check.result.findings
    is_a_safeguard = any(finding.kills_trigger and finding.ids for finding in findings)
    return bool(findings) and not is_a_safeguard and check.main_finding.supports_removal


def _share(cause: Cause, others: list[Check]) -> None:
    """Make an entry's cause speak also for the other entries that follow from the same set."""
    first, finding = cause.checks[0], cause.checks[0].main_finding
    cause.checks += others
    subjects = [check.result.subject or "" for check in cause.checks]
    names, sources = listing(subjects, IDS_IN_A_CAUSE), listing(finding.ids, IDS_IN_A_CAUSE)
    cause.ids = (*subjects, *finding.ids)
    if finding.kills_trigger:
        cause.headline = f"{names} are implied because their triggers are ruled out by {sources}."
        cause.advice = "Keep them, and mend what rules out their triggers, or waive the check."
    elif not _may_be_removed(first):
        cause.headline = f"{names} each follow from {sources}."
        cause.advice = "Keep them for now: each of their items says why."
    else:
        cause.headline = f"{names} add nothing: each follows from {sources}."
        cause.advice = "Remove them, correct them if they were meant to say more, or waive the check."


def _doubt(finding: Finding) -> str:
    if not finding.suspects:
        return ""
    if finding.suspects == finding.ids:
        return ", which another finding puts in doubt"
    return f", but another finding puts {listing(finding.suspects, IDS_IN_A_HEADLINE)} in doubt"
