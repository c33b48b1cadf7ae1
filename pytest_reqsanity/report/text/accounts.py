"""A finding's account of itself: what matters in each entry, its story, and repairs or suggestions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from pytest_reqsanity.checks.results import Finding, Repair, Suggestion
from pytest_reqsanity.report.records import Check, SpecRecord
from pytest_reqsanity.specification.languages import language_of

from .escaping import one_line
from .excerpts import Cuts, suggested_entry, suggestion_id, yaml_scalar
from .phrases import indented, percent, quoted, sentence

#: The formats of source that have one notation, each with its language if that is one of ours.
_NOTATIONS = {"specpro": "", "ultimate": "", "fret": "fretish"}


def told_findings(check: Check) -> list[Finding]:
    """Return the findings that have a story or repairs to tell.

    All the sets of an entry's item show one problem, so there the first will do.
    """
    findings = check.leading_findings[: None if check.result.subject is None else 1]
    return [each for each in findings if each.story or each.repairs]


def cuts_in(check: Check) -> dict[str, Cuts]:
    """Return for each entry the pieces that no set on show needs, for a table that names it once."""
    common: dict[str, Cuts] = {}
    for finding in check.leading_findings[: None if check.result.subject is None else 1]:
        for entry_id in finding.ids:
            own = finding.cuts.get(entry_id, ())
            common[entry_id] = tuple(_overlaps(own, common.get(entry_id, own)))
    return common


def _overlaps(some: Cuts, others: Cuts) -> Iterable[tuple[int, int]]:
    shared = ((max(one[0], other[0]), min(one[1], other[1])) for one in some for other in others)
    return ((start, end) for start, end in shared if start < end)


def story_lines(finding: Finding, heading: str = "Why:") -> list[str]:
    """Return the finding's story under the heading, or nothing if it has none."""
    return [heading, *indented([one_line(each) for each in finding.story])] if finding.story else []


def repair_lines(finding: Finding, spec: SpecRecord) -> list[str]:
    """Return the finding's repairs under their heading, each with the text to paste."""
    lines = [repairs_heading(finding)] if finding.repairs else []
    for repair in finding.repairs:
        lines += [f"  - {one_line(repair.message)}", f"      {pasted(repair, spec)}"]
    return lines


def repairs_heading(finding: Finding) -> str:
    which = "Each of these edits" if finding.repairs[1:] else "This edit"
    return f"{which} is proved to mend it, with no new conflict or dead trigger:"


def pasted(repair: Repair, spec: SpecRecord) -> str:
    """Return what takes the place of the entry's formula or sentence: a line of YAML, or a field's text."""
    key, entry = language_of(repair), spec.entries[repair.id]
    text = getattr(repair, key)
    line = f"{key}: {yaml_scalar(text)}"
    if _NOTATIONS.get(entry.origin, key) != key:
        return f"{line}  # in this notation, which may not be the source's"
    if key != entry.language:
        return f"{line}  # in the place of `{entry.language}`"
    return line if entry.origin in ("", "doorstop") else one_line(text)


def suggestion_paragraphs(suggestions: Sequence[Suggestion]) -> list[list[str]]:
    """Return each suggestion's question and its YAML, as paragraphs of lines."""
    if not suggestions:
        return []
    paragraphs = [["Suggestions, for you to decide on. Each figure counts the suggestions before it too."]]
    for number, suggestion in enumerate(suggestions, 1):
        paragraphs.append(
            [
                f"{number}. {question(suggestion)}",
                f"   If so, paste this under `{suggestion.group}:`, for {percent(suggestion.value)}:",
            ]
        )
        paragraphs.append(indented(suggested_entry(suggestion, suggestion_id(suggestion))))
    return paragraphs


def question(suggestion: Suggestion) -> str:
    """Return the question that an engineer answers before pasting the suggestion."""
    opening = "Should this always hold?"
    if suggestion.group == "forbidden":
        opening = "Should this be forbidden?"
    elif suggestion.quantifier == "exists":
        opening = "Should this be possible?"
    return f"{opening} {sentence(suggestion.reading or quoted(suggestion.ltl))}"
