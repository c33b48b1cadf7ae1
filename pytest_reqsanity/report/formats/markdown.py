"""A Markdown summary, for a pull request's comment or a CI job's page.

What the pull request changes comes first. Users' text goes through `escape`, `prose` or `fenced`, and so
stays text.
"""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

from pytest_reqsanity.checks.results import Finding
from pytest_reqsanity.report.records import Cause, Check, SessionRecord, SpecRecord
from pytest_reqsanity.report.text import changes
from pytest_reqsanity.report.text.accounts import pasted, repairs_heading, told_findings
from pytest_reqsanity.report.text.catalogue import wording_of
from pytest_reqsanity.report.text.causes import causes_beside_changes
from pytest_reqsanity.report.text.escaping import for_log, one_line
from pytest_reqsanity.report.text.excerpts import shortened
from pytest_reqsanity.report.text.explain import explain, headline
from pytest_reqsanity.report.text.overview import caveat, side_notes, tally
from pytest_reqsanity.report.text.phrases import count, listing, relative
from pytest_reqsanity.report.text.steps import step_table
from pytest_reqsanity.report.text.wording import IDS_IN_A_HEADLINE
from pytest_reqsanity.specification.errors import place_name

#: GitHub refuses a comment of more than 65,536 characters.
MOST_BYTES = 60_000
_MOST_CAUSES = 20
_MOST_REMARKS = 10
_MOST_EXPLANATION = 6_000
_MOST_REPAIR = 2_000
_MOST_SETS_TOLD = 5
_LABELS = {"error": "Fails", "known": "Known", "warning": "Warning"}
_CUT = "*The rest does not fit here. The HTML and JSON reports have everything.*"
_MOST_FINDINGS = 5
_MOST_CHANGES = 30
_MOST_NOTES = 10
_MOST_CELL = 300
# Markup; and `@`, `#`, `:` and `www.`, which hosts turn into mentions, references, emoji and links.
_ACTIVE = re.compile(r"[\\`*_{}\[\]<>|&~$!@#]|:(?=\S)|(?<=www)\.|^[-+=]|(?<=\d)[.)](?= )", re.IGNORECASE)
_CODE_SPAN = re.compile(r"`([^`]+)`")


def render(run: SessionRecord) -> str:
    """Return the summary, in at most `MOST_BYTES`."""
    blocks = []
    room = MOST_BYTES - len(_CUT) - 2
    for block in _blocks(run):
        room -= len(block.encode()) + 2
        if room < 0:
            blocks.append(_CUT)
            break
        blocks.append(block)
    return "\n\n".join(blocks) + "\n"


def _blocks(run: SessionRecord) -> Iterator[str]:
    """Yield the page's blocks. Each is whole in itself, so the page can end after any of them."""
    yield f"## Requirements: {run.verdict}"
    if notice := caveat(run):
        yield f"**{notice}**"
    specs = sorted(run.specs, key=lambda spec: spec.verdict == "passed")
    yield from _what_changed(run, MOST_BYTES // 2)
    if specs:
        rows = [
            f"| {escape(relative(spec.path, run.root))} | {spec.verdict} | {tally(spec)} |" for spec in specs
        ]
        if len(rows) > 100:
            rows[100:] = [f"| and {len(rows) - 100} more | | |"]
        yield "\n".join(["| Specification | Verdict | Checks |", "|---|---|---|", *rows])
    for spec in specs:
        if blocks := list(_specification(spec, run.root)):
            yield f"### {escape(relative(spec.path, run.root))}"
            yield from blocks
    for path, why in run.left_alone.items():
        yield f"Left alone: {escape(relative(path, run.root))}, {why}."


def _specification(spec: SpecRecord, root: Path) -> Iterator[str]:
    """Yield a block for each cause, and then one with the figures, notes and warnings."""
    causes = causes_beside_changes(spec)
    for cause in causes[:_MOST_CAUSES]:
        yield _cause(cause, spec, root)
    if len(causes) > _MOST_CAUSES:
        yield f"And {count(len(causes) - _MOST_CAUSES, 'more cause')}."
    coverage = [each for each in spec.checks if each.is_a_metric and each.result.outcome == "passed"]
    groups = {"Coverage": [headline(check, spec) for check in coverage], **side_notes(spec)}
    groups.setdefault("Warning", []).extend(
        f"{relative(each.path, root)}, line {each.line}: {each.message}"
        if not each.within
        else f"{place_name(relative(each.path, root), each.line, each.within)}: {each.message}"
        for each in spec.warnings
    )
    lines = []
    for label, texts in groups.items():
        lines += [f"- **{label}:** {prose(text)}" for text in texts[:_MOST_REMARKS]]
        if len(texts) > _MOST_REMARKS:
            lines.append(f"- **{label}:** and {len(texts) - _MOST_REMARKS} more")
    if lines:
        yield "\n".join(lines)


def _cause(cause: Cause, spec: SpecRecord, root: Path) -> str:
    """Return a cause's block: its headline, its stories and repairs, and the full text folded away."""
    check = cause.checks[0]
    text = for_log(explain(check, spec, root, most_told=0))
    if len(text) > _MOST_EXPLANATION:
        text = text[:_MOST_EXPLANATION] + "\n..."
    lead = " ".join(map(prose, [cause.headline, *cause.consequences]))
    blocks, told = [f"**{_LABELS[cause.level]}:** {lead}"], told_findings(check)
    for finding in told[:_MOST_SETS_TOLD]:
        if check.result.findings[1:]:
            blocks.append(f"**With {escape(listing(finding.ids, IDS_IN_A_HEADLINE))}:**")
        blocks += _account(finding, spec)
    if untold := told[_MOST_SETS_TOLD:]:
        blocks.append(f"The HTML and JSON reports tell of {count(len(untold), 'more set')}.")
    blocks.append(f"<details><summary>Details</summary>\n\n{fenced(text, 'text')}\n\n</details>")
    return "\n\n".join(blocks)


def _account(finding: Finding, spec: SpecRecord) -> Iterator[str]:
    if finding.story:
        yield "\n".join(f"{number}. {prose(each)}" for number, each in enumerate(finding.story, 1))
    if finding.repairs:
        yield repairs_heading(finding)
    for repair in finding.repairs:
        yield f"- {prose(repair.message)}"
        # Part of a formula is of no use, and a huge one would crowd out the other causes.
        if len(line := pasted(repair, spec)) <= _MOST_REPAIR:
            yield textwrap.indent(fenced(line, "yaml"), "  ")


def _what_changed(run: SessionRecord, room: int) -> Iterator[str]:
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
    """Yield the blocks of one file's comparison: its headline, findings, table and notes."""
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


def fenced(text: str, language: str) -> str:
    """Return the text as a code block, with a fence that nothing in it can close."""
    fence = "`" * max([3, *(len(ticks) + 1 for ticks in re.findall("`+", text))])
    return f"{fence}{language}\n{text}\n{fence}"


def prose(text: str) -> str:
    """Return our own sentence with the users' text in it escaped. Code spans hold no markup, and stay."""
    pieces = _CODE_SPAN.split(one_line(text))
    if not all(pieces[2:-1:2]):  # Spans that touch would be read as one, with other limits.
        return escape(text)
    return "".join(
        f"`{for_log(piece)}`" if index % 2 else _escape_piece(piece) for index, piece in enumerate(pieces)
    )


def escape(text: str) -> str:
    """Return the text on one line, with nothing in it that a host would take for markup or a link."""
    return _escape_piece(one_line(text))


def _escape_piece(text: str) -> str:
    def entity(match: re.Match[str]) -> str:
        # Hosts look for mentions after they have undone escapes, so those need a break too.
        return f"&#{ord(match.group())};" + ("<!-- -->" if match.group() in "@#" else "")

    return _ACTIVE.sub(entity, text)
