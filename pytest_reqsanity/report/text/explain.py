"""One check's result, in words that a requirements engineer can act on."""

from __future__ import annotations

from pathlib import Path

from pytest_reqsanity.checks.registry import finder_of
from pytest_reqsanity.checks.results import Finding
from pytest_reqsanity.report.records import Check, SpecRecord

from .accounts import told_findings
from .catalogue import wording_of
from .escaping import one_line, visible
from .excerpts import entry_table
from .phrases import indented


def explain(
    check: Check, spec: SpecRecord, root: Path, most_told: int | None = None, elsewhere: str = ""
) -> str:
    """Return a check in full: the headline, the entries involved, why, and what to do.

    Beyond `most_told` sets, the stories and repairs are left to what `elsewhere` names.
    """
    result = check.result
    paragraphs = [[headline(check, spec)]]
    if result.blocked and check.is_failing:
        paragraphs += [indented(entry_table([spec.entries[each] for each in check.conflict], root))]
        paragraphs.append([advice(check)])
    else:
        paragraphs += wording_of(result.kind).body(check, spec, root, most_told)
        if elsewhere and most_told is not None and (untold := told_findings(check)[most_told:]):
            paragraphs.insert(
                -1, [_pointer(untold, elsewhere, has_told_some=most_told > 0)]
            )  # Before the advice.
    if result.outcome == "undecided":
        paragraphs.append([advice(check)])
    elif result.outcome == "waived":
        paragraphs.append([f"Waived: {one_line(result.reason)}"])
    if not result.complete and result.findings:
        why = "" if result.outcome in ("waived", "undecided") else one_line(result.reason)
        paragraphs.append([why or "The list is partial."])
    if check.is_known:
        paragraphs.append(["This is known: the base branch has it too, so it does not fail."])
    paragraphs.append([f"Warning: {one_line(warning)}" for warning in result.warnings])
    return visible("\n\n".join("\n".join(lines) for lines in paragraphs if any(lines)))


def _pointer(untold: list[Finding], elsewhere: str, has_told_some: bool) -> str:
    has = {"why": any(each.story for each in untold), "how to mend it": any(each.repairs for each in untold)}
    what = ", and ".join(words for words, is_there in has.items() if is_there)
    return f"{elsewhere} tells {'of the other sets too' if has_told_some else what}."


def headline(check: Check, spec: SpecRecord) -> str:
    """Return what a check found, on one line."""
    result = check.result
    wording = wording_of(result.kind)
    if own := wording.headline(check, spec):
        return own
    if result.outcome == "undecided":
        return f"{one_line(check.name)} is undecided. {one_line(result.reason)}"
    if result.blocked and check.is_failing:
        return f"{one_line(check.name)} cannot be checked. {blocking(check, spec)}"
    if not result.findings:
        is_told = result.complete or result.outcome in ("passed", "skipped")
        if is_told and result.reason and result.outcome != "waived":
            return one_line(result.reason)
        if not result.complete:
            proved = wording.proved.format(one_line(result.subject or ""))
            return proved if result.outcome == "waived" else f"{proved} {one_line(result.reason)}"
        return f"{one_line(check.name)} {result.outcome}."
    return wording.describe(check.main_finding, result.subject or "", spec)


def blocking(check: Check, spec: SpecRecord) -> str:
    """Return the sentence on the conflict that keeps a check from being made."""
    if not check.conflict:
        return "The constraints are inconsistent."
    kind, finding_type = finder_of("everything")
    return wording_of(kind).describe(Finding(finding_type, check.conflict), "", spec)


def advice(check: Check) -> str:
    """Return what to do about a check, or "" if there is nothing to do."""
    result = check.result
    if result.outcome == "undecided":
        return f"This is not a pass. {one_line(result.remedy)}".rstrip()
    if result.blocked:
        marker = finder_of("everything")[0]
        return f"Anything follows from a conflict, so resolve that first. `-m {marker}` lists all conflicts."
    if not result.findings or result.outcome == "waived":
        return ""
    return wording_of(result.kind).advice(check)
