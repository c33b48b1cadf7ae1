"""The test items. A file has thousands, so they hold little and use no fixtures."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pytest

from pytest_reqsanity.api.gate.file_gate import FileGate
from pytest_reqsanity.checks.declaration import UNCHECKED
from pytest_reqsanity.checks.results import Result
from pytest_reqsanity.report.formats.junit import properties
from pytest_reqsanity.report.records import Check, item_name
from pytest_reqsanity.report.text.escaping import UNPRINTABLE, for_log, one_line
from pytest_reqsanity.report.text.explain import explain, headline
from pytest_reqsanity.specification.errors import Location

from .channel import CHANNEL
from .runner import Runner
from .transport import Outbox

# `::` would split the node id, and the rest are commands to CI systems. `%` keeps the names unique.
_UNFIT_FOR_A_NAME = re.compile(rf"[%{UNPRINTABLE}]|::+|#(?=#\w*\[)|\[(?=\[\w+\|)|^\[(?=\w+\|)")


class FileState:
    """What the items of one file share: its gate, and the outbox through which the reports hear of it."""

    def __init__(self, gate: FileGate, runner: Runner, announce: Callable[..., object]) -> None:
        """Take as `announce` the `pytest_reqsanity_result` hook, as it reaches this file."""
        self.gate, self.record, self.runner, self.announce = gate, gate.record, runner, announce
        self.title = for_log(one_line(Path(self.record.path).name))
        self.outbox = Outbox(self.record)
        if runner.wants_html:
            self.outbox.add_entries(gate.recorder.mention(gate.spec.entries))

    def open(self) -> None:
        runner = self.runner
        show = runner.progress.show if runner.progress.is_open else None
        self.gate.open(cache_dir=runner.cache_dir(), progress=show, worker=runner.worker)

    def close(self) -> None:
        stats, notes = self.gate.close()
        self.outbox.add_totals(stats, [*self.runner.gate.notes, *notes])


class CheckItem(pytest.Item):
    """One of the gate's items, whose check turns into a pytest outcome."""

    #: Whether this is the item that finds the example behaviour for its entry, or for the file.
    shows_example = False

    def __init__(self, *, file: FileState, position: int, parent: pytest.Collector, **kwargs: Any) -> None:
        self.file, self.position, self.planned = file, position, file.gate.items[position]
        self.kind, self.subject, self.entry = self.planned
        name = item_name(self.kind, self.subject and _UNFIT_FOR_A_NAME.sub(_quoted, self.subject))
        # pytest 9.2 reads the ids that --lf and --sw have stored with `[...]` as parameters. An id that
        # it builds itself from such a name is never equal to those.
        super().__init__(name, parent, nodeid=f"{parent.nodeid}::{name}", **kwargs)
        self.place = file.gate.place_of(self.planned)
        self._check: Check | None = None
        self.extra_keyword_matches.update(file.gate.tags_of(self.planned))

    def decide(self) -> Check:
        """Return the item's check."""
        return self.file.gate.decide(self.planned)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.place.path, self.place.line - 1, f"{self.name} in {self.file.title}"

    def runtest(self) -> None:
        """Decide and record the item, and then pass, skip, xfail or fail as its outcome says."""
        self._check = None  # A plugin may run an item again.
        file = self.file
        file.runner.progress.label = self.name
        try:
            check = self.decide()
            if self.shows_example and (table := file.gate.example(check.result)):
                file.outbox.add_example(self.subject or "", table)
        finally:
            file.runner.progress.clear()
        if self.kind != UNCHECKED:
            file.announce(specification=file.gate.spec, result=check.result, item=self)
        self._record(check)
        self._check = check
        outcome = check.result.outcome
        if outcome == "passed":
            return
        if outcome == "skipped":
            pytest.skip(for_log(one_line(check.result.reason)))
        if outcome == "waived":
            pytest.xfail(for_log(one_line(check.result.reason)))  # It returns under --runxfail.
        text = for_log(explain(check, self.file.record, self.file.runner.places.here))
        if outcome == "warned":
            self.add_report_section("call", "reqsanity", text)
        else:
            pytest.fail(text, pytrace=False)

    def _record(self, check: Check) -> None:
        self.file.outbox.add_check(self.position, check)
        if entries := self.file.gate.add(self.position, check):
            self.file.outbox.add_entries(entries)
        if self.file.runner.wants_properties:
            tags = self.entry.tags if self.entry else ()
            self.user_properties += properties(check, self.file.record, tags)

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        if self._check is None:
            excinfo.traceback = excinfo.traceback.cut(path=__file__)
            return super().repr_failure(excinfo, style or "short")
        shown = super().repr_failure(excinfo, "value")
        # pytest's one-line summaries and JUnit's `message` come from here.
        if crash := getattr(shown, "reprcrash", None):
            crash.path, crash.lineno = self._check.path, self._check.line
            crash.message = for_log(headline(self._check, self.file.record))
        return shown

    def complete_report(self, report: pytest.TestReport, call: pytest.CallInfo[None]) -> None:
        """Put the outbox's news on one of the item's reports. An item cut short becomes undecided."""
        if report.failed and call.excinfo and self._check is None and report.when != "teardown":
            # A fault in a hook or in this plugin, or another plugin's time limit.
            error = call.excinfo.value
            reason = f"It stopped with an unexpected {type(error).__name__}: {error}"
            if isinstance(error, pytest.fail.Exception):
                reason = f"It was ended from outside: {error}"
            result = Result(self.kind, self.subject, "undecided", False, reason=reason)
            self._record(self.file.gate.placed(self.planned, result))
        elif report.when == "setup" and report.passed and self.file.runner.is_worker:
            self.file.outbox.add_start(
                self.position,
                self.kind,
                self.subject,
                self.file.runner.places.theirs(self.place.path),
                self.place.line,
            )
        if message := self.file.outbox.take():
            setattr(report, CHANNEL, message)
        if self._check and report.when == "call" and isinstance(report.longrepr, tuple):
            # A skip points to the specification, and those with one reason fold into one line.
            place = self.place if self.kind == UNCHECKED else Location(self.path)
            report.longrepr = (self.file.runner.places.theirs(place.path), place.line, report.longrepr[2])


def _quoted(match: re.Match[str]) -> str:
    return quote(match.group(), errors="surrogatepass")
