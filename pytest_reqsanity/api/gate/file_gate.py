"""One file's items, and the outcome of each."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pytest_reqsanity.api.analysis import Analysis
from pytest_reqsanity.checks import registry
from pytest_reqsanity.checks.declaration import UNCHECKED, Item
from pytest_reqsanity.checks.options import Options
from pytest_reqsanity.checks.results import Outcome, Result, Stats, StepTable
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.report.baseline import Baseline
from pytest_reqsanity.report.records import Check, EntryRecord, SpecRecord
from pytest_reqsanity.specification.errors import Location
from pytest_reqsanity.specification.model import Entry, Specification
from pytest_reqsanity.specification.versions import pair_entries

from .base_checks import BaseChecks, BaseVersion

if TYPE_CHECKING:
    from .over_runs import RunFigure


@dataclass
class FileGate:
    """Plans one file's items, which solves nothing, and decides them between `open` and `close`.

    Any selection of the items may be decided, in any order, and each has the outcome that it has among all.
    The exceptions are an item that a conflict blocks, and a figure over runs.
    """

    path: Path
    recorder: FileRecorder
    #: For a file with errors, and for a deleted one, it has no entries.
    spec: Specification
    options: Options = field(default_factory=Options)
    thresholds: Mapping[str, float] = field(default_factory=dict)
    baseline: Baseline | None = None
    #: Under `--reqsanity-base`.
    base: BaseVersion | None = None
    is_deleted: bool = False
    first_error: Location | None = None
    #: Whether the run includes this file's item for the check of that name.
    is_selected: Callable[[str], bool] = lambda kind: True
    _analysis: Analysis = field(init=False)
    #: The base is not checked where a baseline tells of it.
    _base_checks: BaseChecks | None = field(init=False, default=None)

    @property
    def record(self) -> SpecRecord:
        return self.recorder.record

    @cached_property
    def items(self) -> list[Item]:
        """The items of each check that is not off, and then the entries that no check can take."""
        spec = self.spec
        if self.first_error:
            return [Item(UNCHECKED, None)]
        checked = [
            item
            for name, kind in registry.checks().items()
            if registry.severity_of(name, spec.checks, self.options.checks) != "off"
            and (self.base if kind.needs_base else not self.is_deleted)
            for item in kind.items(spec, self.thresholds)
        ]
        return checked + [Item(UNCHECKED, each.id, each) for each in spec.entries if not each.is_formalised]

    def place_of(self, item: Item) -> Location:
        """Return where the item's subject stands. For a file with errors, that is the first of them."""
        if item.entry:
            return item.entry.location
        if self.first_error:
            return self.first_error
        locate = registry.checks()[item.kind].locate
        return locate(self.spec, item.subject) if locate and item.subject is not None else Location(self.path)

    def tags_of(self, item: Item) -> Iterable[str]:
        """Return the tags by which the item can be selected."""
        if item.entry:
            return item.entry.tags
        return () if item.subject is None else registry.checks()[item.kind].tags(self.spec, item.subject)

    def open(self, **options: Any) -> None:
        """Get ready to decide items, with these of `Options` beside those from the settings."""
        self._analysis = Analysis(self.spec, replace(self.options, **options))
        if self.base and self.base.specification and not self.baseline:
            self._base_checks = BaseChecks(self.base.specification, self.spec, self._analysis.options)

    def close(self) -> tuple[Stats, list[str]]:
        """Write the cache and let go of the solvers. Return how the questions were answered, and notes."""
        analysis, base_checks = vars(self).pop("_analysis"), self._base_checks
        analysis.close()
        stats, notes = analysis.stats, [*self.spec.notes, *analysis.notes]
        return (stats + base_checks.close(), notes + base_checks.notes) if base_checks else (stats, notes)

    def decide(self, item: Item) -> Check:
        """Return the item's final result, with waivers, severities and the base's findings applied."""
        if item.kind == UNCHECKED:
            return self.placed(item, _unchecked(item))
        declared = registry.checks()[item.kind]
        ask = self._measure if declared.metrics else self._compare if declared.needs_base else self._check
        check = ask(item)
        if check.result.blocked and self._untold_conflict is not None:
            # A skip would leave the run green, with a conflict in the file.
            failed = replace(check.result, outcome="failed")
            return check._replace(result=failed, conflict=self._untold_conflict)
        return check

    def run_figure(self, item: Item, forced: Collection[str], lacks_tests: bool) -> RunFigure:
        """Return what decides an item that `is_over_runs`. `forced` are the command line's metrics."""
        from .over_runs import RunFigure

        metric = item.subject or ""
        runs = sum(registry.judges_runs(each.kind) for each in self.items)
        requirements = [entry.id for entry in self.spec.exercisable]
        return RunFigure(metric, requirements, runs, self.thresholds[metric], metric in forced, lacks_tests)

    def placed(self, item: Item, result: Result) -> Check:
        """Return the result as a check at the item's place."""
        place, is_from_a_source = self.place_of(item), bool(item.entry and item.entry.origin)
        path = self.recorder.name_of(place.path)
        return Check(result, path, place.line, within=place.within, is_from_a_source=is_from_a_source)

    def add(self, position: int, check: Check) -> list[EntryRecord]:
        """Record the check of an item, and return the entries that are new to the record."""
        self.record.ran[position] = check
        entry = self.items[position].entry
        fresh = self.recorder.mention([entry]) if entry and check.result.outcome != "passed" else []
        for ids in (check.conflict, *(finding.ids for finding in check.result.findings)):
            for entry_id in ids:
                try:
                    fresh += self.recorder.mention([self.spec.entry(entry_id)])
                except KeyError:
                    fresh += self.recorder.mention([self._removed[entry_id]], are_removed=True)
        return fresh

    def example(self, result: Result) -> StepTable | None:
        """Return a behaviour in which the result's entry applies, or one of the whole file; or None."""
        is_ruled_out = any(registry.finding_kind(each.type).rules_out for each in result.findings)
        if is_ruled_out or result.blocked or result.outcome in ("skipped", "undecided"):
            return None
        return self._analysis.example(result.subject, folded=True)

    def _check(self, item: Item) -> Check:
        earlier = self.baseline or self._base_checks
        check = self.placed(item, self._analysis.check(item.kind, item.subject, explain=False))
        check = earlier.compare(check) if earlier else check
        if not check.result.findings:
            return check
        return check._replace(result=self._analysis.explained(check.result, check.known))

    def _compare(self, item: Item) -> Check:
        base, kind = self.base, item.kind
        assert base is not None
        if base.trouble:
            # A change that mends the base must be able to land, unless the team gates on this check.
            is_a_gate = self._analysis.severity(kind) == "error"
            outcome: Outcome = "undecided" if is_a_gate else "skipped"
            remedy = f"Under `checks: {{{kind}: warn}}`, it would not fail." if is_a_gate else ""
            return self.placed(item, Result(kind, None, outcome, False, reason=base.trouble, remedy=remedy))
        result = self._analysis.check(kind, base=base.specification)
        moves = base.moves(filter(None, (self._removed.get(each.ids[0]) for each in result.findings)))
        check = self.placed(item, replace(result, notes=(*filter(None, [base.note]), *moves, *result.notes)))
        return check._replace(fixed=self._base_checks.of_removed_entries()) if self._base_checks else check

    def _measure(self, item: Item) -> Check:
        metric = item.subject or ""
        threshold, previous = (
            self.thresholds[metric],
            self.baseline.figures.get(metric) if self.baseline else None,
        )
        if self._base_checks and registry.metrics()[metric].may_not_fall:
            previous = self._base_checks.figure(item.kind, metric)
        # Asking for the earlier figure makes a fall fail, and brings suggestions with it.
        result = self._analysis.check(item.kind, metric, threshold=max(threshold, previous or 0))
        return self.placed(item, replace(result, threshold=threshold))._replace(previous=previous)

    @cached_property
    def _removed(self) -> dict[str, Entry]:
        """The entries that only the base has, by the ids that the comparison gives them."""
        old = self.base.specification if self.base else None
        pairs = pair_entries(old, self.spec) if old else ()
        return {entry.id: entry for entry, partner in pairs if entry and not partner}

    @cached_property
    def _untold_conflict(self) -> tuple[str, ...] | None:
        """The first conflict, if any is listed; or None if an item of this run fails with the conflicts."""
        kind = registry.finder_of("everything")[0]
        if not self.is_deleted and self.is_selected(kind):
            return None
        findings = self._analysis.check(kind, explain=False).findings
        return findings[0].ids if findings else ()


def is_over_runs(item: Item) -> bool:
    """Return whether the item is a figure that a `RunFigure` decides, after every recording and test."""
    metric = (
        None if item.entry or item.subject is None else registry.checks()[item.kind].metrics.get(item.subject)
    )
    return bool(metric and metric.over_runs)


def _unchecked(item: Item) -> Result:
    if item.subject is None:
        return Result(UNCHECKED, None, "failed")
    reason = f"{item.subject} is not formalised yet: it has no formula or sentence, so nothing checks it."
    return Result(UNCHECKED, item.subject, "skipped", reason=reason)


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
        """Return what the reports need to know of an entry."""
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
