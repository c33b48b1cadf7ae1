"""A Markdown summary, for a pull request's comment or a CI job's page."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from pathlib import Path

from pytest_reqsanity.checks.results import Finding
from pytest_reqsanity.report.records import Cause, SessionRecord, SpecRecord
from pytest_reqsanity.report.text.accounts import pasted, repairs_heading, told_findings
from pytest_reqsanity.report.text.causes import causes_beside_changes
from pytest_reqsanity.report.text.escaping import for_log
from pytest_reqsanity.report.text.explain import explain, headline
from pytest_reqsanity.report.text.overview import caveat, side_notes, tally
from pytest_reqsanity.report.text.phrases import count, listing, relative
from pytest_reqsanity.report.text.wording import IDS_IN_A_HEADLINE
from pytest_reqsanity.specification.errors import place_name

from .changes import what_changed
from .markup import escape, fenced, prose

#: GitHub refuses a comment of more than 65,536 characters.
MOST_BYTES = 60_000
_MOST_CAUSES = 20
_MOST_REMARKS = 10
_MOST_EXPLANATION = 6_000
_MOST_REPAIR = 2_000
_MOST_SETS_TOLD = 5
_LABELS = {"error": "Fails", "known": "Known", "warning": "Warning"}
_CUT = "*The rest does not fit here. The HTML and JSON reports have everything.*"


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
    yield from what_changed(run, MOST_BYTES // 2)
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
