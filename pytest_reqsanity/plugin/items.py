"""The test items. A file has thousands, so they hold little and use no fixtures."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pytest

from pytest_reqsanity.checks import registry
from pytest_reqsanity.checks.declaration import Item
from pytest_reqsanity.checks.results import Outcome, Result
from pytest_reqsanity.report.formats.junit import properties
from pytest_reqsanity.report.records import Check
from pytest_reqsanity.report.text.escaping import UNPRINTABLE, for_log, one_line
from pytest_reqsanity.report.text.explain import explain, headline
from pytest_reqsanity.specification.errors import Location

from .channel import CHANNEL
from .file_state import FileChecks, FileReport

# `::` would split the node id, and the rest are commands to CI systems. `%` keeps the names unique.
_UNFIT_FOR_A_NAME = re.compile(rf"[%{UNPRINTABLE}]|::+|#(?=#\w*\[)|\[(?=\[\w+\|)|^\[(?=\w+\|)")


def item_name(kind: str, subject: str | None) -> str:
    if subject is None:
        return kind
    escaped = _UNFIT_FOR_A_NAME.sub(lambda match: quote(match.group(), errors="surrogatepass"), subject)
    return f"{kind}[{escaped}]"


class SpecItem(pytest.Item):
    """One line of the reports, which turns into a pytest outcome."""

    def __init__(self, *, file: FileReport, planned: Item, position: int, **kwargs: Any) -> None:
        # pytest 9.2 reads the ids that --lf and --sw have stored with `[...]` as parameters. An id that
        # it builds itself from such a name is never equal to those.
        super().__init__(nodeid=f"{kwargs['parent'].nodeid}::{kwargs['name']}", **kwargs)
        self.file = file
        self.kind, self.subject, self.entry = planned
        self.position = position
        self.place = self.entry.location if self.entry else Location(self.path)
        self._check: Check | None = None
        if self.entry:
            self.extra_keyword_matches.update(self.entry.tags)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.place.path, self.place.line - 1, f"{self.name} in {self.file.title}"

    @property
    def reported_path(self) -> str:
        return self.file.runner.places.theirs(self.place.path)

    def decide(self) -> Check:
        raise NotImplementedError

    def placed(self, result: Result) -> Check:
        is_from_a_source = bool(self.entry and self.entry.origin)
        return Check(
            result,
            self.reported_path,
            self.place.line,
            within=self.place.within,
            is_from_a_source=is_from_a_source,
        )

    def runtest(self) -> None:
        self._check = None  # A plugin may run an item again.
        check = self.decide()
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
        self.file.add_check(self.position, check, self.entry)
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
        if report.failed and call.excinfo and self._check is None and report.when != "teardown":
            # A fault in a hook or in this plugin, or another plugin's time limit.
            error = call.excinfo.value
            reason = f"It stopped with an unexpected {type(error).__name__}: {error}"
            if isinstance(error, pytest.fail.Exception):
                reason = f"It was ended from outside: {error}"
            self._record(self.placed(Result(self.kind, self.subject, "undecided", False, reason=reason)))
        elif report.when == "setup" and report.passed and self.file.runner.is_worker:
            self.file.outbox.add_start(
                self.position, self.kind, self.subject, self.reported_path, self.place.line
            )
        if message := self.file.outbox.take():
            setattr(report, CHANNEL, message)
        if self._check and report.when == "call" and isinstance(report.longrepr, tuple):
            # A skip points to the specification, and those with one reason fold into one line.
            place = self.place if self.kind == "spec" else Location(self.path)
            report.longrepr = (self.file.runner.places.theirs(place.path), place.line, report.longrepr[2])


class BrokenFileItem(SpecItem):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        first = self.file.record.errors[0]
        path = self.file.runner.places.ours(first.path) or Path(first.path)
        self.place = Location(path, first.line).inside(first.within)

    def decide(self) -> Check:
        return self.placed(Result("spec", None, "failed"))


class UnformalisedItem(SpecItem):
    def decide(self) -> Check:
        reason = f"{self.subject} is not formalised yet: it has no formula or sentence, so nothing checks it."
        return self.placed(Result("spec", self.subject, "skipped", reason=reason))


class CheckItem(SpecItem):
    #: Whether this is the item that finds the example behaviour for its entry, or for the file.
    shows_example = False

    def __init__(self, *, checks: FileChecks, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._checks = checks
        declared = None if self.entry else registry.checks()[self.kind]
        if declared and declared.locate and self.subject is not None:
            self.place = declared.locate(checks.specification, self.subject)
            self.extra_keyword_matches.update(declared.tags(checks.specification, self.subject))

    def decide(self) -> Check:
        checks, progress = self._checks, self.file.runner.progress
        progress.label = self.name
        try:
            check = self._ask()
            if check.result.blocked and not checks.has_consistency_item:
                # A skip would leave the run green, with a conflict in the file.
                failed = replace(check.result, outcome="failed")
                check = check._replace(result=failed, conflict=checks.first_conflict)
            elif self.shows_example and check.result.outcome not in ("skipped", "undecided"):
                self._find_example(check.result)
        finally:
            progress.clear()
        checks.announce(specification=checks.specification, result=check.result, item=self)
        return check

    def _ask(self) -> Check:
        if self.subject in registry.checks()[self.kind].metrics:
            return self._measure(self.subject)
        if registry.checks()[self.kind].needs_base:
            return self._compare()
        analysis, earlier = self._checks.analysis, self._checks.baseline or self._checks.base_checks
        check = self.placed(analysis.check(self.kind, self.subject, explain=False))
        check = earlier.compare(check) if earlier else check
        if not check.result.findings:
            return check
        return check._replace(result=analysis.explained(check.result, check.known))

    def _compare(self) -> Check:
        analysis, base, base_checks = self._checks.analysis, self._checks.base, self._checks.base_checks
        assert base is not None
        if base.trouble:
            # A change that mends the base must be able to land, unless the team gates on this check.
            is_a_gate = analysis.severity(self.kind) == "error"
            outcome: Outcome = "undecided" if is_a_gate else "skipped"
            remedy = "Under `checks: {changes: warn}`, it would not fail." if is_a_gate else ""
            return self.placed(
                Result(self.kind, None, outcome, complete=False, reason=base.trouble, remedy=remedy)
            )
        result = analysis.check(self.kind, base=base.specification)
        lost = [finding.ids[0] for finding in result.findings]
        moves = self.file.runner.base_files.moves(filter(None, map(self._checks.removed.get, lost)))
        check = self.placed(replace(result, notes=(*filter(None, [base.note]), *moves, *result.notes)))
        return check._replace(fixed=base_checks.of_removed_entries()) if base_checks else check

    def _measure(self, metric: str) -> Check:
        threshold, baseline = self._checks.thresholds[metric], self._checks.baseline
        previous = baseline.signal_coverage if baseline and metric == "signals" else None
        if self._checks.base_checks and metric == "signals":
            previous = self._checks.base_checks.signal_coverage()
        # Asking for the baseline's figure makes a fall fail, and brings suggestions with it.
        result = self._checks.analysis.check(self.kind, metric, threshold=max(threshold, previous or 0))
        return self.placed(replace(result, threshold=threshold))._replace(previous=previous)

    def _find_example(self, result: Result) -> None:
        if any(finding.type in ("conflict", "dead-trigger") for finding in result.findings):
            return
        if table := self._checks.analysis.example(self.subject, folded=True):
            self.file.outbox.add_example(self.subject or "", table)
