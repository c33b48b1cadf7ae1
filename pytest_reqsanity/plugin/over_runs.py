"""The item of a figure that can be decided only after every recording and test.

In one process it runs last. Under xdist no worker sees all the runs, so the workers leave it out and describe
it to the controller, which reports on it when they have finished.
"""

from __future__ import annotations

import os
from collections.abc import Generator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pytest

from pytest_reqsanity.api.gate.over_runs import RunFigure, has_watching_tests
from pytest_reqsanity.report.records import Check, SpecRecord
from pytest_reqsanity.report.text.escaping import for_log, one_line
from pytest_reqsanity.report.text.explain import explain

from .channel import CHANNEL, FIXTURE, REPORTER
from .items import CheckItem
from .runner import Runner
from .transport import Message, Outbox

_NAME = "reqsanity-exercised"
#: Under these, pytest does not even collect what it leaves out.
_NARROWING_OPTIONS = ("lf", "stepwise")


class RunFigureItem(CheckItem):
    """An item that is decided from the runs that the reporting process has heard of."""

    #: Whether tests were left out that may set requirements off.
    lacks_tests = False

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if not self.config.pluginmanager.has_plugin(_NAME):
            self.config.pluginmanager.register(_Ordering(), _NAME)

    @property
    def figure(self) -> RunFigure:
        return self.file.gate.run_figure(
            self.planned, self.file.runner.settings.forced_coverage, self.lacks_tests
        )

    def decide(self) -> Check:
        reporter = self.config.pluginmanager.get_plugin(REPORTER)
        assert reporter is not None
        return self.figure.decide(reporter.record_of(self.file.record.path))


class _Ordering:
    """The plugin that moves those items to the end, or hands them to xdist's controller."""

    def __init__(self) -> None:
        self._watching: set[pytest.Item] = set()
        self._files: set[Path] = set()

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> Generator[None]:
        self._watching = {item for item in items if FIXTURE in getattr(item, "fixturenames", ())}
        self._files = {item.path for item in items}
        yield

    # After every plugin has had its way with the order, and before xdist tells the controller of the items.
    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_finish(self, session: pytest.Session) -> None:
        """Move the figures over runs to the end; or on a worker, hand them to the controller."""
        last = [item for item in session.items if isinstance(item, RunFigureItem)]
        if not last:
            return
        config, runner = session.config, Runner.of(session.config)
        lacks_tests = not self._watching.issubset(session.items) or _has_uncollected_watchers(
            config, self._files
        )
        session.items[:] = [item for item in session.items if not isinstance(item, RunFigureItem)]
        for item in last:
            item.lacks_tests = lacks_tests
            if runner.is_worker:
                message = item.file.outbox.peek()
                pending = PendingItem(item.position, item.nodeid, item.location, tuple(item.figure), message)
                runner.inventory["pending"][item.nodeid] = (item.file.record.path, *pending)
            else:
                session.items.append(item)


def _has_uncollected_watchers(config: pytest.Config, collected: set[Path]) -> bool:
    """Return whether a plain `pytest` would collect more tests that may be watched.

    `collected` are the files that items came from.
    """
    if any(config.getoption(name, False) for name in _NARROWING_OPTIONS):
        return True
    here = config.invocation_params.dir
    whole = [Path(os.path.abspath(here / each)) for each in config.args if "::" not in each]
    in_part = {Path(os.path.abspath(here / each.partition("::")[0])) for each in config.args if "::" in each}
    ignores = config.getoption("ignore", None) or config.getoption("ignore_glob", None)

    def is_run(path: Path) -> bool:
        is_asked_for = any(map(path.is_relative_to, whole)) and (path in collected or not ignores)
        return is_asked_for or (path in collected and path not in in_part)

    return has_watching_tests(config.rootpath, config.getini, is_run)


class PendingItem(NamedTuple):
    """Such an item, in values that can travel between processes."""

    position: int
    nodeid: str
    location: tuple[str, int | None, str]
    #: The values of its `RunFigure`.
    figure: Sequence[Any]
    #: What its file has to tell, in case no other item of it runs.
    message: Message


def report_on(pending: PendingItem, spec: SpecRecord, session: pytest.Session) -> None:
    """Decide the item, and send its reports through pytest's hooks as if it had run here."""
    check, hook = RunFigure(*pending.figure).decide(spec), session.config.hook
    outbox = Outbox(spec, has_header=False)
    outbox.add_check(pending.position, check)
    outcome: Any = check.result.outcome
    texts: dict[str, Any] = {
        "failed": for_log(explain(check, spec, session.config.invocation_params.dir)),
        "skipped": (spec.path, 1, f"Skipped: {for_log(one_line(check.result.reason))}"),
    }
    keywords: Any = {"reqsanity": 1, check.kind: 1}
    setup, call, teardown = (
        pytest.TestReport(pending.nodeid, pending.location, keywords, "passed", None, when)
        for when in ("setup", "call", "teardown")
    )
    call.outcome, call.longrepr = outcome, texts.get(outcome)
    setattr(call, CHANNEL, pending.message | (outbox.take() or {}))
    hook.pytest_runtest_logstart(nodeid=pending.nodeid, location=pending.location)
    for report in (setup, call, teardown):
        hook.pytest_runtest_logreport(report=report)
    hook.pytest_runtest_logfinish(nodeid=pending.nodeid, location=pending.location)
