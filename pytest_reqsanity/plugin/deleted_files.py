"""A specification that a pull request deletes. It has one item, `changes`, since its guarantees are gone."""

from __future__ import annotations

from collections.abc import Generator, Iterable
from dataclasses import replace

import pytest

from pytest_reqsanity.checks.declaration import Item
from pytest_reqsanity.report.records import SpecRecord
from pytest_reqsanity.specification.model import Specification

from .base_checks import BaseVersion
from .collector import SpecFile
from .file_state import FileChecks
from .runner import Runner


class DeletedFiles:
    @pytest.hookimpl(wrapper=True)
    def pytest_make_collect_report(
        self, collector: pytest.Collector
    ) -> Generator[None, pytest.CollectReport, pytest.CollectReport]:
        report = yield
        if isinstance(collector, pytest.Session) and report.passed:
            # They come last, when it is known which of them were only renamed.
            report.result += [
                DeletedFile.from_parent(collector, path=path, claim=claim)
                for path, claim in Runner.of(collector.config).base_files.vanished(collector)
            ]
        return report


class DeletedFile(SpecFile):
    _base: BaseVersion

    def collect(self) -> Iterable[pytest.Item]:
        base = Runner.of(self.config).base_files.deleted(self.path, self._claim, self._amended)
        if base is None:
            return []
        self._base = base
        return super().collect()

    def _load(self, record: SpecRecord) -> FileChecks:
        old = self._base.specification or Specification(self.path, ())
        record.name, record.step = old.name, old.step
        return self._checks_of(replace(old, entries=(), compiled_entries=(), notes=()), record, self._base)

    def _plan(self, checks: FileChecks) -> list[Item]:
        return [item for item in super()._plan(checks) if item.kind == "changes"]
