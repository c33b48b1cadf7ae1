"""A specification file as a pytest collector. Collecting it solves nothing."""

from __future__ import annotations

import traceback
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from typing import Any

import pytest

from pytest_reqsanity.checks.analysis import Analysis
from pytest_reqsanity.checks.options import Options
from pytest_reqsanity.checks.results import CheckKind
from pytest_reqsanity.gc_threshold import rare_garbage_collection
from pytest_reqsanity.logic.printer import format_expr
from pytest_reqsanity.report.records import Check, EntryRecord, Problem, SpecRecord
from pytest_reqsanity.report.text.phrases import for_log, one_line, relative
from pytest_reqsanity.solve.backend import Backend
from pytest_reqsanity.specification.errors import Diagnostic, Location, SpecificationError
from pytest_reqsanity.specification.files.recognising import belongs_to_another_tool
from pytest_reqsanity.specification.loader import load_specification
from pytest_reqsanity.specification.model import DEFAULT_CHECKS, METRICS, Entry, Specification

from .discovery import Claim, repository_root
from .items import BrokenFileItem, CheckItem, SpecItem, UnformalisedItem, item_name
from .runner import Runner
from .settings import BUILT_IN_ENGINE, MARKERS
from .transport import Outbox


class SpecFile(pytest.File):
    specification: Specification
    analysis: Analysis
    outbox: Outbox

    def __init__(self, *, claim: Claim, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.title = for_log(one_line(self.path.name))
        self._claim = claim
        self._options: Options | None = None
        self.add_marker("reqsanity")

    @rare_garbage_collection()
    def collect(self) -> Iterable[pytest.Item]:
        self.runner = Runner.of(self.config)
        self.record = SpecRecord(str(self.path))
        if self._claim is Claim.FRAGMENT:
            return self._leave_alone("since a name that starts with `_` is only for including")
        try:
            self._load()
        except SpecificationError as error:
            if self._claim is not Claim.BY_NAME and belongs_to_another_tool(self.path):
                is_quiet = self._claim is Claim.BY_PROJECT_NAME
                return [] if is_quiet else self._leave_alone("which belongs to another tool")
            self.record.errors = _problems(error.diagnostics)
        except Exception:
            # An error in collection would stop the other files too.
            message = f"Loading stopped with an unexpected error.\n{traceback.format_exc().rstrip()}"
            self.record.errors = (Problem(str(self.path), 1, 1, message),)
        items = list(self._items())
        self.record.planned = self.runner.inventory["planned"][str(self.path)] = len(items)
        self.outbox = Outbox(self.record)
        if self.runner.wants_html and not self.record.errors:
            self._mention(self.specification.entries)
        return items

    def _leave_alone(self, reason: str) -> list[pytest.Item]:
        self.runner.inventory["left_alone"][str(self.path)] = reason
        return []

    def _load(self) -> None:
        root = repository_root(self.config)
        loaded = load_specification(self.path, root=root if self.path.is_relative_to(root) else None)
        spec = self.specification = self._amended(loaded)
        self.record.name, self.record.warnings = spec.name, _problems(spec.warnings)
        self.record.has_formulas = any(entry.is_formalised for entry in spec.entries)
        self.announce = self.ihook.pytest_reqsanity_result

        settings = self.runner.settings
        self.baseline = self.runner.baselines.get(relative(str(self.path), self.config.rootpath))
        self.thresholds = {**settings.project_coverage, **spec.coverage, **settings.forced_coverage}
        if self.baseline and self.baseline.signal_coverage is not None:
            # Deleting the threshold must not hide a fall.
            self.thresholds.setdefault("signals", 0.0)
        offers = (
            self.ihook.pytest_reqsanity_candidates(specification=spec, config=self.config)
            if self.thresholds
            else ()
        )
        self._options = Options(
            timeout=settings.timeout,
            max_findings=settings.max_findings,
            checks={**DEFAULT_CHECKS, **settings.checks},
            suggest=settings.suggest,
            candidates=[text for offer in offers for text in ([offer] if isinstance(offer, str) else offer)],
            backend=self._backend(settings.engine),
        )

    def _amended(self, spec: Specification) -> Specification:
        """Calls the hook's implementations one by one, so that each builds on the last."""
        everyone = [each.plugin for each in self.config.hook.pytest_reqsanity_amend.get_hookimpls()]
        for each in reversed(self.ihook.pytest_reqsanity_amend.get_hookimpls()):
            others = [plugin for plugin in everyone if plugin is not each.plugin]
            amend = self.config.pluginmanager.subset_hook_caller("pytest_reqsanity_amend", others)
            for amended in amend(specification=spec, config=self.config):
                if not isinstance(amended, Specification):
                    raise TypeError(f"pytest_reqsanity_amend returned a {type(amended).__name__}")
                spec = amended
        return spec

    def _backend(self, name: str) -> Backend | None:
        if name == BUILT_IN_ENGINE:
            return None
        backend: Backend | None = self.ihook.pytest_reqsanity_backend(name=name, config=self.config)
        if backend is None:
            message = (
                f"There is no engine called {name!r}. Choose {BUILT_IN_ENGINE} or spot, "
                "or supply it through the pytest_reqsanity_backend hook."
            )
            raise SpecificationError([Diagnostic(Location(self.path), message)])
        return backend

    def _items(self) -> Iterator[SpecItem]:
        markers = {kind: getattr(pytest.mark, kind) for kind in MARKERS}
        if self._options is None:
            broken = BrokenFileItem.from_parent(self)
            for marker in markers.values():
                broken.add_marker(marker)
            yield broken
            return

        illustrators: dict[str | None, CheckItem] = {}
        for position, (kind, subject, entry) in enumerate(self._plan(self._options)):
            details = {"kind": kind, "subject": subject, "entry": entry, "position": position}
            if kind == "spec":
                yield UnformalisedItem.from_parent(self, name=item_name("unformalised", subject), **details)
                continue
            item = CheckItem.from_parent(self, name=item_name(kind, subject), **details)
            item.add_marker(markers[kind])
            if (
                self.runner.wants_entry_examples
                if entry
                else kind == "consistency" and self.runner.wants_example
            ):
                illustrators[subject] = item
            yield item
        for item in illustrators.values():
            item.shows_example = True

    def _plan(self, options: Options) -> list[tuple[CheckKind, str | None, Entry | None]]:
        with Analysis(self.specification, options) as analysis:
            active = {
                kind
                for kind in ("redundancy", "vacuity", "realizability")
                if analysis.severity(kind) != "off"
            }
        entries = self.specification.entries
        formalised = [entry for entry in entries if entry.is_formalised]
        plan: list[tuple[CheckKind, str | None, Entry | None]] = [("consistency", None, None)]
        if "redundancy" in active:
            plan += [("redundancy", entry.id, entry) for entry in formalised]
        if "vacuity" in active:
            plan += [
                ("vacuity", each.id, each)
                for each in formalised
                if each.is_universal and each.group != "forbidden"
            ]
        plan += [("coverage", metric, None) for metric in METRICS if metric in self.thresholds]
        if "realizability" in active:
            plan.append(("realizability", None, None))
        return plan + [("spec", entry.id, entry) for entry in entries if not entry.is_formalised]

    def setup(self) -> None:
        if self._options is not None:
            progress = self.runner.progress
            show = progress.show if progress.is_open else None
            self.analysis = Analysis(
                self.specification, replace(self._options, cache_dir=self.runner.cache_dir(), progress=show)
            )
            self.addfinalizer(self._close)
            stack = ExitStack()
            stack.enter_context(rare_garbage_collection())
            self.addfinalizer(stack.close)

    def _close(self) -> None:
        self.analysis.close()
        self.outbox.add_totals(self.analysis.stats, [*self.runner.notes, *self.analysis.notes])
        del self.analysis

    @cached_property
    def checks_consistency(self) -> bool:
        """Whether the `consistency` item is among those that this run has selected."""
        return any(
            isinstance(item, CheckItem) and item.kind == "consistency" and item.path == self.path
            for item in self.session.items
        )

    @cached_property
    def first_conflict(self) -> tuple[str, ...]:
        findings = self.analysis.consistency().findings
        return findings[0].ids if findings else ()

    def record_check(self, position: int, check: Check, entry: Entry | None) -> None:
        self.outbox.add_check(position, check)
        if entry and check.result.outcome != "passed":
            self._mention([entry])
        for ids in (check.conflict, *(finding.ids for finding in check.result.findings)):
            if ids:
                self._mention(map(self.specification.entry, ids))

    def _mention(self, entries: Iterable[Entry]) -> None:
        """Makes the entries known to the reports."""
        fresh = [
            _entry_record(each, self.runner.wants_html)
            for each in entries
            if each.id not in self.record.entries
        ]
        self.record.entries.update((entry.id, entry) for entry in fresh)
        self.outbox.add_entries(fresh)


def _entry_record(entry: Entry, with_reading: bool) -> EntryRecord:
    expr = entry.expr
    return EntryRecord(
        entry.id,
        entry.group,
        entry.quantifier,
        str(entry.location.path),
        entry.location.line,
        entry.text,
        entry.ltl or (format_expr(expr) if expr else ""),
        entry.pattern,
        entry.tags,
        format_expr(expr, expand=True, brackets=True) if expr and with_reading else "",
    )


def _problems(diagnostics: Iterable[Diagnostic]) -> tuple[Problem, ...]:
    return tuple(
        Problem(
            str(each.location.path),
            each.location.line,
            each.location.column,
            each.message,
            each.source_line,
            each.width,
        )
        for each in diagnostics
    )
