"""The closing summary: for each specification, what is wrong at the root, and the warnings."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pytest_reqsanity.checks.results import Finding
from pytest_reqsanity.report.records import Cause, Check, SessionRecord, SpecRecord
from pytest_reqsanity.report.text.accounts import (
    cuts_in,
    repair_lines,
    story_lines,
    suggestion_paragraphs,
    told_findings,
)
from pytest_reqsanity.report.text.catalogue import wording_of
from pytest_reqsanity.report.text.causes import causes_beside_changes
from pytest_reqsanity.report.text.changes import change_lines, finding_lines
from pytest_reqsanity.report.text.escaping import for_log, one_line
from pytest_reqsanity.report.text.excerpts import entry_table, located
from pytest_reqsanity.report.text.explain import headline
from pytest_reqsanity.report.text.overview import caveat, reuse, side_notes, tally
from pytest_reqsanity.report.text.phrases import count, indented, listing, relative, sentence
from pytest_reqsanity.report.text.steps import step_table

_SENTENCE_BREAK = re.compile(r"(?<=\.) (?=[A-Z])")
_MOST_LINES = 5
_MOST_ENTRIES = 8
_COLOURS = {"passed": "green", "failed": "red", "undecided": "red", "incomplete": "yellow"}


class Line(NamedTuple):
    """A line of the summary, with its colour."""

    text: str
    #: "red", "green", "yellow", "bold" or nothing.
    style: str = ""


def summary(run: SessionRecord, verbosity: int = 0) -> list[Line]:
    """Return the summary's lines. With a `verbosity` above 0, no list is cut short."""
    lines: list[Line] = []
    for spec in run.specs:
        if spec.has_results:
            block = list(_specification(spec, run.root, verbosity))
            lines += [*block, Line("")] if len(block) > 2 else block
    lines += [
        Line(f"Left alone: {one_line(relative(path, run.root))}, {why}.")
        for path, why in run.left_alone.items()
    ]
    if notice := caveat(run):
        lines.append(Line(notice, "yellow"))
    if lines and not lines[-1].text:
        lines.pop()
    return [Line(for_log(line.text), line.style) for line in lines]


def _specification(spec: SpecRecord, root: Path, verbosity: int) -> Iterator[Line]:
    """Yield one file's lines: its tally, changes, failing causes, warnings, figures and notes."""
    yield Line(f"{one_line(relative(spec.path, root))}: {tally(spec)}", _COLOURS[spec.verdict])
    if reuse(spec):
        yield Line(f"  {reuse(spec)}")
    most = None if verbosity > 0 else _MOST_LINES
    if spec.comparison:
        yield from _changes(spec.comparison, spec, root, most)
    causes = causes_beside_changes(spec)
    errors = [cause for cause in causes if cause.level == "error"]
    for number, cause in enumerate(errors[:most], 1):
        label = f"{number}. " if len(errors) > 1 else ""
        details = _details(cause, spec, root) if _has_room(cause, number) else []
        yield Line(f"  {label}{cause.headline}", "bold" if number == 1 else "")
        yield from map(Line, indented(details, 2 + max(2, len(label))))
    yield from _more(len(errors), most, "cause")

    for level, label in (("known", "Known"), ("warning", "Warning")):
        group = [cause for cause in causes if cause.level == level]
        # Beside failures, there is little room for what does not fail.
        room = 2 if most and errors else most
        for cause in group[:room]:
            yield Line(f"  {label}: {' '.join([cause.headline, *cause.consequences])}", "yellow")
            # pytest prints nothing for an item that passes, so this is the only place for the reason.
            first = cause.checks[0]
            if (first.result.findings and wording_of(first.result.kind).warns_in_full) or (
                not most and told_findings(first)
            ):
                yield from map(Line, indented(_details(cause, spec, root), 4))
        yield from _more(len(group), room, "known cause" if level == "known" else "warning")
    for problem in spec.warnings[:most]:
        opening, *rest = indented(located(problem, root, "warning: "))
        yield Line(opening, "yellow")
        yield from map(Line, rest)
    yield from _more(len(spec.warnings), most, "warning")

    for check in spec.checks:
        if check.is_a_metric and check.result.outcome == "passed":
            yield Line(f"  {headline(check, spec)}")
            for paragraph in suggestion_paragraphs(check.result.suggestions):
                yield from map(Line, indented(paragraph, 4))
    for label, texts in side_notes(spec).items():
        yield from (
            Line(f"  {label}: {text}", "yellow" if label == "Warning" else "") for text in texts[:most]
        )
        yield from _more(len(texts), most, "like that", "like that")
    if verbosity > 0:
        yield from _examples(spec, verbosity)


def _changes(check: Check, spec: SpecRecord, root: Path, most: int | None) -> Iterator[Line]:
    result = check.result
    style = "" if result.outcome == "passed" else "red" if check.is_failing else "yellow"
    yield Line(f"  Changes: {headline(check, spec)}", style)
    lines = change_lines(result, most)
    # A failure has told its findings already, and pytest prints nothing for an item that passes.
    findings = () if check.is_failing else result.findings
    for finding in findings[:most]:
        lines += finding_lines(finding, result, spec, root)
    lines += [one_line(result.reason)] if result.findings and result.reason else []
    yield from map(Line, indented(lines, 4))
    yield from _more(len(findings), most, "finding")


def told_in_the_summary(causes: list[Cause]) -> list[Cause]:
    """Return the failing causes whose story and repairs the summary has, with no `-v`."""
    errors = [cause for cause in causes if cause.level == "error"][:_MOST_LINES]
    return [each for number, each in enumerate(errors, 1) if _has_room(each, number) and _told(each)]


def _has_room(cause: Cause, number: int) -> bool:
    """Return whether the summary tells a cause in full.

    The first cause is the one to mend first, and one with consequences has no item that tells them.
    """
    return number == 1 or bool(cause.consequences)


def _told(cause: Cause) -> Finding | None:
    """Return the finding whose story and repairs stand for a cause, if any does.

    Several conflicts are told by their item, set by set. A warning has no such place.
    """
    check = cause.checks[0]
    if not check.result.findings or (check.is_failing and _has_several_sets(check)):
        return None
    return check.main_finding


def _has_several_sets(check: Check) -> bool:
    return check.result.subject is None and len(check.result.findings) > 1


def _details(cause: Cause, spec: SpecRecord, root: Path) -> list[str]:
    """Return the lines under a cause's headline: its entries or sets, the story, and what to do."""
    check, told = cause.checks[0], _told(cause)
    result = check.result
    if errors := spec.errors_of(check):
        return [located(error, root)[0] for error in errors[:_MOST_LINES]]
    if _has_several_sets(check):
        lines = [f"- {listing(finding.ids, _MOST_ENTRIES)}" for finding in check.leading_findings]
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES:] = [f"and {len(lines) - _MOST_LINES} more"]
        if not told and told_findings(check):
            lines.append(f"The failure of `{check.name}`, above, explains them.")
    else:
        lines = entry_table([spec.entries[each] for each in cause.ids[:_MOST_ENTRIES]], root, cuts_in(check))
    if result.outcome == "warned" and wording_of(result.kind).warns_in_full:
        first = check.main_finding
        lines += ["In the first set:"] if result.findings[1:] else []
        lines += _SENTENCE_BREAK.split(sentence(first.message))
        if first.trace:
            lines += indented(step_table(first.trace, step=spec.step))
    lines += [*(story_lines(told) if told else ()), *cause.consequences]
    failures = sum(each.is_failing for each in cause.checks)
    if cause.consequences and failures > 1:
        lines.append(f"This cause is behind {failures} failures.")
    lines += repair_lines(told, spec) if told else ()
    return [*lines, cause.advice] if cause.advice else lines


def _more(total: int, most: int | None, noun: str, plural: str = "") -> Iterator[Line]:
    if most is not None and total > most:
        yield Line(
            f"  ... and {count(total - most, f'more {noun}', plural and f'more {plural}')} (-v lists all)"
        )


def _examples(spec: SpecRecord, verbosity: int) -> Iterator[Line]:
    order = dict.fromkeys(["", *(check.result.subject for check in spec.checks if verbosity > 1)])
    for entry_id in order:
        if entry_id in spec.examples and (table := step_table(spec.examples[entry_id], step=spec.step)):
            which = (
                f"in which {one_line(entry_id)} applies" if entry_id else "that satisfies the specification"
            )
            yield Line(f"  A behaviour {which}:")
            yield from map(Line, indented(table, 4))
