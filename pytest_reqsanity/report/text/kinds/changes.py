"""Lost guarantees and new assumptions, in words."""

from __future__ import annotations

from pathlib import Path
from typing import ClassVar

from pytest_reqsanity.checks.kinds.changes import remarks
from pytest_reqsanity.checks.results import Finding, Result
from pytest_reqsanity.logic.values import with_limits
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.report.records import Check, SpecRecord
from pytest_reqsanity.report.text.changes import (
    change_lines,
    change_of,
    finding_lines,
)
from pytest_reqsanity.report.text.english.reading import reading_of_entry
from pytest_reqsanity.report.text.escaping import one_line
from pytest_reqsanity.report.text.phrases import count, listing, quoted, some_of
from pytest_reqsanity.report.text.remarks import NO_VERDICT, words
from pytest_reqsanity.report.text.wording import IDS_IN_A_HEADLINE, Wording

#: No summary tells a failure's behaviours, so some stay even where room is short.
_FEWEST_TOLD = 3


class ChangesWording(Wording):
    settings: ClassVar = {
        "changes": "Lost guarantees and new assumptions, by --reqsanity-base. The default is {default}."
    }
    rank = 20

    def headline(self, check: Check, spec: SpecRecord) -> str:
        result = check.result
        is_partly_compared = result.outcome in ("failed", "warned") and not result.blocked
        return _verdict(result) or (result.reason if is_partly_compared else "")

    def describe(self, finding: Finding, subject: str, spec: SpecRecord) -> str:
        assert spec.comparison is not None
        change = change_of(finding, spec.comparison.result)
        name = one_line(change.id)
        if finding.type == "assumed":
            return f"{name} assumes something that was not assumed before."
        if change.change == "removed":
            return f"{name} is removed, and nothing else guarantees what it did."
        if not change.after:
            return f"{name} has lost its formula, and nothing else guarantees what it did."
        return f"{name} no longer guarantees what it did, and nothing else does."

    def gist(self, finding: Finding) -> str:
        return f"{'It assumes' if finding.type == 'assumed' else 'It demanded'}: {one_line(finding.message)}"

    def trace_caption(self, finding: Finding) -> str:
        if finding.noun == "possibility":
            return f"{'Before' if finding.type == 'assumed' else 'Now'}, every behaviour may be like this one"
        if finding.type == "assumed":
            where = "" if finding.step is None else f", for what happens at step {finding.step}"
            return f"This behaviour was allowed, and is now assumed away{where}"
        unmet = "" if finding.step is None else f", though the demand at step {finding.step} is not met"
        return f"This behaviour is now allowed{unmet}"

    def at_fault(self, check: Check) -> tuple[str, ...]:
        return tuple(dict.fromkeys(finding.ids[0] for finding in check.result.findings))

    def advice(self, check: Check) -> str:
        if check.is_failing:
            return "If that is not intended, undo it. If it is, it passes under `checks: {changes: warn}`."
        return "Check that this is intended."

    def body(
        self, check: Check, spec: SpecRecord, root: Path, most_told: int | None = None
    ) -> list[list[str]]:
        result = check.result
        told = result.findings if most_told is None else result.findings[: max(most_told, _FEWEST_TOLD)]
        paragraphs = [change_lines(result), *(finding_lines(each, result, spec, root) for each in told)]
        if untold := len(result.findings) - len(told):
            paragraphs.append([f"-v tells of {count(untold, 'more finding')}."])
        return [*paragraphs, [self.advice(check) if result.findings else ""]]


WORDING = ChangesWording()


def _verdict(result: Result) -> str:
    """Return the headline, or "" if the comparison was not made."""
    lost, assumed = (
        [each.ids[0] for each in result.findings if each.type == kind] for kind in ("lost", "assumed")
    )
    more = "" if result.complete else "at least "
    clauses = []
    if lost:
        what = "the guarantee of" if len(lost) == 1 else f"{more}{count(len(lost), 'guarantee')}:"
        clauses.append(f"gives up {what} {listing(lost, IDS_IN_A_HEADLINE)}")
    if assumed:
        clauses.append(f"newly assumes {listing(assumed, IDS_IN_A_HEADLINE)}")
    if clauses:
        return f"This change {'; and it '.join(clauses)}."
    if result.outcome != "passed":
        return ""
    if not result.changes:
        return "No entry has changed."
    return "This change gives up no guarantee, and assumes nothing new."


@words.register
def _demand(remark: remarks.EntryInWords) -> str:
    return reading_of_entry(remark.entry, remark.step)


@words.register
def _not_compared(remark: remarks.NotCompared) -> str:
    why = "a signal's type has changed"
    if remark.step_has_changed:
        why = f"a step has another length, in which their timing cannot be said, or {why}"
    return (
        f"The two versions of {some_of(remark.ids, 6)} cannot be compared, since {why}. Review them yourself."
    )


@words.register
def _unanswered(remark: remarks.Unanswered) -> str:
    return f"{NO_VERDICT.removesuffix(': ')} on {some_of(remark.ids, 6)}: {remark.cause}."


@words.register
def _step_changed(remark: remarks.StepChanged) -> str:
    return (
        f"A step lasted {remark.old}, and now lasts {remark.new}. Durations are compared as times; "
        "what is counted in steps has changed its length with them."
    )


@words.register
def _definition_changed(remark: remarks.DefinitionChanged) -> str:
    return f"`{remark.name}` stood for {quoted(remark.old)}, and now stands for {quoted(remark.new)}."


@words.register
def _type_changed(remark: remarks.TypeChanged) -> str:
    return f"`{remark.new.name}` was {_type(remark.old)}, and is now {_type(remark.new)}."


def _type(variable: Variable) -> str:
    if variable.kind == "enum":
        return f"one of {some_of([f'`{value}`' for value in variable.values])}"
    return with_limits(variable.kind, variable)


@words.register
def _role_changed(remark: remarks.RoleChanged) -> str:
    return f"`{remark.name}` is {'now' if remark.is_input else 'no longer'} declared as an input."
