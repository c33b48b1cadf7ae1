"""Gathers the results, and turns them into the reports and the closing summary."""

from __future__ import annotations

import os
import sys
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import pytest

from pytest_reqsanity.api.gate.discovery import repository_root
from pytest_reqsanity.api.gate.settings import REPORTS
from pytest_reqsanity.report.baseline import BaselineError, Baselines
from pytest_reqsanity.report.files import check_writable, is_step_summary, remove_old, write_report
from pytest_reqsanity.report.formats import github, markdown, terminal
from pytest_reqsanity.report.records import SessionRecord, SpecRecord
from pytest_reqsanity.report.text.escaping import for_log
from pytest_reqsanity.report.text.phrases import listing, relative

from .channel import CHANNEL, INVENTORY, WATCHED
from .failed_reports import FailedReports
from .options import SETTINGS
from .other_machines import fingerprint
from .transport import Message, unpack, unpack_as_lost

_FINISHED = (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED, pytest.ExitCode.NO_TESTS_COLLECTED)
_DRY_RUNS = ("collectonly", "setuponly", "setupplan", "showfixtures", "show_fixtures_per_test", "cacheshow")


class Publisher:
    """Holds each specification's record, in the process that reports."""

    def __init__(self, config: pytest.Config) -> None:
        self._config = config
        self._settings = config.stash[SETTINGS]
        self.is_dry_run = any(config.getoption(name, False) for name in _DRY_RUNS)
        try:
            self._baselines = Baselines(self._settings.baseline, self._settings.root)
        except BaselineError as error:
            raise pytest.UsageError(str(error)) from None
        self._specs: dict[str, SpecRecord] = {}
        self._run = SessionRecord(self._settings.root)
        self._closing_lines: list[terminal.Line] = []
        self._has_started = False
        #: What xdist's workers have begun, by node id. One that crashes cannot tell how it ended.
        self._running: dict[str, Message] = {}
        #: Specifications of which some worker has another version, each with a file that differs.
        self._stale: dict[str, str] = {}
        self._failures = FailedReports()

    def prepare(self) -> None:
        """Refuse a report that could not be written, before the long work; and remove the old ones."""
        for key, path in self._settings.reports.items():
            try:
                if not self.is_dry_run:
                    check_writable(path)
            except OSError as error:
                raise pytest.UsageError(_cannot_write(f"{REPORTS[key].title} report", path, error)) from None
        self._remove_old_reports()

    def receive(self, report: pytest.TestReport) -> None:
        """Add what a test report tells to its specification's record."""
        for told in getattr(report, WATCHED, ()):
            unpack(told, self.record_of(told["path"]), report.duration)
        if message := getattr(report, CHANNEL, None):
            if not self._has_started:
                self._has_started = True
                self._remove_old_reports()
            unpack(message, self.record_of(message["path"]), report.duration)
            if report.failed and "check" in message:
                spec = self.record_of(message["path"])
                self._failures.add(report, spec, spec.ran[message["check"][0]])
            for path, theirs in message.get("files", ()):
                if fingerprint(Path(path)) != theirs:
                    self._stale.setdefault(message["path"], path)
            if "started" in message:
                self._running[report.nodeid] = message
        if report.when != "setup" and (started := self._running.pop(report.nodeid, None)):
            spec = self.record_of(started["path"])
            if report.failed and not (message and "check" in message):
                unpack_as_lost(started, spec)

    @property
    def _reports(self) -> dict[str, Path]:
        """The reports to write. A run of other tests leaves the project's reports alone."""
        is_ours = self._has_started or (self._run.stopped_early and bool(self._run.specs))
        settings = self._settings
        return {
            key: path
            for key, path in settings.reports.items()
            if is_ours or key in settings.requested_reports
        }

    def _remove_old_reports(self) -> None:
        baseline = self._settings.baseline
        for path in () if self.is_dry_run else self._reports.values():
            if baseline is None or path.resolve() != baseline.resolve():
                with suppress(OSError):  # Writing it will fail too, and say why.
                    remove_old(path)

    def record_of(self, path: str) -> SpecRecord:
        """Return a specification's record, which is empty at first."""
        if path not in self._specs:
            self._specs[path] = SpecRecord(path)
        return self._specs[path]

    def finish(self, session: pytest.Session) -> None:
        """Complete the records, and write the reports. A fault that no item shows sets the exit status."""
        if self.is_dry_run:
            return
        run = self._run
        if inventory := self._config.stash.get(INVENTORY, None):
            run.left_alone = dict(sorted(inventory["left_alone"].items()))
            for spec_path, planned in inventory["planned"].items():
                self.record_of(spec_path).planned = planned
        if self._settings.configuration != self._config.inipath:
            told = _other_configuration(self._config.inipath, self._settings.configuration)
            self._closing_lines.append(terminal.Line(told, "yellow"))
        self._disown_stale_results(session)
        run.specs = [self._specs[path] for path in sorted(self._specs)]
        was_cut_off = bool(session.shouldfail or session.shouldstop) and not run.is_complete
        run.stopped_early = was_cut_off or session.exitstatus not in _FINISHED
        self._fail_for_unheld_thresholds(session)
        for spec in run.specs:
            self._baselines.note_fixed(spec, has_base=bool(self._settings.base))

        for_ci = replace(run, root=repository_root(run.root))
        for key, path in self._reports.items():
            module = import_module(f"pytest_reqsanity.report.formats.{REPORTS[key].module}")
            try:
                text = module.render(for_ci if REPORTS[key].is_for_ci else run)
                if is_step_summary(path):
                    github.append_step_summary(text, path)
                else:
                    write_report(path, text)
                self._closing_lines.append(terminal.Line(f"{REPORTS[key].title} report: {path}"))
            except OSError as error:
                self._closing_lines.append(
                    terminal.Line(_cannot_write(f"{REPORTS[key].title} report", path, error), "red")
                )
                session.exitstatus = session.exitstatus or pytest.ExitCode.USAGE_ERROR
        if os.environ.get("GITHUB_ACTIONS") == "true" and self._has_results:
            self._tell_github(for_ci)

    def _disown_stale_results(self, session: pytest.Session) -> None:
        """Drop the results that a worker got from another version of a file, and fail the run."""
        for spec_path, path in sorted(self._stale.items()):
            spec = self._specs[spec_path]
            note = f"a worker's copy of {relative(path, self._run.root)} differs from this one"
            self._specs[spec_path] = SpecRecord(spec_path, spec.name, spec.planned, notes={note})
            told = f"No result for {relative(spec_path, self._run.root)} counts, since {note}."
            self._fail(session, f"{told} Update it, and run again.")

    def _fail_for_unheld_thresholds(self, session: pytest.Session) -> None:
        """Fail a run that was typed with a threshold, and has only watched tests to show for it."""
        specs, thresholds = self._run.specs, self._settings.forced_coverage
        if self._settings.is_threshold_typed and specs and all(spec.is_only_watched for spec in specs):
            told = f"--reqsanity-fail-under was not held for {listing(list(thresholds))}"
            advice = "no specification was collected. Name the requirements' folder too"
            self._fail(session, f"{told}, since {advice}.")

    def _fail(self, session: pytest.Session, reason: str) -> None:
        self._closing_lines.append(terminal.Line(reason, "red"))
        session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED

    @property
    def _has_results(self) -> bool:
        return any(spec.has_results for spec in self._run.specs) or (
            self._run.stopped_early and bool(self._run.specs)
        )

    def _tell_github(self, run: SessionRecord) -> None:
        """Print GitHub's annotations, and add the summary to the step's page."""
        # Not part of the summary, so that --no-summary does not lose them.
        if commands := github.workflow_commands(run):
            reporter = self._config.pluginmanager.get_plugin("terminalreporter")
            # pytest would escape a line that the console cannot encode as a whole, its end included.
            encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
            text = "\n".join(["", *commands]).encode(encoding, "backslashreplace").decode(encoding)
            (reporter.write_line if reporter else print)(text)
        is_written = "markdown" in self._reports and is_step_summary(self._reports["markdown"])
        if (path := os.environ.get("GITHUB_STEP_SUMMARY")) and not is_written:
            try:
                github.append_step_summary(markdown.render(run), Path(path))
            except OSError as error:
                self._closing_lines.append(
                    terminal.Line(_cannot_write("step summary", Path(path), error), "yellow")
                )

    def each_cause_told_once(self) -> AbstractContextManager[None]:
        """Return the context in which pytest is to print its list of failures."""
        config = self._config
        return self._failures.shortened(
            self._run.specs if config.get_verbosity() <= 0 else [], config.invocation_params.dir
        )

    def summarise(self) -> None:
        """Print the closing summary, if there is anything to tell."""
        lines = []
        if self._has_results or self._run.left_alone or self._closing_lines:
            shown = replace(self._run, root=self._config.invocation_params.dir)
            lines = terminal.summary(shown, self._config.get_verbosity())
        lines += [terminal.Line(for_log(text), style) for text, style in self._closing_lines]
        if lines:
            reporter = self._config.pluginmanager.getplugin("terminalreporter")
            assert reporter is not None
            reporter.write_sep("=", "requirements summary")
            for text, style in lines:
                reporter.write_line(text, **({style: True} if style else {}))


def _other_configuration(read: Path | None, meant: Path | None) -> str:
    instead = f" Of {meant}, only the --reqsanity options count." if meant else ""
    return (
        "pytest took the path after a --reqsanity option for a test's, and so read "
        f"{f'its settings in {read}' if read else 'no settings'}.{instead} "
        "Write `--reqsanity-NAME=PATH` to avoid that."
    )


def _cannot_write(what: str, path: Path, error: OSError) -> str:
    in_the_way = isinstance(error, FileExistsError | NotADirectoryError)
    cause = "a file is in the way of its folder" if in_the_way else error.strerror or error
    return f"Cannot write the reqsanity {what} to {path}: {cause}."
