"""One check's result, in words that a requirements engineer can act on."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from pathlib import Path

from pytest_reqsanity.checks.results import Finding, Result, Suggestion
from pytest_reqsanity.report.records import Check, SpecRecord

from .excerpts import entry_table, located, suggested_entry
from .phrases import count, indented, listing, one_line, percent, quoted, sentence, visible
from .steps import step_table

_IDS_IN_A_HEADLINE = 6
_ENTRIES_SHOWN = 8
_GAPS_SHOWN = 50
#: For a verdict whose time ran out before any set was minimal.
_PROVED = {
    "consistency": "The entries cannot all hold.",
    "redundancy": "{} follows from other entries.",
    "vacuity": "{} never applies.",
    "realizability": "No system can meet the entries for all inputs.",
}


_METRICS = {
    "signals": "Signal coverage",
    "paths": "Path coverage",
    "formalised": "The share of entries with a formula",
}


def explain(check: Check, spec: SpecRecord, root: Path) -> str:
    """The headline, the entries involved, and what to do."""
    result = check.result
    paragraphs = [[headline(check, spec)]]
    if result.kind == "spec":
        paragraphs += [located(error, root) for error in spec.errors if result.subject is None]
    elif result.blocked and check.is_failing:
        paragraphs += [indented(entry_table([spec.entries[each] for each in check.conflict], root))]
        paragraphs.append([advice(check)])
    elif result.kind == "coverage":
        paragraphs += _coverage(result)
    elif result.findings:
        paragraphs += _evidence(check, spec, root)
        paragraphs.append([advice(check)])
    if result.outcome == "undecided":
        paragraphs.append([advice(check)])
    elif result.outcome == "waived":
        paragraphs.append([f"Waived: {one_line(result.reason)}"])
    if not result.complete and result.findings:
        why = "" if result.outcome in ("waived", "undecided") else one_line(result.reason)
        paragraphs.append([why or "The list is partial."])
    if check.is_known:
        paragraphs.append(["This is known: the baseline has it too, so it does not fail."])
    paragraphs.append([f"Warning: {one_line(warning)}" for warning in result.warnings])
    return visible("\n\n".join("\n".join(lines) for lines in paragraphs if any(lines)))


def headline(check: Check, spec: SpecRecord) -> str:
    """What was found, on one line."""
    result = check.result
    if result.kind == "spec" and result.subject is None and spec.errors:
        first = sentence(spec.errors[0].message.split("\n")[0])
        if len(spec.errors) == 1:
            return f"Nothing was checked, because of an error in the file: {first}"
        return f"Nothing was checked, because of {len(spec.errors)} errors in the file."
    if result.outcome == "undecided":
        return f"{one_line(check.name)} is undecided. {one_line(result.reason)}"
    if result.blocked and check.is_failing:
        return f"{one_line(check.name)} cannot be checked. {blocking(check, spec)}"
    if result.kind == "coverage" and result.value is not None:
        return _coverage_headline(check, result.value)
    if not result.findings:
        is_told = result.complete or result.outcome in ("passed", "skipped")
        if is_told and result.reason and result.outcome != "waived":
            return one_line(result.reason)
        if not result.complete:
            proved = _PROVED.get(result.kind, "It failed.").format(one_line(result.subject or ""))
            return proved if result.outcome == "waived" else f"{proved} {one_line(result.reason)}"
        return f"{one_line(check.name)} {result.outcome}."
    number = len(result.findings)
    if number > 1 and result.kind in ("consistency", "realizability"):
        amount = f"{'' if result.complete else 'at least '}{number}"
        if result.kind == "consistency":
            return f"The specification has {amount} conflicts: sets of entries that cannot all hold."
        return f"There are {amount} sets of entries that no system can meet for all inputs."
    return describe(check.main_finding, result.subject or "", spec)


def blocking(check: Check, spec: SpecRecord) -> str:
    """The conflict that keeps a check from being made."""
    if not check.conflict:
        return "The constraints are inconsistent."
    return describe(Finding("conflict", check.conflict), "", spec)


def describe(finding: Finding, subject: str, spec: SpecRecord) -> str:
    """One finding, in a sentence."""
    name, ids = one_line(subject), listing(finding.ids, _IDS_IN_A_HEADLINE)
    part = f"its {finding.noun or 'trigger'} {quoted(finding.part)}" if finding.part else "its trigger"
    never = f"can never happen{' within its scope' if finding.scope else ''}"
    because = f", because of {ids}" if ids else ""
    if finding.type == "conflict":
        if len(finding.ids) == 1:
            return f"{ids} can never hold, even alone."
        return f"{ids} contradict each other: they cannot {'both' if len(finding.ids) == 2 else 'all'} hold."
    if finding.type == "unrealizable":
        return f"No system can meet {ids}{' together' if len(finding.ids) > 1 else ''} for all inputs."
    if finding.type == "dead-trigger":
        return f"{name} never applies: {part} {never}{because}."
    if finding.type == "no-effect":
        return f"In {name}, {quoted(finding.part)} has no effect{because}."
    if finding.kills_trigger and ids:
        return f"{name} is implied because {part} {never}, given {ids}."
    if ids and not finding.supports_removal:
        return f"{name} follows from {ids}{_doubt(finding)}."
    if ids:
        return f"{name} adds nothing: it follows from {ids}."
    if spec.entries[subject].group == "forbidden":
        return f"{name} adds nothing: the behaviour that it forbids cannot occur anyway."
    return f"{name} adds nothing: its formula is always true."


def _doubt(finding: Finding) -> str:
    if not finding.suspects:
        return ""
    if finding.suspects == finding.ids:
        return ", which another finding puts in doubt"
    return f", but another finding puts {listing(finding.suspects, _IDS_IN_A_HEADLINE)} in doubt"


def advice(check: Check) -> str:
    result = check.result
    if result.outcome == "undecided":
        return f"This is not a pass. {one_line(result.remedy)}".rstrip()
    if result.blocked:
        return (
            "Anything follows from a conflict, so resolve that first. `-m consistency` lists all conflicts."
        )
    if not result.findings or result.kind == "coverage" or result.outcome == "waived":
        return ""
    finding, name = check.main_finding, one_line(result.subject or "")
    change = "Change one of them" if len(finding.ids) > 1 else f"Change {listing(finding.ids) or name}"
    if result.subject is None:
        if len(result.findings) > 1 and result.touches_all:
            which = "every set" if result.complete else "every set listed"
            change = f"The fewest entries to change, so as to touch {which}: {listing(result.touches_all)}"
        elif len(result.findings) > 1:
            change = "Change an entry in each set"
        if result.kind == "realizability":
            return f"{change}. Or, if those inputs cannot occur, add an assumption that says so."
        return f"{change}."
    waive = f"add  waive: {{{result.kind}: <reason>}}  to {name}."
    if finding.type == "no-effect":
        return f"Check that {name} says what was meant, or simplify it. If this is intended, {waive}"
    if finding.type == "dead-trigger":
        if len(result.findings) > 1:
            change = "Change an entry in each set"
        return f"{change}. If this is intended, {waive}"
    if killer := next((each for each in check.leading_findings if each.kills_trigger and each.ids), None):
        culprits = listing(killer.ids, _IDS_IN_A_HEADLINE)
        mend = f"Keep {name} for now. The fault to mend is that it never applies, because of {culprits}."
        return f"{mend} If this is intended, {waive}"
    if not finding.ids:
        return f"Check the formula of {name} against what was meant. If this is intended, {waive}"
    if finding.suspects:
        suspects = listing(finding.suspects, _IDS_IN_A_HEADLINE)
        keep = f"Keep {name} for now: it may be needed once the findings on {suspects} are mended."
        return f"{keep} To keep it for good, {waive}"
    if finding.unvetted:
        return (
            f"Keep {name} for now: not every trigger was decided, so what implies it may itself be at fault."
        )
    others = f"{listing(finding.ids)} is" if len(finding.ids) == 1 else "those entries are"
    if len(finding.ids) > 1 and len(result.findings) > 1:
        others = "the entries of the first set are"
    return f"If {others} right, remove {name}, or correct it to say more. To keep it as it is, {waive}"


def _evidence(check: Check, spec: SpecRecord, root: Path) -> list[list[str]]:
    """The sets, and each entry in them once."""
    subject = check.result.subject
    findings = check.leading_findings
    named = {entry_id for finding in findings for entry_id in finding.ids}

    def table(ids: set[str]) -> list[str]:
        entries = sorted(
            (spec.entries[each] for each in ids), key=lambda entry: (entry.path, entry.line, entry.id)
        )
        return indented(entry_table(entries, root))

    paragraphs = [table({subject})] if subject is not None and subject not in findings[0].ids else []
    if len(findings) == 1:
        if named:
            paragraphs.append([_introduction(findings[0]), *table(named)])
        return [*paragraphs, *_details(findings[0])]

    first_known = len(findings) - len(check.known)
    sets = [_SET_HEADINGS[check.result.kind]]
    for index, finding in enumerate(findings):
        sets.append(f"  {index + 1}. {_set_line(finding)}{'  (known)' if index >= first_known else ''}")
        for lines in _details(finding):
            sets += indented(lines, 5)
    if subject is None or len(named) <= _ENTRIES_SHOWN:
        return [*paragraphs, sets, ["The entries:", *table(named)] if named else []]
    return [
        *paragraphs,
        sets,
        ["The entries of the first set:", *table(set(findings[0].ids))] if findings[0].ids else [],
    ]


_SET_HEADINGS = {
    "consistency": "Each of these sets is a conflict, and needs all of its entries to be one:",
    "redundancy": "Each of these sets implies it:",
    "vacuity": "Each of these sets is a cause:",
    "realizability": "Some inputs defeat each of these sets:",
}


def _introduction(finding: Finding) -> str:
    one, together = {
        "conflict": ("cannot hold", "cannot hold together"),
        "implied": ("rules out its trigger", "rule out its trigger together")
        if finding.kills_trigger
        else ("implies it", "imply it together"),
        "dead-trigger": ("rules it out", "rule it out together"),
        "no-effect": ("is the cause", "are the cause together"),
        "unrealizable": ("cannot always be met", "cannot always be met together"),
    }[finding.type]
    return f"This entry {one}:" if len(finding.ids) == 1 else f"These {len(finding.ids)} entries {together}:"


def _set_line(finding: Finding) -> str:
    ids = ", ".join(map(one_line, finding.ids)) or "(no entry is needed)"
    if finding.type == "no-effect":
        return f"{ids}: {quoted(finding.part)} has no effect"
    if finding.kills_trigger:
        return f"{ids}  (by ruling out its trigger)"
    return f"{ids}  (in doubt: {listing(finding.suspects, _IDS_IN_A_HEADLINE)})" if finding.suspects else ids


def _details(finding: Finding) -> list[list[str]]:
    paragraphs = []
    if finding.stronger:
        paragraphs.append([f"The stronger {quoted(finding.stronger, 300)} holds anyway."])
    if finding.message:
        paragraphs.append([sentence(finding.message)])
    if finding.trace:
        paragraphs.append(indented(step_table(finding.trace)))
    if finding.assumption:
        offer = Suggestion(finding.assumption, "assumptions", "forall", 0)
        paragraphs.append(
            [
                "Does the environment guarantee this? Under `assumptions:`, it removes the conflict:",
                *indented(suggested_entry(offer, suggestion_id(offer))),
            ]
        )
    return paragraphs


def _coverage_headline(check: Check, value: float) -> str:
    result = check.result
    figure = f"{_METRICS[result.subject or '']} is {percent(value)}"
    if result.interval:
        figure += f" (sampled: {percent(result.interval[0])} to {percent(result.interval[1])})"
    if check.previous is not None and check.has_fallen:
        figure += f", down from {percent(check.previous)} in the baseline"
    if not result.threshold:
        return f"{figure}."
    relation = "under" if value < result.threshold else "which meets"
    return f"{figure}, {relation} the threshold of {percent(result.threshold)}."


def _coverage(result: Result) -> list[list[str]]:
    paragraphs = []
    gaps = [f"  - {one_line(finding.message or finding.part)}" for finding in result.findings]
    if len(gaps) > _GAPS_SHOWN:
        gaps[_GAPS_SHOWN:] = [
            f"  and {count(len(gaps) - _GAPS_SHOWN, 'more gap')}, which the JSON report lists"
        ]
    if gaps:
        paragraphs.append(["What the entries leave unsaid:", *gaps])
    if result.value is not None and result.complete and result.outcome != "undecided" and result.reason:
        paragraphs.append([one_line(result.reason)])
    return paragraphs + suggestion_paragraphs(result.suggestions)


def suggestion_paragraphs(suggestions: Sequence[Suggestion]) -> list[list[str]]:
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
    opening = "Should this always hold?"
    if suggestion.group == "forbidden":
        opening = "Should this be forbidden?"
    elif suggestion.quantifier == "exists":
        opening = "Should this be possible?"
    return f"{opening} {sentence(suggestion.reading or quoted(suggestion.ltl))}"


def suggestion_id(suggestion: Suggestion) -> str:
    """Taken from the formula, so that one pasted today does not clash with one pasted next week."""
    digest = hashlib.sha256(ascii((suggestion.group, suggestion.ltl)).encode()).hexdigest()
    return f"NEW-{digest[:6].upper()}"
