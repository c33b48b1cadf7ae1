"""The item `coverage[exercised]`, which can be decided only after every recording and test.

In one process it runs last. Under xdist no worker sees all the runs, so the workers leave it out and describe
it to the controller, which reports on it when they have finished.
"""

from __future__ import annotations

from collections.abc import Generator
from pathlib import Path
from typing import Any

import pytest

from pytest_reqsanity.report.records import Check

from .channel import REPORTER
from .items import CheckItem
from .last_reports import Pending, measure
from .runner import Runner
from .selection import has_uncollected_watchers, watching_tests

_NAME = "reqsanity-exercised"


class ExercisedItem(CheckItem):
    #: Whether tests were left out that may set requirements off.
    is_partial = False

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if not self.config.pluginmanager.has_plugin(_NAME):
            self.config.pluginmanager.register(_Ordering(), _NAME)

    @property
    def pending(self) -> Pending:
        spec = self._checks.specification
        return Pending(
            self.nodeid,
            self.location,
            self.position,
            [entry.id for entry in spec.exercisable],
            len(spec.recordings),
            self._checks.thresholds[self.subject or ""],
            self.subject in self.file.runner.settings.forced_coverage,
            self.is_partial,
            self.file.outbox.peek(),
        )

    def _ask(self) -> Check:
        reporter = self.config.pluginmanager.get_plugin(REPORTER)
        assert reporter is not None
        return measure(self.pending, reporter.record_of(self.file.record.path))


class _Ordering:
    def __init__(self) -> None:
        self._watching: set[pytest.Item] = set()
        self._files: set[Path] = set()

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> Generator[None]:
        self._watching, self._files = watching_tests(items), {item.path for item in items}
        yield

    # After every plugin has had its way with the order, and before xdist tells the controller of the items.
    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_finish(self, session: pytest.Session) -> None:
        last = [item for item in session.items if isinstance(item, ExercisedItem)]
        if not last:
            return
        config, runner = session.config, Runner.of(session.config)
        is_partial = not self._watching.issubset(session.items) or has_uncollected_watchers(
            config, self._files
        )
        session.items[:] = [item for item in session.items if not isinstance(item, ExercisedItem)]
        for item in last:
            item.is_partial = is_partial
            if runner.is_worker:
                runner.inventory["pending"][item.file.record.path] = tuple(item.pending)
            else:
                session.items.append(item)
