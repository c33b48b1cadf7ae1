"""The `reqsanity` fixture, with which an ordinary test is watched by a specification.

There is one for the whole session, so Hypothesis has no cause to refuse it, and fixtures of any scope can use
it. Each run is told on a report of the test in which it ended, and so also reaches xdist's controller. A
sound run waits for that test's last report, since it counts only if the test does not fail.
"""

from __future__ import annotations

import os
from collections.abc import Collection, Generator, Iterator
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path

import pytest

from pytest_reqsanity.api.analysis import Analysis
from pytest_reqsanity.api.watching import WatchedRun, find_file
from pytest_reqsanity.checks.results import Result
from pytest_reqsanity.checks.runs.remarks import OwnFailure
from pytest_reqsanity.report.records import Check
from pytest_reqsanity.report.text.catalogue import say
from pytest_reqsanity.report.text.escaping import for_log
from pytest_reqsanity.report.text.explain import explain
from pytest_reqsanity.specification.errors import SpecificationError

from .channel import FIXTURE, WATCHED
from .runner import Runner, amended
from .transport import Message, Outbox, joined


class BrokenEntryError(AssertionError, pytest.fail.Exception):  # type: ignore[misc, name-defined]
    """pytest shows its text with no traceback, and other tools take it for a failed `assert`."""

    def __init__(self, msg: str) -> None:
        pytest.fail.Exception.__init__(self, msg, pytrace=False)

    def __str__(self) -> str:
        # Hypothesis tells its example in notes, which pytest leaves out along with the traceback.
        return "\n\n".join([self.msg, *filter(None, ["\n".join(getattr(self, "__notes__", ()))])])


class _Watched:
    """One specification, and the runs that have ended and are not told yet."""

    def __init__(self, analysis: Analysis, runner: Runner) -> None:
        self.analysis, self._runner = analysis, runner
        spec = analysis.spec
        self._recorder = runner.gate.recorder(spec.path)
        self._record = self._recorder.record
        self._record.name, self._record.step = spec.name, spec.step
        self._outbox = Outbox(self._record, has_header=False)
        self._passed: Result | None = None
        self._broken: Result | None = None
        #: Whether a sound run began before the current test, in a fixture that several tests share.
        self._is_shared = False
        self._has_told_a_failure = False
        #: Hypothesis brings empty runs among others. A test has checked nothing only if all of them are.
        self.empty: Result | None = None
        if runner.wants_html:
            self._outbox.add_entries(self._recorder.mention(spec.entries))

    def add(self, result: Result, test: str, is_shared: bool) -> None:
        """Keep a run's result for the test's report, and fail the test if the run broke an entry."""
        __tracebackhide__ = True
        assert result.run is not None
        if not result.run.steps:
            self.empty = result
        elif result.outcome == "passed":
            self._passed = joined(self._passed, result)
            self._is_shared |= is_shared
        else:
            self.fail(result, test)

    def fail(self, result: Result, test: str) -> None:
        """Raise the BrokenEntryError that explains the result."""
        __tracebackhide__ = True
        self._broken = result
        broken = [self.analysis.spec.entry(finding.ids[0]) for finding in result.findings]
        self._outbox.add_entries(self._recorder.mention(broken))
        check = self._check(result, test.rpartition("::")[2])
        raise BrokenEntryError(for_log(explain(check, self._record, self._runner.places.here)))

    @property
    def has_checked_nothing(self) -> bool:
        return bool(self.empty and not (self._passed or self._broken))

    def take(self, report: pytest.TestReport, outcomes: Collection[str]) -> Message | None:
        """Return what to tell on this report. `outcomes` are those of the test's phases so far.

        A test that expects a run to break an entry, and so does not fail, gets no credit for it.
        """
        result, test = self._broken if report.failed else None, report.nodeid
        self._broken = self.empty = None
        if result:
            self._passed, self._has_told_a_failure = None, True
        elif report.when == "teardown" and self._passed and not self._has_told_a_failure:
            if "failed" in outcomes:
                result = Result("watch", None, "failed", reason=say(OwnFailure(test.rpartition("::")[2])))
            elif self._is_shared or "skipped" not in outcomes:
                result = self._passed
        if report.when == "teardown":
            self._passed, self._is_shared, self._has_told_a_failure = None, False, False
        if result is None:
            return None
        self._outbox.add_watched(self._record, self._check(result, test))
        return self._outbox.take()

    def _check(self, result: Result, test: str) -> Check:
        return Check(replace(result, subject=test), self._record.path, 1)


class Watcher:
    """What the fixture gives."""

    def __init__(self, session: pytest.Session) -> None:
        self._session, self._runner = session, Runner.of(session.config)
        #: By path, each with the state that the file had.
        self._specs: dict[Path, tuple[tuple[int, int], _Watched]] = {}
        self._in_use: dict[_Watched, None] = {}
        session.config.pluginmanager.register(_WatchHooks(self._in_use))

    def __repr__(self) -> str:
        return f"<{FIXTURE} fixture>"

    @contextmanager
    def watch(self, path: str | PathLike[str]) -> Iterator[WatchedRun]:
        """Give a run to add steps to. As the block ends, the test fails if the run has broken an entry.

        A relative path starts at pytest's root directory, the working folder or the top of the repository.
        """
        __tracebackhide__ = True
        watched = self._watched(Path(path))
        run, first_test = WatchedRun(watched.analysis.spec, self._folders), _current_test()
        yield run
        self._in_use[watched] = None
        test = _current_test()
        is_shared = test.rpartition(" ")[0] != first_test.rpartition(" ")[0]
        watched.add(watched.analysis.judge(run), test.removesuffix(" (call)"), is_shared)

    @property
    def _folders(self) -> list[Path]:
        here, runner = self._session.config.invocation_params.dir, self._runner
        return [runner.settings.root, here, Path.cwd(), runner.gate.repository]

    def _watched(self, written: Path) -> _Watched:
        __tracebackhide__ = True
        runner, path = self._runner, find_file(written, self._folders)
        if path is None:
            where = "" if written.is_absolute() else f" in {runner.settings.root}"
            pytest.fail(for_log(f"There is no specification {written}{where}."), pytrace=False)
        status = path.stat()
        state = status.st_mtime_ns, status.st_size
        if path not in self._specs or self._specs[path][0] != state:
            self._specs[path] = state, _Watched(self._analysis(path), runner)
        return self._specs[path][1]

    def _analysis(self, path: Path) -> Analysis:
        __tracebackhide__ = True
        try:
            spec = self._runner.gate.load(path)
        except SpecificationError as error:
            text = f"Nothing was checked, because {path.name} has errors:\n{error}"
        else:
            # pytest knows of no `conftest.py` for a folder that it has not collected.
            return Analysis(
                amended(spec, self._session.config, *map(self._session.gethookproxy, path.parents))
            )
        pytest.fail(for_log(text), pytrace=False)


def _current_test() -> str:
    """Return the node id, and after a blank the phase."""
    return os.environ.get("PYTEST_CURRENT_TEST", "this test")


class _WatchHooks:
    """The plugin that puts the runs on their tests' reports, and fails a test whose runs are all empty."""

    def __init__(self, in_use: dict[_Watched, None]) -> None:
        self._in_use = in_use
        #: Of the current test's phases.
        self._outcomes: set[str] = set()

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Generator[None]:
        yield
        for watched in self._in_use:
            if watched.empty and watched.has_checked_nothing:
                watched.fail(watched.empty, item.nodeid)

    # Outside pytest's own, so that an expected failure has become one.
    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(
        self, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        """Put the results of the test's watched runs on its report."""
        report = yield
        crash = getattr(report.longrepr, "reprcrash", None)
        if crash and call.excinfo and isinstance(call.excinfo.value, BrokenEntryError):
            # pytest's one-line summaries and JUnit's `message` come from here.
            crash.message = call.excinfo.value.msg.partition("\n")[0]
        self._outcomes.add(report.outcome)
        if messages := [found for each in self._in_use if (found := each.take(report, self._outcomes))]:
            setattr(report, WATCHED, messages)
        if report.when == "teardown":
            self._in_use.clear()
            self._outcomes.clear()
        return report
