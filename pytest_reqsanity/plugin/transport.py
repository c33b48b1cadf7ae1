"""Carries results from the process that checks to the one that reports.

Under xdist those differ, and only primitive values can travel, on the test reports.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from pytest_reqsanity.checks.results import Result, Stats, StepTable, from_plain, to_plain
from pytest_reqsanity.logic.syntax.durations import read_duration
from pytest_reqsanity.report.records import Check, DiagnosticRecord, EntryRecord, SpecRecord

Message = dict[str, Any]

_USUAL = {key: value for key, value in Check._field_defaults.items() if key != "duration"}


class Outbox:
    """What one specification has to tell. Each fact is sent once."""

    def __init__(self, spec: SpecRecord, has_header: bool = True) -> None:
        """Start with the file's header, if this is the outbox that speaks for the collected file."""
        self._path = _plain(spec.path)
        self._message: Message = {}
        if has_header:
            self._message["header"] = _plain(
                (spec.name, spec.planned, spec.has_formulas, spec.errors, spec.warnings)
            )
            self._message["step"] = str(spec.step or "")

    def add_files(self, fingerprints: dict[str, str]) -> None:
        """Tell what a worker's copies of the files hold."""
        self._message["files"] = _plain(list(fingerprints.items()))

    def add_start(self, position: int, kind: str, subject: str | None, path: str, line: int) -> None:
        """Tell that an item has begun, in case its worker does not live to tell the end."""
        self._message["started"] = _plain((position, kind, subject, path, line))

    def add_check(self, position: int, check: Check) -> None:
        # Few checks have more than a result and a place, and every one of thousands comes this way.
        rest = {key: value for key, usual in _USUAL.items() if (value := getattr(check, key)) != usual}
        result = _plain(to_plain(check.result))
        self._message["check"] = (position, result, _plain(check.path), check.line, rest and _plain(rest))

    def add_watched(self, spec: SpecRecord, check: Check) -> None:
        self._message["watched"] = _plain((spec.name, str(spec.step or ""), to_plain(check.result)))

    def add_entries(self, entries: Iterable[EntryRecord]) -> None:
        self._message.setdefault("entries", []).extend(map(_plain, entries))

    def add_example(self, entry_id: str, table: StepTable) -> None:
        self._message["example"] = _plain((entry_id, table))

    def add_totals(self, stats: Stats, notes: Iterable[str]) -> None:
        self._message["totals"] = _plain((stats, tuple(notes)))

    def peek(self) -> Message:
        """Return what is waiting, and keep it."""
        return {**self._message, "path": self._path}

    def take(self) -> Message | None:
        """Return what is waiting, if anything is, and empty the outbox."""
        if not self._message:
            return None
        message, self._message = self._message, {}
        message["path"] = self._path
        return message


def unpack(message: Message, spec: SpecRecord, duration: float) -> None:
    """Add a message's facts to the specification's record. `duration` is that of the report it came on."""
    if "header" in message:
        spec.name, spec.planned, spec.has_formulas, errors, warnings = message["header"]
        spec.step = read_duration(message["step"])
        spec.errors = tuple(DiagnosticRecord(*error) for error in errors)
        spec.warnings = tuple(DiagnosticRecord(*warning) for warning in warnings)
    for values in message.get("entries", ()):
        spec.entries[values[0]] = EntryRecord(*values)
    if "check" in message:
        position, result, path, line, rest = message["check"]
        spec.ran[position] = Check(from_plain(result), path, line, duration, **rest)
    if "watched" in message:
        spec.name, step, plain = message["watched"]
        spec.step, result = read_duration(step), from_plain(plain)
        test = result.subject or ""
        # Its fixtures may have runs too, which come on other reports.
        earlier = spec.watched[test].result if test in spec.watched else None
        spec.watched[test] = Check(joined(earlier, result), spec.path, 1, duration)
    if "example" in message:
        entry_id, table = message["example"]
        spec.examples[entry_id] = StepTable(**table)
    if "totals" in message:
        stats, notes = message["totals"]
        spec.stats = spec.stats + Stats(**stats)
        spec.notes.update(notes)


def joined(earlier: Result | None, later: Result) -> Result:
    """Return the runs of one test as one result. A run that failed is what counts."""
    if earlier is None or earlier.run is None or later.run is None:
        return later
    told, other = (earlier, later) if earlier.outcome == "failed" else (later, earlier)
    return replace(told, run=earlier.run.joined(later.run), notes=told.notes or other.notes)


def unpack_as_lost(started: Message, spec: SpecRecord) -> None:
    """Record that a check began, and that its process ended before it did."""
    position, kind, subject, path, line = started["started"]
    reason = "There is no verdict: the worker process that ran it crashed or was killed."
    spec.ran[position] = Check(Result(kind, subject, "undecided", False, reason=reason), path, line)


def _plain(value: Any) -> Any:
    """Return the value as tuples, dicts, numbers, and strings that UTF-8 can hold."""
    if isinstance(value, str):
        return value if value.isascii() else value.encode("utf-8", "backslashreplace").decode()
    if value is None:
        return value
    if isinstance(value, (tuple, list)):
        return tuple(map(_plain, value))
    if isinstance(value, dict):
        return {_plain(key): _plain(each) for key, each in value.items()}
    return _plain(vars(value)) if hasattr(value, "__dataclass_fields__") else value
