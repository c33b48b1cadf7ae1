"""What a pull request changes, which leads the summary."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from pytest_reqsanity.report.records import Check, SessionRecord, SpecRecord
from pytest_reqsanity.report.text import changes
from pytest_reqsanity.report.text.catalogue import wording_of
from pytest_reqsanity.report.text.escaping import for_log
from pytest_reqsanity.report.text.excerpts import shortened
from pytest_reqsanity.report.text.explain import headline
from pytest_reqsanity.report.text.phrases import count, relative
from pytest_reqsanity.report.text.steps import step_table

from .markup import escape, fenced, prose

_MOST_FINDINGS = 5
_MOST_CHANGES = 30
_MOST_NOTES = 10
_MOST_CELL = 300


def what_changed(run: SessionRecord, room: int) -> Iterator[str]:
    """Yield the section's blocks, in about `room` bytes, so that it does not crowd out what fails."""
    compared = [(spec, check) for spec in run.specs if (check := spec.comparison)]
    told = [(spec, check) for spec, check in compared if _has_news(check)]
    if compared:
        yield "### What this changes"
    if compared and not told:
        yield "No entry has changed."
    for spec, check in sorted(
        told, key=lambda each: (not each[1].result.findings, each[1].result.outcome == "passed")
    ):
        for block in _changes(check, spec, run.root):
            room -= len(block.encode())
            if room < 0:
                yield "*Further changes do not fit here. The HTML and JSON reports have them all.*"
                return
            yield block


def _has_news(check: Check) -> bool:
    return bool(check.result.changes or check.result.notes) or check.result.outcome != "passed"


def _changes(check: Check, spec: SpecRecord, root: Path) -> Iterator[str]:
    result, wording = check.result, wording_of(check.kind)
    label = (
        "Fails" if check.is_failing else {"warned": "Warning", "skipped": "Not compared"}.get(result.outcome)
    )
    lead = f"{escape(relative(spec.path, root))}: {prose(headline(check, spec))}"
    yield f"**{label}:** {lead}" if label else lead
    for finding in result.findings[:_MOST_FINDINGS]:
        block = f"**{escape(wording.describe(finding, '', spec))}** {prose(shortened(wording.gist(finding)))}"
        if finding.trace and (table := step_table(finding.trace, step=spec.step)):
            block += f" {wording.trace_caption(finding)}:\n\n" + fenced(for_log("\n".join(table)), "text")
        yield block
    if untold := result.findings[_MOST_FINDINGS:]:
        yield f"The HTML and JSON reports tell of {count(len(untold), 'more finding')}."
    if result.findings and result.reason:
        yield prose(result.reason)
    rows = [
        f"| {escape(it.id)} | {escape(changes.label(it))} | {_cell(it.before)} | {_cell(it.after)} |"
        for it in changes.by_weight(result)[:_MOST_CHANGES]
    ]
    if more := result.changes[_MOST_CHANGES:]:
        rows.append(f"| and {len(more):,} more | | | |")
    if rows:
        yield "\n".join(["| Entry | Change | Was | Now |", "|---|---|---|---|", *rows])
    if notes := [f"- {prose(note)}" for note in result.notes[:_MOST_NOTES]]:
        more_notes = result.notes[_MOST_NOTES:]
        yield "\n".join([*notes, f"- and {len(more_notes):,} more"] if more_notes else notes)


def _cell(formula: str) -> str:
    """Return a formula for a table. A code span will not do, since a formula's `|` would end the cell."""
    return f"<code>{escape(shortened(formula, _MOST_CELL))}</code>" if formula else ""
