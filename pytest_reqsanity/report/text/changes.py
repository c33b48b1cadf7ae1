"""What a pull request changed, in the pieces that every report builds on."""

from __future__ import annotations

from pathlib import Path
from typing import get_args

from pytest_reqsanity.checks.results import Change, ChangeKind, Finding, Result
from pytest_reqsanity.report.records import SpecRecord

from .catalogue import wording_of
from .escaping import one_line
from .excerpts import place_of, shortened
from .phrases import indented, listing
from .steps import step_table

_LABELS = {"same": "only reworded"}
_IDS_SHOWN = 6
#: What matters most to a reviewer comes first.
_ORDER: tuple[ChangeKind, ...] = get_args(ChangeKind)


def label(change: Change) -> str:
    """Return in a few words how an entry has changed."""
    words = _LABELS.get(change.change, change.change)
    if not change.was:
        return words
    return f"{words}{'' if change.change == 'renamed' else ', and renamed'} from {one_line(change.was)}"


def by_weight(result: Result) -> list[Change]:
    """Return the changes, first those with a finding, and then by how much they matter to a reviewer."""
    flagged = {finding.ids[0] for finding in result.findings}
    return sorted(result.changes, key=lambda each: (each.id not in flagged, _ORDER.index(each.change)))


def change_of(finding: Finding, result: Result) -> Change:
    """Return the change of the entry that a finding is about."""
    return next(each for each in result.changes if each.id == finding.ids[0])


def change_lines(result: Result, most: int | None = _IDS_SHOWN) -> list[str]:
    """Return a line for each kind of change, and then the notes. Each list stops near `most`."""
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


def finding_lines(finding: Finding, result: Result, spec: SpecRecord, root: Path) -> list[str]:
    """Return a finding in full: the entry, its two versions, and the behaviour that tells them apart."""
    wording, entry = wording_of(result.kind), spec.entries[finding.ids[0]]
    lines = [f"{place_of(entry, root)}  {one_line(entry.text)}".rstrip()]
    lines += [f"{when}: {shortened(one_line(text))}" for when, text in _versions(change_of(finding, result))]
    lines.append(shortened(wording.gist(finding)))
    if finding.trace and (table := step_table(finding.trace, step=spec.step)):
        lines += [f"{wording.trace_caption(finding)}:", *indented(table)]
    return [wording.describe(finding, "", spec), *indented(lines)]


def _versions(change: Change) -> list[tuple[str, str]]:
    """Return the texts to show, after "Was" and "Now"; or after "Text", if the entry's own is unchanged."""
    if change.before == change.after:
        return [("Text", change.after)] if change.after else []
    return [(when, text) for when, text in (("Was", change.before), ("Now", change.after)) if text]
