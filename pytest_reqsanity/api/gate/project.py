"""What the files of one run share, and how each becomes a `FileGate`."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from pytest_reqsanity.api.loading import parse_in
from pytest_reqsanity.checks import registry
from pytest_reqsanity.checks.options import Options
from pytest_reqsanity.report.baseline import Baseline
from pytest_reqsanity.report.records import DiagnosticRecord, SpecRecord
from pytest_reqsanity.solve.backend import Backend
from pytest_reqsanity.specification.errors import Diagnostic, Location, SpecificationError, refusal
from pytest_reqsanity.specification.files.decoding import read_text
from pytest_reqsanity.specification.files.recognising import (
    DOORSTOP_CONFIG,
    belongs_to_another_tool,
    doorstop_document_of,
)
from pytest_reqsanity.specification.files.tree import DISK
from pytest_reqsanity.specification.model import Specification

from .base_checks import BaseVersion
from .discovery import FileClaim
from .file_gate import FileGate, FileRecorder
from .settings import BUILT_IN_ENGINE, Settings

if TYPE_CHECKING:
    from .base_files import BaseFiles


def own_backend(name: str) -> Backend | None:
    """Return the further engine of that name that comes with this package, if there is one."""
    if name != "spot":
        return None
    from pytest_reqsanity.solve.automata.spot_backend import SpotBackend

    return SpotBackend()


class FileHooks(NamedTuple):
    """What the host may change about one file. Under pytest, these call the hooks of the same names."""

    amend: Callable[[Specification], Specification] = lambda spec: spec
    candidates: Callable[[Specification], Iterable[str]] = lambda spec: ()
    backend: Callable[[str], Backend | None] = own_backend


class Gate:
    """Loads files under the project's settings. Load all of them before deciding any item of any.

    Only then is it known which of the base's files were renamed, and where their entries went.
    """

    def __init__(
        self,
        settings: Settings,
        repository: Path,
        baseline_of: Callable[[str], Baseline | None],
        name_of: Callable[[Path], str] = str,
    ) -> None:
        """Confine includes and sources to `repository`, and name each file in the reports by `name_of`."""
        self.settings, self.repository = settings, repository
        self._baseline_of, self._name_of = baseline_of, name_of
        #: For every file's record.
        self.notes: set[str] = set()
        #: The files that were not checked, each with the reason.
        self.left_alone: dict[str, str] = {}
        #: Those of the specifications so far, with their includes and sources.
        self._read_files: set[Path] = set()

    @cached_property
    def base_files(self) -> BaseFiles:
        from .base_files import BaseFiles  # Only a pull request's run needs git.

        assert self.settings.base is not None
        return BaseFiles(self.settings, self.settings.base, self.repository, self.notes)

    def load(self, path: Path) -> Specification:
        """Return the specification in a file, or raise SpecificationError."""
        root = self.repository if path.is_relative_to(self.repository) else None
        metrics = {*self.settings.project_coverage, *self.settings.forced_coverage}
        return parse_in(DISK, read_text(path), path, root, allows_prose=registry.admit_prose(metrics))

    def recorder(self, path: Path) -> FileRecorder:
        """Return an empty record for a file."""
        return FileRecorder(SpecRecord(self._name_of(path)), self._name_of, "html" in self.settings.reports)

    def file(self, path: Path, claim: FileClaim, hooks: FileHooks) -> FileGate | None:
        """Return the gate of a file, also of one with errors; or None if the file is to be left alone."""
        return self._planned(path, claim, partial(self._present, path, hooks))

    def deleted_file(self, path: Path, claim: FileClaim, hooks: FileHooks) -> FileGate | None:
        """Return the gate of a file that only the base has; or None if it lives on, or was not ours."""
        base = self.base_files.deleted(path, claim, hooks.amend)
        if base is None:
            return None
        old = base.specification or Specification(path, ())
        empty = replace(old, entries=(), compiled_entries=(), notes=())
        return self._planned(path, claim, partial(self._gate, path, hooks, empty, base, is_deleted=True))

    def _planned(
        self, path: Path, claim: FileClaim, load: Callable[[FileRecorder], FileGate]
    ) -> FileGate | None:
        """Return what `load` makes, or the gate of a file with its errors, unless the file is left alone."""
        if claim is FileClaim.FRAGMENT:
            self.left_alone[self._name_of(path)] = "since a name that starts with `_` is only for including"
            return None
        if config := doorstop_document_of(path):
            # A Doorstop document's files get one line for all, and none if a specification reads them.
            if self._read_files.isdisjoint((config, path)):
                reason = "a Doorstop document, which is checked only as one of a specification's `sources`"
                self.left_alone[self._name_of(config)] = reason
            return None
        recorder = self.recorder(path)
        try:
            gate = load(recorder)
        except SpecificationError as error:
            if claim is not FileClaim.BY_NAME and belongs_to_another_tool(path):
                if claim is not FileClaim.BY_PROJECT_NAME:
                    self.left_alone[self._name_of(path)] = "which belongs to another tool"
                return None
            gate = self._broken(path, recorder, error.diagnostics)
        except Exception:
            # It must not stop the other files too.
            message = f"Loading stopped with an unexpected error.\n{traceback.format_exc().rstrip()}"
            gate = self._broken(path, recorder, refusal(Location(path), message).diagnostics)
        gate.record.planned = len(gate.items)
        return gate

    def _present(self, path: Path, hooks: FileHooks, recorder: FileRecorder) -> FileGate:
        loaded = self.load(path)
        self._read_files.update(loaded.files)
        for each in loaded.files:
            if each.name == DOORSTOP_CONFIG:
                self.left_alone.pop(self._name_of(each), None)
        spec = hooks.amend(loaded)
        base = self.base_files.version_of(loaded, hooks.amend) if self.settings.base else None
        recorder.record.warnings = self._records(spec.warnings)
        recorder.record.has_formulas = any(entry.is_formalised for entry in spec.entries)
        return self._gate(path, hooks, spec, base, recorder)

    def _broken(self, path: Path, recorder: FileRecorder, errors: Sequence[Diagnostic]) -> FileGate:
        recorder.record.errors = self._records(errors)
        return FileGate(path, recorder, Specification(path, ()), first_error=errors[0].location)

    def _gate(
        self,
        path: Path,
        hooks: FileHooks,
        spec: Specification,
        base: BaseVersion | None,
        recorder: FileRecorder,
        is_deleted: bool = False,
    ) -> FileGate:
        """Return the gate of a loaded file, with the thresholds and options that apply to it."""
        settings = self.settings
        recorder.record.name, recorder.record.step = spec.name, spec.step
        baseline, old = self._baseline_of(recorder.record.path), base and base.specification
        earlier = {*(baseline.figures if baseline else ()), *(old.coverage if old else ())}
        # Deleting a threshold must not hide a fall.
        floors = {name: 0.0 for name in earlier if registry.metrics()[name].may_not_fall}
        thresholds = {**floors, **settings.project_coverage, **spec.coverage, **settings.forced_coverage}
        options = Options(
            timeout=settings.timeout,
            explain=settings.explain,
            max_findings=settings.max_findings,
            checks={**registry.default_severities(), **settings.checks},
            suggest=settings.suggest,
            candidates=list(hooks.candidates(spec)) if thresholds else (),
            backend=self._backend(path, hooks),
        )
        return FileGate(path, recorder, spec, options, thresholds, baseline, base, is_deleted)

    def _backend(self, path: Path, hooks: FileHooks) -> Backend | None:
        name = self.settings.engine
        if name == BUILT_IN_ENGINE:
            return None
        if (backend := hooks.backend(name)) is None:
            message = (
                f"There is no engine called {name!r}. Choose {BUILT_IN_ENGINE} or spot, "
                "or supply it through the pytest_reqsanity_backend hook."
            )
            raise refusal(Location(path), message)
        return backend

    def _records(self, diagnostics: Iterable[Diagnostic]) -> tuple[DiagnosticRecord, ...]:
        return tuple(
            DiagnosticRecord(
                self._name_of(each.location.path),
                each.location.line,
                each.location.column,
                each.message,
                each.source_line,
                each.width,
                each.location.within,
            )
            for each in diagnostics
        )
