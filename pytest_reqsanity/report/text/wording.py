"""How the reports speak of a check. Each check has a subclass in `kinds`, and every format builds on that."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

from pytest_reqsanity.checks.results import Finding, Repair, Result, Suggestion
from pytest_reqsanity.report.records import Cause, Check, SpecRecord

from .accounts import cuts_in, repair_lines, story_lines, told_findings
from .escaping import one_line
from .excerpts import entry_table, suggested_entry, suggestion_id, yaml_scalar
from .phrases import indented, listing, quoted, sentence
from .steps import step_table

IDS_IN_A_HEADLINE, IDS_IN_A_CAUSE = 6, 8
_ENTRIES_SHOWN = 8


class Wording:
    """What the reports say of one check. The defaults suit a check whose findings are sets of entries."""

    #: For the schema: what its key under `checks` does, with `{default}`; or what each metric measures.
    settings: ClassVar[Mapping[str, str]] = {}
    #: For each type of finding that a baseline should know: one that is gone, with `{subject}` and `{ids}`.
    fixed: ClassVar[Mapping[str, str]] = {}
    #: Causes are listed in this order.
    rank = 100
    #: The verdict, if the time ran out before any set was minimal.
    proved = "It failed."
    #: Stands over a list of several findings.
    set_heading = "Each of these sets is a cause:"
    #: A failure's severity in GitLab's Code Quality report.
    code_quality = "major"
    #: For each type of finding that a root cause can account for: what it does to one entry, and to several.
    consequences: ClassVar[Mapping[str, tuple[str, str]]] = {}
    #: A warning leaves out the sets that a root cause tells already, and the summary tells the rest in full.
    warns_in_full = False

    def describe(self, finding: Finding, subject: str, spec: SpecRecord) -> str:
        """Return one finding, in a sentence."""
        return self.gist(finding)

    def advice(self, check: Check) -> str:
        """Return what to do about the findings."""
        return ""

    def headline(self, check: Check, spec: SpecRecord) -> str:
        """Return a first line of the check's own, or "" for the usual one."""
        return ""

    def effect(self, finding: Finding) -> tuple[str, str]:
        """Return what a set's entries do, said of one and of several."""
        return "is the cause", "are the cause together"

    def at_fault(self, check: Check) -> tuple[str, ...]:
        """Return the ids of the entries to point to."""
        result = check.result
        if result.subject is None:
            return result.touches_all if len(result.findings) != 1 else result.findings[0].ids
        if not check.is_about_an_entry:
            return ()
        return tuple(dict.fromkeys((result.subject, *(check.main_finding.ids if result.findings else ()))))

    def set_line(self, finding: Finding) -> str:
        """Return a finding's line in a list of several."""
        return ", ".join(map(one_line, finding.ids)) or "(no entry is needed)"

    def findings_heading(self, result: Result) -> str:
        """Return the heading of a plain list of the findings, for a check whose result is a figure."""
        return "What was found"

    def trace_caption(self, finding: Finding) -> str:
        """Return what the finding's trace shows, if its other words leave that out."""
        return ""

    def gist(self, finding: Finding) -> str:
        """Return the finding's own message as a sentence."""
        return sentence(finding.message)

    def may_be_a_consequence(self, check: Check) -> bool:
        """Return whether the check's findings are told under a root cause that lies within their sets."""
        return bool(self.consequences)

    def causes(self, checks: list[Check], cause_of: Callable[[Check], Cause]) -> list[Cause]:
        """Return the causes of those checks of this kind that no root cause accounts for."""
        return list(map(cause_of, checks))

    def notes(self, checks: list[Check]) -> list[str]:
        """Return what is worth knowing about those checks of this kind that are no plain pass."""
        return []

    def body(
        self, check: Check, spec: SpecRecord, root: Path, most_told: int | None = None
    ) -> list[list[str]]:
        """Return the paragraphs under the headline, as lists of lines. `most_told` sets get their story."""
        if not check.result.findings:
            return []
        advice = "" if check.result.outcome == "waived" else self.advice(check)
        return [*self._evidence(check, spec, root, told_findings(check)[:most_told]), [advice]]

    def _evidence(self, check: Check, spec: SpecRecord, root: Path, told: list[Finding]) -> list[list[str]]:
        """Return the paragraphs that list the sets, and each entry in them once."""
        subject = check.result.subject if check.is_about_an_entry else None
        findings = check.leading_findings
        named = {entry_id for finding in findings for entry_id in finding.ids}

        def table(ids: set[str]) -> list[str]:
            entries = sorted(
                (spec.entries[each] for each in ids),
                key=lambda entry: (entry.path, entry.within, entry.line, entry.id),
            )
            return indented(entry_table(entries, root, cuts_in(check)))

        paragraphs = [table({subject})] if subject is not None and subject not in findings[0].ids else []
        if len(findings) == 1:
            if named:
                paragraphs.append([self._introduction(findings[0]), *table(named)])
            return [*paragraphs, *_details(findings[0], spec, is_told=bool(told))]

        first_known = len(findings) - len(check.known)
        sets = [self.set_heading]
        mended: dict[tuple[Repair, ...], int] = {}
        for index, finding in enumerate(findings):
            sets.append(
                f"  {index + 1}. {self.set_line(finding)}{'  (known)' if index >= first_known else ''}"
            )
            is_told = subject is None and finding in told
            first = mended.setdefault(finding.repairs, index) if is_told and finding.repairs else index
            for lines in _details(finding if first == index else replace(finding, repairs=()), spec, is_told):
                sets += indented(lines, 5)
            if first != index:
                sets += indented([f"What mends set {first + 1} mends this one too."], 5)
        paragraphs.append(sets)
        if subject is None or len(named) <= _ENTRIES_SHOWN:
            paragraphs.append(["The entries:", *table(named)] if named else [])
        elif findings[0].ids:
            paragraphs.append(["The entries of the first set:", *table(set(findings[0].ids))])
        if subject is not None and told:
            paragraphs += [story_lines(told[0], "Why, for the first set:"), repair_lines(told[0], spec)]
        return paragraphs

    def _introduction(self, finding: Finding) -> str:
        one, several = self.effect(finding)
        return (
            f"This entry {one}:" if len(finding.ids) == 1 else f"These {len(finding.ids)} entries {several}:"
        )


class ClashWording(Wording):
    """For a check of the whole file, whose findings are sets of entries that cannot be met together."""

    #: The headline for several sets, with `{amount}`.
    several: str
    code_quality = "critical"

    def headline(self, check: Check, spec: SpecRecord) -> str:
        number = len(check.result.findings)
        amount = f"{'' if check.result.complete else 'at least '}{number}"
        return self.several.format(amount=amount) if number > 1 else ""

    def advice(self, check: Check) -> str:
        result = check.result
        if len(result.findings) > 1 and result.touches_all:
            which = "every set" if result.complete else "every set listed"
            return f"The fewest entries to change, so as to touch {which}: {listing(result.touches_all)}."
        return what_to_change(check)


def what_to_change(check: Check) -> str:
    """Return which entries to change, or "" where repairs say it better."""
    if check.main_finding.repairs and (check.result.subject is not None or not check.result.findings[1:]):
        return ""
    if len(check.result.findings) > 1:
        return "Change an entry in each set."
    ids = check.main_finding.ids
    return (
        "Change one of them." if len(ids) > 1 else f"Change {listing(ids or [check.result.subject or ''])}."
    )


def how_to_waive(check: Check) -> str:
    """Return the end of a sentence that tells how to waive the check."""
    name, waiver = one_line(check.result.subject or ""), f"{{{check.result.kind}: <reason>}}"
    if check.is_from_a_source:
        key = name if re.fullmatch(r"\w[\w.-]*", name) else yaml_scalar(check.result.subject or "")
        return f"add  {key}: {waiver}  under `waive:` at the top level of the specification."
    return f"add  waive: {waiver}  to {name}."


def dead_trigger(finding: Finding) -> str:
    """Return the clause which says that the finding's trigger cannot happen."""
    part = f"its {finding.noun or 'trigger'} {quoted(finding.part)}" if finding.part else "its trigger"
    if finding.noun == "scope" and finding.part.lower().startswith("only "):
        return f"there is never a step outside {part}"
    where = " where its response is due" if finding.noun == "trigger" else " within its scope"
    return f"{part} can never happen{where if finding.scope else ''}"


def _details(finding: Finding, spec: SpecRecord, is_told: bool) -> list[list[str]]:
    """Return the paragraphs on one finding. They include its story and repairs if it `is_told`."""
    paragraphs = []
    if finding.stronger:
        paragraphs.append([f"The stronger {quoted(finding.stronger, 300)} holds anyway."])
    if finding.message:
        paragraphs.append([sentence(finding.message)])
    if finding.trace:
        paragraphs.append(indented(step_table(finding.trace, step=spec.step)))
    if is_told:
        paragraphs += [story_lines(finding), repair_lines(finding, spec)]
    if finding.assumption:
        offer = Suggestion(finding.assumption, "assumptions", "forall", 0)
        paragraphs.append(
            [
                "Does the environment guarantee this? Under `assumptions:`, it removes the conflict:",
                *indented(suggested_entry(offer, suggestion_id(offer))),
            ]
        )
    return paragraphs
