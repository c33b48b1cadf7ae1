"""What `reqsanity explain` does."""

from __future__ import annotations

from difflib import get_close_matches
from pathlib import Path

from pytest_reqsanity.checks.illustrations import illustrate
from pytest_reqsanity.logic.syntax.lexer import normal_name
from pytest_reqsanity.report.text.entry_page import entry_page
from pytest_reqsanity.report.text.phrases import listing, quoted
from pytest_reqsanity.specification.errors import Diagnostic
from pytest_reqsanity.specification.model import Entry, Specification


class UnknownEntryError(Exception):
    """No entry has that id. The text names the nearest."""


def find_entry(spec: Specification, entry_id: str) -> Entry:
    """Return the entry with that id, or raise UnknownEntryError."""
    for entry in spec.entries:
        if normal_name(entry.id) == normal_name(entry_id):
            return entry
    folded = {entry.id.casefold(): entry.id for entry in spec.entries}
    close = get_close_matches(entry_id.casefold()[:100], folded, n=1)
    ids = [entry.id for entry in spec.entries]
    hint = f"did you mean {quoted(folded[close[0]])}?" if close else f"it has {listing(ids, 10)}"
    raise UnknownEntryError(f"{spec.path} has no entry {quoted(entry_id)}; {hint}")


def warnings_for(spec: Specification, entry: Entry | None) -> list[Diagnostic]:
    """Return the specification's warnings, without those about other entries.

    One about a definition or a type stays, since it may bear on this entry.
    """
    others = tuple(f"{each.id}: " for each in spec.entries if entry and each is not entry)
    return [warning for warning in spec.warnings if not warning.message.startswith(others)]


def explain_entry(spec: Specification, entry: Entry, seconds: float) -> str:
    """Return the page that tells how an entry was read. `seconds` limits each search for a behaviour."""
    shown = illustrate(entry, seconds) if entry.is_formalised else None
    return "\n".join(entry_page(entry, shown, spec.step, Path.cwd()))
