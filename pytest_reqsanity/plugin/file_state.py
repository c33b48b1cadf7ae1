"""What the items of one specification share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import pytest

from pytest_reqsanity.api.analysis import Analysis
from pytest_reqsanity.checks.options import Options
from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.report.baseline import Baseline
from pytest_reqsanity.report.records import Check, EntryRecord, SpecRecord
from pytest_reqsanity.report.text.escaping import for_log, one_line
from pytest_reqsanity.specification.model import Entry, Specification
from pytest_reqsanity.specification.versions import pair_entries

from .base_checks import BaseChecks, BaseVersion
from .runner import Runner
from .transport import Outbox


class FileReport:
    """What is told of the file: to this process's explanations, and through the outbox to the reports."""

    def __init__(self, record: SpecRecord, runner: Runner, checks: FileChecks | None) -> None:
        """A file that did not load has no checks."""
        self.record, self.runner, self._checks = record, runner, checks
        self.title = for_log(one_line(Path(record.path).name))
        self.outbox = Outbox(record)
        if checks and runner.wants_html:
            self._mention(checks.specification.entries)

    def add_check(self, position: int, check: Check, entry: Entry | None) -> None:
        self.outbox.add_check(position, check)
        if entry and check.result.outcome != "passed":
            self._mention([entry])
        for ids in (check.conflict, *(finding.ids for finding in check.result.findings)):
            if ids and self._checks:
                self._mention_by_id(ids, self._checks)

    def _mention_by_id(self, ids: Iterable[str], checks: FileChecks) -> None:
        for entry_id in ids:
            try:
                self._mention([checks.specification.entry(entry_id)])
            except KeyError:
                self._mention([checks.removed[entry_id]], are_removed=True)

    def _mention(self, entries: Iterable[Entry], are_removed: bool = False) -> None:
        mention(entries, self.record, self.outbox, self.runner, are_removed)


def mention(
    entries: Iterable[Entry], record: SpecRecord, outbox: Outbox, runner: Runner, are_removed: bool = False
) -> None:
    """Makes the entries known to the reports."""
    fresh = [
        _entry_record(
            each, runner.places.theirs(each.location.path), runner.wants_html, record.step
        )._replace(is_removed=are_removed)
        for each in entries
        if each.id not in record.entries
    ]
    record.entries.update((entry.id, entry) for entry in fresh)
    outbox.add_entries(fresh)


@dataclass
class FileChecks:
    """A specification that has loaded, with all that its checks need."""

    node: pytest.File
    specification: Specification
    options: Options
    thresholds: Mapping[str, float]
    baseline: Baseline | None
    #: The `pytest_reqsanity_result` hook, as it reaches this file.
    announce: Callable[..., object]
    #: Under `--reqsanity-base`.
    base: BaseVersion | None = None
    #: Only between `open` and `close`. The base is not checked where a baseline tells of it.
    analysis: Analysis = field(init=False)
    base_checks: BaseChecks | None = field(init=False, default=None)

    def open(self, runner: Runner) -> None:
        show = runner.progress.show if runner.progress.is_open else None
        options = replace(self.options, cache_dir=runner.cache_dir(), progress=show, worker=runner.worker)
        self.analysis = Analysis(self.specification, options)
        if self.base and self.base.specification and not self.baseline:
            self.base_checks = BaseChecks(self.base.specification, self.specification, options)

    def close(self, report: FileReport) -> None:
        self.analysis.close()
        stats, notes = (
            self.analysis.stats,
            [*report.runner.notes, *self.specification.notes, *self.analysis.notes],
        )
        if self.base_checks:
            stats, notes = stats + self.base_checks.close(), [*notes, *self.base_checks.notes]
        report.outbox.add_totals(stats, notes)
        del self.analysis

    @cached_property
    def removed(self) -> dict[str, Entry]:
        """The entries that only the base has, by the ids that `changes` gives them."""
        old = self.base.specification if self.base else None
        pairs = pair_entries(old, self.specification) if old else ()
        return {entry.id: entry for entry, partner in pairs if entry and not partner}

    @cached_property
    def has_consistency_item(self) -> bool:
        """Whether the `consistency` item is among those that this run has selected."""
        return any(
            item.name == "consistency" and item.path == self.node.path for item in self.node.session.items
        )

    @cached_property
    def first_conflict(self) -> tuple[str, ...]:
        findings = self.analysis.check("consistency", explain=False).findings
        return findings[0].ids if findings else ()


def _entry_record(entry: Entry, path: str, with_reading: bool, step: Duration | None) -> EntryRecord:
    expr, english = entry.expr, ""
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
        path,
        entry.location.line,
        entry.text,
        entry.ltl or entry.fretish or (format_expr(expr) if expr else ""),
        entry.pattern,
        entry.tags,
        format_expr(expr, expand=True, brackets=True) if expr and with_reading else "",
        english,
        entry.language,
        entry.location.within,
        entry.origin,
    )
