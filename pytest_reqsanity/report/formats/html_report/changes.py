"""What a pull request changed: its findings, each beside a behaviour, and a table of the entries."""

from __future__ import annotations

from collections.abc import Mapping

from pytest_reqsanity.checks.results import Change, Finding
from pytest_reqsanity.report.records import Check, SpecRecord
from pytest_reqsanity.report.text import changes
from pytest_reqsanity.report.text.catalogue import wording_of
from pytest_reqsanity.report.text.explain import advice, headline

from .diagrams import timing_diagram
from .markup import Markup, badge, folded, prose, tag

_MOST_OPEN_ROWS = 20


def changes_card(check: Check, spec: SpecRecord, anchors: Mapping[str, str], anchor: str) -> Markup:
    """Return the card of a comparison with the base. `anchors` are those of the entries' rows."""
    result = check.result
    head = tag("tr", [tag("th", title) for title in ("Entry", "Change", "Was", "Now")])
    rows = [_row(each, anchors) for each in changes.by_weight(result)]
    table = tag("table", tag("thead", head), tag("tbody", rows), class_="changed") if rows else None
    level = "error" if check.is_failing else "sound" if result.outcome == "passed" else "warning"
    return tag(
        "article",
        tag("h4", badge(result.outcome), " ", prose(headline(check, spec))),
        [_finding(each, check, spec) for each in result.findings],
        tag("p", prose(result.reason), class_="dim") if result.findings and result.reason else None,
        folded(f"All {len(rows):,} changed entries", table) if rows[_MOST_OPEN_ROWS:] else table,
        [tag("p", prose(note)) for note in result.notes],
        tag("p", prose(advice(check)), class_="advice") if advice(check) else None,
        class_=f"cause {level}",
        id=anchor,
    )


def _finding(finding: Finding, check: Check, spec: SpecRecord) -> Markup:
    wording, entry = wording_of(check.kind), spec.entries[finding.ids[0]]
    words = tag(
        "div",
        tag("p", tag("b", wording.describe(finding, "", spec))),
        tag("p", entry.text) if entry.text else None,
        tag("p", prose(wording.gist(finding))),
    )
    heading = f"{wording.trace_caption(finding)}."
    diagram = timing_diagram(finding.trace, spec.step, heading) if finding.trace else None
    return tag("div", words, diagram, class_="account")


def _row(change: Change, anchors: Mapping[str, str]) -> Markup:
    name = tag("a", change.id, href=f"#{anchors[change.id]}") if change.id in anchors else change.id
    texts = [tag("td", tag("code", text) if text else None) for text in (change.before, change.after)]
    return tag("tr", tag("td", name), tag("td", changes.label(change)), texts)
