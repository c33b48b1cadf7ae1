"""A specification file as a pytest collector. Collecting it solves nothing."""

from __future__ import annotations

import traceback
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import pytest

from pytest_reqsanity.checks import registry
from pytest_reqsanity.checks.declaration import Item
from pytest_reqsanity.checks.options import Options
from pytest_reqsanity.report.records import Problem, SpecRecord
from pytest_reqsanity.report.text.phrases import relative
from pytest_reqsanity.solve.backend import Backend
from pytest_reqsanity.specification.errors import Diagnostic, Location, SpecificationError, refusal
from pytest_reqsanity.specification.files.recognising import (
    belongs_to_another_tool,
    doorstop_document_of,
)
from pytest_reqsanity.specification.model import Specification

from .amending import amended
from .base_checks import BaseVersion
from .discovery import Claim
from .file_state import FileChecks, FileReport
from .item_hooks import register_item_hooks
from .items import BrokenFileItem, CheckItem, SpecItem, UnformalisedItem, item_name
from .other_machines import Places, fingerprint
from .runner import Runner
from .settings import BUILT_IN_ENGINE


class SpecFile(pytest.File):
    def __init__(self, *, claim: Claim, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._claim = claim
        self._checks: FileChecks | None = None
        self.add_marker("reqsanity")

    def collect(self) -> Iterable[pytest.Item]:
        runner = self._runner = Runner.of(self.config)
        register_item_hooks(self.config)
        if self._claim is Claim.FRAGMENT:
            return self._leave_alone("since a name that starts with `_` is only for including")
        if config := doorstop_document_of(self.path):
            return self._leave_to_a_source(config)
        record = SpecRecord(runner.places.theirs(self.path))
        try:
            self._checks = self._load(record)
        except SpecificationError as error:
            if self._claim is not Claim.BY_NAME and belongs_to_another_tool(self.path):
                is_quiet = self._claim is Claim.BY_PROJECT_NAME
                return [] if is_quiet else self._leave_alone("which belongs to another tool")
            record.errors = _problems(error.diagnostics, runner.places)
        except Exception:
            # An error in collection would stop the other files too.
            message = f"Loading stopped with an unexpected error.\n{traceback.format_exc().rstrip()}"
            record.errors = (Problem(record.path, 1, 1, message),)
        checks = self._checks
        plan = self._plan(checks) if checks else [Item("spec", None)]
        record.planned = runner.inventory["planned"][record.path] = len(plan)
        self._report = FileReport(record, runner, checks)
        if runner.places.briefing:
            files = {self.path, *(_files_of(checks.specification) if checks else ())}
            self._report.outbox.add_files({runner.places.theirs(path): fingerprint(path) for path in files})
        return self._items(plan, checks) if checks else [self._broken_file_item(plan[0])]

    def setup(self) -> None:
        if self._checks is not None:
            self._checks.open(self._runner)
            self.addfinalizer(partial(self._checks.close, self._report))

    def _leave_alone(self, reason: str) -> list[pytest.Item]:
        self._runner.inventory["left_alone"][self._runner.places.theirs(self.path)] = reason
        return []

    def _leave_to_a_source(self, config: Path) -> list[pytest.Item]:
        """A Doorstop document's files get one line for all, and none if a specification reads them."""
        runner = self._runner
        if config not in runner.read_files and self.path not in runner.read_files:
            reason = "a Doorstop document, which is checked only as one of a specification's `sources`"
            runner.inventory["left_alone"][runner.places.theirs(config)] = reason
        return []

    def _load(self, record: SpecRecord) -> FileChecks:
        runner = self._runner
        places = runner.places
        loaded = runner.load(self.path)
        runner.note_as_read(loaded.files)
        spec = self._amended(loaded)
        record.name, record.warnings = spec.name, _problems(spec.warnings, places)
        record.step = spec.step
        record.has_formulas = any(entry.is_formalised for entry in spec.entries)
        base = runner.base_files.version_of(loaded, self._amended) if runner.settings.base else None
        return self._checks_of(spec, record, base)

    def _checks_of(self, spec: Specification, record: SpecRecord, base: BaseVersion | None) -> FileChecks:
        settings = self._runner.settings
        baseline = self._runner.baselines.get(relative(record.path, self._runner.places.root))
        thresholds = {**settings.project_coverage, **spec.coverage, **settings.forced_coverage}
        old = base and base.specification
        if (baseline and baseline.signal_coverage is not None) or (old and "signals" in old.coverage):
            # Deleting the threshold must not hide a fall.
            thresholds.setdefault("signals", 0.0)
        offers = (
            self.ihook.pytest_reqsanity_candidates(specification=spec, config=self.config)
            if thresholds
            else ()
        )
        options = Options(
            timeout=settings.timeout,
            explain=settings.explain,
            max_findings=settings.max_findings,
            checks={**registry.default_severities(), **settings.checks},
            suggest=settings.suggest,
            candidates=[text for offer in offers for text in ([offer] if isinstance(offer, str) else offer)],
            backend=self._backend(settings.engine),
        )
        return FileChecks(self, spec, options, thresholds, baseline, self.ihook.pytest_reqsanity_result, base)

    def _plan(self, checks: FileChecks) -> list[Item]:
        """The items of each check that is not off, and then the entries that no check can take."""
        spec = checks.specification
        plan = [
            item
            for name, kind in registry.checks().items()
            if registry.severity_of(name, spec.checks, checks.options.checks) != "off"
            and (checks.base or not kind.needs_base)
            for item in kind.items(spec, checks.thresholds)
        ]
        return plan + [Item("spec", entry.id, entry) for entry in spec.entries if not entry.is_formalised]

    def _amended(self, spec: Specification) -> Specification:
        return amended(spec, self.config, self.ihook)

    def _backend(self, name: str) -> Backend | None:
        if name == BUILT_IN_ENGINE:
            return None
        backend: Backend | None = self.ihook.pytest_reqsanity_backend(name=name, config=self.config)
        if backend is None:
            message = (
                f"There is no engine called {name!r}. Choose {BUILT_IN_ENGINE} or spot, "
                "or supply it through the pytest_reqsanity_backend hook."
            )
            raise refusal(Location(self.path), message)
        return backend

    def _broken_file_item(self, planned: Item) -> SpecItem:
        """It has every marker, so that no selection of checks can miss it."""
        item = BrokenFileItem.from_parent(self, file=self._report, planned=planned, position=0, name="spec")
        for name in registry.checks():
            item.add_marker(name)
        return item

    def _items(self, plan: list[Item], checks: FileChecks) -> list[SpecItem]:
        runner, markers = self._runner, {name: getattr(pytest.mark, name) for name in registry.checks()}
        items: list[SpecItem] = []
        illustrators: dict[str | None, CheckItem] = {}
        for position, planned in enumerate(plan):
            kind, subject, entry = planned
            details = {"file": self._report, "planned": planned, "position": position}
            if kind == "spec":
                items.append(
                    UnformalisedItem.from_parent(self, name=item_name("unformalised", subject), **details)
                )
                continue
            item = _item_class(planned).from_parent(
                self, name=item_name(kind, subject), checks=checks, **details
            )
            item.add_marker(markers[kind])
            if runner.wants_entry_examples if entry else kind == "consistency" and runner.wants_example:
                illustrators[subject] = item
            items.append(item)
        for item in illustrators.values():
            item.shows_example = True
        return items


def _item_class(planned: Item) -> type[CheckItem]:
    if planned[:2] != ("coverage", "exercised"):
        return CheckItem
    from .exercised import ExercisedItem

    return ExercisedItem


def _files_of(spec: Specification) -> list[Path]:
    return [*spec.files, *(each.path for each in spec.recordings.values() if not each.trouble)]


def _problems(diagnostics: Iterable[Diagnostic], places: Places) -> tuple[Problem, ...]:
    return tuple(
        Problem(
            places.theirs(each.location.path),
            each.location.line,
            each.location.column,
            each.message,
            each.source_line,
            each.width,
            each.location.within,
        )
        for each in diagnostics
    )
