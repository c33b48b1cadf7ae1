"""Recordings and watched tests: their violations, and which of them set off which requirement."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from pytest_reqsanity.report.records import Check, SpecRecord
from pytest_reqsanity.report.text.catalogue import wording_of
from pytest_reqsanity.report.text.phrases import count
from pytest_reqsanity.report.text.runs import circumstances, remarks_on

from .diagrams import timing_diagram
from .markup import Content, Markup, badge, folded, prose, tag

_MOST_VIOLATIONS = 20
_MOST_RUNS_SHOWN, _MOST_RUNS_FOLDED = 5, 200


def violations(check: Check, spec: SpecRecord, describe_entry: Callable[[str], Markup]) -> Iterator[Content]:
    """Yield each entry that a run breaks, beside its timing diagram; and then what the run left unchecked."""
    result = check.result
    for finding in result.findings[:_MOST_VIOLATIONS]:
        words = tag(
            "div",
            tag("p", tag("b", wording_of(result.kind).describe(finding, "", spec))),
            tag("p", describe_entry(finding.ids[0])),
            [tag("p", prose(each)) for each in circumstances(finding, result)],
        )
        yield tag(
            "div",
            words,
            timing_diagram(finding.trace, spec.step) if finding.trace else None,
            class_="account",
        )
    if untold := result.findings[_MOST_VIOLATIONS:]:
        yield tag("p", f"It breaks {count(len(untold), 'more entry', 'more entries')}.")
    yield [tag("p", prose(each), class_="dim") for each in remarks_on(result)]


def exercise_table(spec: SpecRecord, anchors: Mapping[str, str]) -> Markup | None:
    """Return the table of which run set off which requirement, or None if there are no runs.

    What nothing has set off stands on top. `anchors` are those of the entries' rows.
    """
    runs = [
        (check.result.subject or "", check.result.run) for check in spec.checks_and_tests if check.result.run
    ]
    set_off_by: defaultdict[str, list[str]] = defaultdict(list)
    for name, run in runs:
        for entry_id in run.fired:
            set_off_by[entry_id].append(name)
    judged = {entry_id for _, run in runs for entry_id in run.never_fired}
    requirements = [each for each in spec.entries.values() if each.can_be_exercised]
    if not (runs and requirements):
        return None
    rows = [
        tag(
            "tr",
            tag("td", tag("a", entry.id, href=f"#{anchors[entry.id]}", class_="id")),
            tag("td", entry.text or tag("code", entry.source)),
            tag(
                "td",
                _names(set_off_by[entry.id])
                if entry.id in set_off_by
                else badge("warned", "never set off" if entry.id in judged else "not judged"),
            ),
        )
        for entry in sorted(requirements, key=lambda each: each.id in set_off_by)
    ]
    head = tag("tr", [tag("th", title) for title in ("Requirement", "What it says", "Set off by")])
    return tag("table", tag("thead", head), tag("tbody", rows), class_="exercise")


def _names(names: list[str]) -> Content:
    lines = [tag("div", tag("code", name)) for name in names[:_MOST_RUNS_FOLDED]]
    if len(names) <= _MOST_RUNS_SHOWN:
        return lines
    rest = [*lines[_MOST_RUNS_SHOWN:], tag("div", "...") if names[_MOST_RUNS_FOLDED:] else None]
    return lines[:_MOST_RUNS_SHOWN], folded(f"and {len(names) - _MOST_RUNS_SHOWN:,} more", rest)
