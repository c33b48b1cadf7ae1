"""A specification's entries, as the plain records that reports show."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path

from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.report.records import EntryRecord, SpecRecord
from pytest_reqsanity.specification.model import Entry


class FileRecorder:
    """Keeps a file's record, which holds each entry that its checks name."""

    def __init__(self, record: SpecRecord, name_of: Callable[[Path], str], with_readings: bool) -> None:
        """Name each file by `name_of`. If `with_readings`, also record each formula written out in full."""
        self.record, self.name_of, self._with_readings = record, name_of, with_readings

    def mention(self, entries: Iterable[Entry], are_removed: bool = False) -> list[EntryRecord]:
        """Add the entries to the record, and return those that it did not have."""
        record = self.record
        fresh = {
            each.id: self._entry_record(each)._replace(is_removed=are_removed)
            for each in entries
            if each.id not in record.entries
        }
        record.entries |= fresh
        return list(fresh.values())

    def _entry_record(self, entry: Entry) -> EntryRecord:
        expr, english, step = entry.expr, "", self.record.step
        if entry.clauses:
            from pytest_reqsanity.report.text.english.fretish import reading_of_clauses

            # Its author never saw its formula.
            expr, english = None, reading_of_clauses(entry.clauses, step)
        elif expr and not (entry.text or entry.pattern):
            from pytest_reqsanity.report.text.english.reading import reading_of_entry

            english = reading_of_entry(entry, step)
        return EntryRecord(
            entry.id,
            entry.group,
            entry.quantifier,
            self.name_of(entry.location.path),
            entry.location.line,
            entry.text,
            entry.ltl or entry.fretish or (format_expr(expr) if expr else ""),
            entry.pattern,
            entry.tags,
            format_expr(expr, expand=True, brackets=True) if expr and self._with_readings else "",
            english,
            entry.language,
            entry.location.within,
            entry.origin,
        )
