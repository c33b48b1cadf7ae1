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
        # A run in which all passes may name no entry, and then needs no English.
        from pytest_reqsanity.report.text.english.reading import caption_of

        has_own_notation = entry.syntax.has_own_notation
        expr = None if has_own_notation else entry.expr
        return EntryRecord(
            entry.id,
            entry.group,
            entry.quantifier,
            self.name_of(entry.location.path),
            entry.location.line,
            entry.text,
            entry.ltl or (format_expr(expr) if expr else entry.source),
            "" if has_own_notation else entry.sentence,
            entry.tags,
            format_expr(expr, expand=True, brackets=True) if expr and self._with_readings else "",
            caption_of(entry, self.record.step),
            entry.language,
            entry.location.within,
            entry.origin,
            has_own_notation,
        )
