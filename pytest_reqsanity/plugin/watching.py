"""The `reqsanity` fixture, with which an ordinary test is watched by a specification.

There is one for the whole session, so Hypothesis has no cause to refuse it, and fixtures of any scope can use
it. Each run is told on the next report of the test in which it ended, and so also reaches xdist's controller.
"""

from __future__ import annotations

import os
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path

import pytest

from pytest_reqsanity.api.analysis import Analysis
from pytest_reqsanity.api.watching import WatchedRun, find_file
from pytest_reqsanity.checks.results import Result
from pytest_reqsanity.report.records import Check, SpecRecord
from pytest_reqsanity.report.text.escaping import for_log
from pytest_reqsanity.report.text.explain import explain
from pytest_reqsanity.specification.errors import SpecificationError

from .amending import amended
from .channel import FIXTURE, WATCHED
from .file_state import mention
from .runner import Runner
from .transport import Message, Outbox, joined


class BrokenEntryError(AssertionError, pytest.fail.Exception):  # type: ignore[misc, name-defined]
    """pytest shows its text with no traceback, and other tools take it for a failed `assert`."""

    def __init__(self, msg: str) -> None:
        pytest.fail.Exception.__init__(self, msg, pytrace=False)

    def __str__(self) -> str:
        # Hypothesis tells its example in notes, which pytest leaves out along with the traceback.
        return "\n\n".join([self.msg, *filter(None, ["\n".join(getattr(self, "__notes__", ()))])])


class _Watched:
    """One specification, and the runs that have ended since the last report."""

    def __init__(self, analysis: Analysis, runner: Runner) -> None:
        self.analysis, self._runner = analysis, runner
        spec = analysis.spec
        self._record = SpecRecord(runner.places.theirs(spec.path), spec.name, step=spec.step)
        self._outbox = Outbox(self._record, has_header=False)
        self._passed: Result | None = None
        self._broken: Result | None = None
        #: Hypothesis brings empty runs among others. A test has checked nothing only if all of them are.
        self.empty: Result | None = None
        if runner.wants_html:
            mention(spec.entries, self._record, self._outbox, runner)

    def add(self, result: Result, test: str) -> None:
        __tracebackhide__ = True
        assert result.run is not None
        if not result.run.steps:
            self.empty = result
        elif result.outcome == "passed":
            self._passed = joined(self._passed, result)
        else:
            self.fail(result, test)

    def fail(self, result: Result, test: str) -> None:
        __tracebackhide__ = True
        self._broken = result
        broken = [self.analysis.spec.entry(finding.ids[0]) for finding in result.findings]
        mention(broken, self._record, self._outbox, self._runner)
        check = self._check(result, test.rpartition("::")[2])
        raise BrokenEntryError(for_log(explain(check, self._record, self._runner.places.here)))

    @property
    def has_checked_nothing(self) -> bool:
        return bool(self.empty and not (self._passed or self._broken))

    def take(self, test: str, has_failed: bool) -> Message | None:
        """A test that expects a run to break an entry, and so does not fail, gets no credit for it."""
        result = self._broken if has_failed and self._broken else self._passed
        self._passed = self._broken = self.empty = None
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
        session.config.pluginmanager.register(_Hooks(self._in_use))

    def __repr__(self) -> str:
        return f"<{FIXTURE} fixture>"

    @contextmanager
    def watch(self, path: str | PathLike[str]) -> Iterator[WatchedRun]:
        """Gives a run to add steps to. As the block ends, the test fails if the run has broken an entry.

        A relative path starts at pytest's root directory, the working folder or the top of the repository.
        """
        __tracebackhide__ = True
        watched = self._watched(Path(path))
        run = WatchedRun(watched.analysis.spec, self._folders)
        yield run
        self._in_use[watched] = None
        test = os.environ.get("PYTEST_CURRENT_TEST", "this test").removesuffix(" (call)")
        watched.add(watched.analysis.judge(run), test)

    @property
    def _folders(self) -> list[Path]:
        config = self._session.config
        return [config.rootpath, config.invocation_params.dir, Path.cwd(), self._runner.project_root]

    def _watched(self, written: Path) -> _Watched:
        __tracebackhide__ = True
        config, runner, path = self._session.config, self._runner, find_file(written, self._folders)
        if path is None:
            where = "" if written.is_absolute() else f" in {config.rootpath}"
            pytest.fail(for_log(f"There is no specification {written}{where}."), pytrace=False)
        status = path.stat()
        state = status.st_mtime_ns, status.st_size
        if path not in self._specs or self._specs[path][0] != state:
            self._specs[path] = state, _Watched(self._analysis(path), runner)
        return self._specs[path][1]

    def _analysis(self, path: Path) -> Analysis:
        __tracebackhide__ = True
        try:
            spec = self._runner.load(path)
        except SpecificationError as error:
            text = f"Nothing was checked, because {path.name} has errors:\n{error}"
        else:
            # pytest knows of no `conftest.py` for a folder that it has not collected.
            return Analysis(
                amended(spec, self._session.config, *map(self._session.gethookproxy, path.parents))
            )
        pytest.fail(for_log(text), pytrace=False)


class _Hooks:
    def __init__(self, in_use: dict[_Watched, None]) -> None:
        self._in_use = in_use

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
        report = yield
        crash = getattr(report.longrepr, "reprcrash", None)
        if crash and call.excinfo and isinstance(call.excinfo.value, BrokenEntryError):
            # pytest's one-line summaries and JUnit's `message` come from here.
            crash.message = call.excinfo.value.msg.partition("\n")[0]
        if messages := [found for each in self._in_use if (found := each.take(report.nodeid, report.failed))]:
            setattr(report, WATCHED, messages)
        self._in_use.clear()
        return report
