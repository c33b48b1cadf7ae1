"""GitLab's Code Quality report, which puts findings on the lines of a merge request."""

from __future__ import annotations

import hashlib
import json
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from pytest_reqsanity.checks.declaration import UNCHECKED
from pytest_reqsanity.report.records import Check, SessionRecord, SpecRecord
from pytest_reqsanity.report.text.catalogue import wording_of
from pytest_reqsanity.report.text.causes import find_causes
from pytest_reqsanity.report.text.escaping import one_line
from pytest_reqsanity.report.text.explain import headline
from pytest_reqsanity.report.text.overview import caveat
from pytest_reqsanity.report.text.phrases import after_place, relative
from pytest_reqsanity.specification.errors import Within

from .json_report import dumps


class _Issue(NamedTuple):
    """One line of the report."""

    kind: str
    #: What it is about. No line or prose is part of this, so it survives moves and rewording.
    identity: tuple[str, ...]
    description: str
    severity: str
    path: str
    line: int
    within: Within = ()


def render(run: SessionRecord) -> str:
    """Return the report, as JSON."""
    issues = [(relative(spec.path, run.root), issue) for spec in run.specs for issue in _issues(spec)]
    if notice := caveat(run):
        # An empty list would read as "everything is fixed".
        path = run.specs[0].path if run.specs else str(run.root)
        severity = "blocker" if run.stopped_early else "info"
        issues.insert(0, ("", _Issue("incomplete", (), notice, severity, path, 1)))
    repeats: Counter[str] = Counter()
    records = []
    for spec_path, issue in issues:
        identity = json.dumps([spec_path, issue.kind, issue.identity])
        repeats[identity] += 1
        records.append(
            {
                "description": one_line(after_place(issue.description, issue.line, issue.within)),
                "check_name": f"reqsanity/{issue.kind}",
                "fingerprint": hashlib.sha256(f"{identity}{repeats[identity]}".encode()).hexdigest(),
                "severity": issue.severity,
                "location": {"path": relative(issue.path, run.root), "lines": {"begin": issue.line}},
            }
        )
    return dumps(records, indent=1)


def _issues(spec: SpecRecord) -> Iterator[_Issue]:
    """Yield the issues of a specification: its errors and warnings, and then its checks by cause."""
    for problems, kind, severity in (
        (spec.errors, UNCHECKED, "blocker"),
        (spec.warnings, "warning", "minor"),
    ):
        for each in problems:
            yield _Issue(
                kind, (each.source_line.strip(),), each.message, severity, each.path, each.line, each.within
            )
    for cause in find_causes(spec):
        for check in cause.checks:
            if check.kind != UNCHECKED or not spec.errors:
                is_consequence = bool(cause.consequences) and check is not cause.checks[0]
                yield from _check_issues(check, spec, cause.headline if is_consequence else "")


def _check_issues(check: Check, spec: SpecRecord, root_cause: str) -> Iterator[_Issue]:
    """Yield an issue for each finding of a whole file or a run, or else one for the check."""
    result = check.result
    severity = wording_of(result.kind).code_quality if check.is_failing and not root_cause else "minor"
    if result.subject is None and result.findings:
        for finding in result.findings:
            entry = spec.entries[finding.ids[-1]] if finding.ids else check
            text = wording_of(result.kind).describe(finding, "", spec)
            yield _Issue(
                check.kind, tuple(sorted(finding.ids)), text, severity, entry.path, entry.line, entry.within
            )
    elif result.run and result.findings:
        for finding in result.findings:
            entry, subject = spec.entries[finding.ids[0]], result.subject or ""
            text = f"{subject}: {wording_of(result.kind).describe(finding, subject, spec)}"
            yield _Issue(
                check.kind, (subject, entry.id), text, severity, entry.path, entry.line, entry.within
            )
    elif errors := spec.errors_of(check):
        yield _Issue(
            check.kind,
            (result.subject or "",),
            headline(check, spec),
            severity,
            errors[0].path,
            errors[0].line,
        )
    else:
        text = headline(check, spec) + (f" The root cause: {root_cause}" if root_cause else "")
        state = "undecided" if result.outcome == "undecided" else ""
        yield _Issue(
            check.kind, (result.subject or "", state), text, severity, check.path, check.line, check.within
        )
