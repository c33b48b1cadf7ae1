"""What a pull request changed, in the pieces that every report builds on."""

from __future__ import annotations

from pathlib import Path
from typing import get_args

from pytest_reqsanity.checks.results import Change, ChangeKind, Finding, Result
from pytest_reqsanity.report.records import SpecRecord

from .escaping import one_line
from .excerpts import place_of, shortened
from .phrases import count, indented, listing
from .steps import step_table

_LABELS = {"same": "only reworded"}
_IDS_SHOWN = 6
#: What matters most to a reviewer comes first.
_ORDER: tuple[ChangeKind, ...] = get_args(ChangeKind)


def label(change: Change) -> str:
    words = _LABELS.get(change.change, change.change)
    if not change.was:
        return words
    return f"{words}{'' if change.change == 'renamed' else ', and renamed'} from {one_line(change.was)}"


def by_weight(result: Result) -> list[Change]:
    flagged = {finding.ids[0] for finding in result.findings}
    return sorted(result.changes, key=lambda each: (each.id not in flagged, _ORDER.index(each.change)))


def change_of(finding: Finding, result: Result) -> Change:
    return next(each for each in result.changes if each.id == finding.ids[0])


def verdict(result: Result) -> str:
    """The headline, unless the comparison was not made."""
    lost, assumed = (
        [each.ids[0] for each in result.findings if each.type == kind] for kind in ("lost", "assumed")
    )
    more = "" if result.complete else "at least "
    clauses = []
    if lost:
        what = "the guarantee of" if len(lost) == 1 else f"{more}{count(len(lost), 'guarantee')}:"
        clauses.append(f"gives up {what} {listing(lost, _IDS_SHOWN)}")
    if assumed:
        clauses.append(f"newly assumes {listing(assumed, _IDS_SHOWN)}")
    if clauses:
        return f"This change {'; and it '.join(clauses)}."
    if result.outcome != "passed":
        return ""
    if not result.changes:
        return "No entry has changed."
    return "This change gives up no guarantee, and assumes nothing new."


def change_lines(result: Result, most: int | None = _IDS_SHOWN) -> list[str]:
    """A line for each kind of change, and then the notes."""
    lines = []
    for kind in _ORDER:
        names = [
            f"{each.id} (was {each.was})" if each.was else each.id
            for each in result.changes
            if each.change == kind
        ]
        if names:
            lines.append(f"{_LABELS.get(kind, kind).capitalize()}: {listing(names, most)}.")
    notes = [one_line(note) for note in result.notes]
    if most is not None and len(notes) > most + 1:
        notes[most:] = [f"And {len(notes) - most:,} more like that."]
    return [*lines, *notes]


def finding_headline(finding: Finding, change: Change) -> str:
    name = one_line(change.id)
    if finding.type == "assumed":
        return f"{name} assumes something that was not assumed before."
    if change.change == "removed":
        return f"{name} is removed, and nothing else guarantees what it did."
    if not change.after:
        return f"{name} has lost its formula, and nothing else guarantees what it did."
    return f"{name} no longer guarantees what it did, and nothing else does."


def demand(finding: Finding) -> str:
    return f"{'It assumes' if finding.type == 'assumed' else 'It demanded'}: {one_line(finding.message)}"


def behaviour_heading(finding: Finding) -> str:
    if finding.noun == "possibility":
        return f"{'Before' if finding.type == 'assumed' else 'Now'}, every behaviour may be like this one"
    if finding.type == "assumed":
        where = "" if finding.step is None else f", for what happens at step {finding.step}"
        return f"This behaviour was allowed, and is now assumed away{where}"
    unmet = "" if finding.step is None else f", though the demand at step {finding.step} is not met"
    return f"This behaviour is now allowed{unmet}"


def finding_lines(finding: Finding, result: Result, spec: SpecRecord, root: Path) -> list[str]:
    change, entry = change_of(finding, result), spec.entries[finding.ids[0]]
    lines = [f"{place_of(entry, root)}  {one_line(entry.text)}".rstrip()]
    lines += [f"{when}: {shortened(one_line(text))}" for when, text in versions(change)]
    lines.append(shortened(demand(finding)))
    if finding.trace and (table := step_table(finding.trace, step=spec.step)):
        lines += [f"{behaviour_heading(finding)}:", *indented(table)]
    return [finding_headline(finding, change), *indented(lines)]


def versions(change: Change) -> list[tuple[str, str]]:
    """The texts to show, each after "Was", "Now" or, if a definition or a setting made the change, "Text"."""
    if change.before == change.after:
        return [("Text", change.after)] if change.after else []
    return [(when, text) for when, text in (("Was", change.before), ("Now", change.after)) if text]
