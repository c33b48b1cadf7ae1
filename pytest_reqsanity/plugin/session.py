"""Watches the session in the process that reports on it, and stays idle in an unrelated run."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

import pytest

from pytest_reqsanity.api.gate.settings import with_merge_base

from .channel import BASE, CHANNEL, INVENTORY, WATCHED
from .options import SETTINGS, usage_errors

if TYPE_CHECKING:
    from pytest_reqsanity.report.records import SpecRecord

    from .publisher import Publisher


class SessionReporter:
    """The plugin that hands our news to a `Publisher`, and imports that only once there is some."""

    def __init__(self, config: pytest.Config) -> None:
        self._config = config
        self._publisher: Publisher | None = None

    # Not a property: early releases of pytest 8 read every attribute of a plugin.
    def _publishing(self) -> Publisher:
        if self._publisher is None:
            from .publisher import Publisher

            self._publisher = Publisher(self._config)
        return self._publisher

    # First, so that it comes before xdist starts its workers.
    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionstart(self) -> None:
        settings = self._config.stash[SETTINGS]
        if settings.cache_dir and self._config.getoption("cacheclear", False):
            from pytest_reqsanity.cache.store import clear_cache

            clear_cache(settings.cache_dir)
        if settings.reports or settings.baseline:
            self._publishing().prepare()
        if settings.base:
            with usage_errors():
                self._config.stash[SETTINGS] = with_merge_base(settings)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if self._publisher or hasattr(report, CHANNEL) or hasattr(report, WATCHED):
            self._publishing().receive(report)

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput[BASE] = self._config.stash[SETTINGS].base
        if node.gateway.spec.chdir or not node.gateway.spec.popen:
            from .other_machines import briefing

            node.workerinput[CHANNEL] = briefing(self._config, getattr(node.nodemanager, "roots", ()))

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        if inventory := getattr(node, "workeroutput", {}).get(CHANNEL):
            self._config.stash[INVENTORY] = inventory

    @pytest.hookimpl(wrapper=True)
    def pytest_runtestloop(self, session: pytest.Session) -> Generator[None, object, object]:
        outcome = yield
        pending = self._config.stash.get(INVENTORY, {}).get("pending")
        if pending and not (session.shouldstop or session.shouldfail or self._publishing().is_dry_run):
            from .over_runs import PendingItem, report_on

            session.testscollected += len(pending)
            for path, *values in sorted(pending.values()):
                report_on(PendingItem(*values), self.record_of(path), session)
        return outcome

    def record_of(self, path: str) -> SpecRecord:
        return self._publishing().record_of(path)

    @pytest.hookimpl(trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if self._publisher or INVENTORY in self._config.stash:
            self._publishing().finish(session)

    # After pytest's list of failures, which would otherwise push the causes off the screen.
    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_terminal_summary(self) -> Generator[None]:
        with self._publisher.each_cause_told_once() if self._publisher else nullcontext():
            yield
        if self._publisher:
            self._publisher.summarise()
