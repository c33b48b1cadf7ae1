"""The JSON report. Its keys are a public interface: add to them, and never change one."""

from __future__ import annotations

import json
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from pytest_reqsanity.checks.declaration import UNCHECKED
from pytest_reqsanity.checks.results import Finding
from pytest_reqsanity.report.records import Check, DiagnosticRecord, SessionRecord, SpecRecord
from pytest_reqsanity.report.text.causes import find_causes
from pytest_reqsanity.report.text.explain import explain
from pytest_reqsanity.report.text.phrases import relative
from pytest_reqsanity.specification.errors import Within

VERSION = 1
#: Those that a finding has only where they apply, beside the fields that its own class adds.
_FINDING_KEYS = (
    *("part", "noun", "scope", "stronger", "kills_trigger", "suspects", "unvetted"),
    *("message", "assumption", "guessed_inputs", "time", "line", "group"),
)


def render(run: SessionRecord) -> str:
    """Return the report. docs/reports.md lists its keys."""
    document = {
        "version": VERSION,
        "outcome": run.verdict,
        "complete": run.is_complete,
        "stopped_early": run.stopped_early,
        "specs": [_specification(spec, run.root) for spec in run.specs],
        "left_alone": [relative(path, run.root) for path in run.left_alone],
    }
    return dumps(document)


def dumps(document: object, indent: int | None = None) -> str:
    """Return JSON that can go to a log. `##` can only stand in a string, where its escape means the same."""
    return json.dumps(document, indent=indent).replace("##", "#\\u0023") + "\n"


def _specification(spec: SpecRecord, root: Path) -> dict[str, Any]:
    return {
        "path": relative(spec.path, root),
        "name": spec.name,
        **({"step": str(spec.step)} if spec.step else {}),
        "outcome": spec.verdict,
        "not_run": spec.not_run,
        "stats": asdict(spec.stats),
        "checks": [_check(check, spec, root) for check in spec.checks],
        **({"watched": [_check(check, spec, root) for check in spec.watched_tests]} if spec.watched else {}),
        "causes": [
            {"message": cause.headline, "ids": cause.ids, "checks": [check.name for check in cause.checks]}
            for cause in find_causes(spec)
        ],
        "warnings": [_problem(warning, root) for warning in spec.warnings],
        "notes": sorted(spec.notes),
        "fixed": spec.fixed,
    }


def _check(check: Check, spec: SpecRecord, root: Path) -> dict[str, Any]:
    """Return a check's object, without the optional keys that have nothing to say."""
    result = check.result
    record: dict[str, Any] = {
        "kind": check.kind,
        "subject": result.subject,
        "outcome": result.outcome,
        "complete": result.complete,
        "location": {"path": relative(check.path, root), "line": check.line, **_within(check.within)},
        "findings": [_finding(each, index in check.known) for index, each in enumerate(result.findings)],
    }
    if result.outcome != "passed":
        record["message"] = explain(check, spec, root)
    if check.kind == UNCHECKED or result.errors:
        record["errors"] = [_problem(error, root) for error in spec.errors_of(check)]
    if result.run:
        record |= asdict(result.run)
    if check.is_a_metric:
        record |= {"value": result.value, "threshold": result.threshold}
        record["suggestions"] = [asdict(suggestion) for suggestion in result.suggestions]
    if check.is_a_comparison:
        record["changes"] = [
            {"id": each.id, "change": each.change, **({"was": each.was} if each.was else {})}
            for each in result.changes
        ]
    if check.conflict:
        record["conflict"] = check.conflict
    if check.previous is not None:
        record["baseline_value"] = check.previous
    for key in ("reason", "warnings", "touches_all", "interval", "blocked", "remedy", "notes"):
        if value := getattr(result, key):
            record[key] = value
    return record


def _finding(finding: Finding, is_known: bool) -> dict[str, Any]:
    """Return a finding's object, with any fields that its check adds."""
    record: dict[str, Any] = {"type": finding.type, "ids": finding.ids}
    for key in (*_FINDING_KEYS, *(each.name for each in fields(finding)[len(fields(Finding)) :])):
        if value := getattr(finding, key):
            record[key] = value
    if finding.step is not None:
        record["step"] = finding.step
    if finding.trigger:
        record["trigger"] = {
            key: each for key, each in asdict(finding.trigger).items() if each not in (None, "")
        }
    if finding.essence:
        repairs = [{key: text for key, text in asdict(each).items() if text} for each in finding.repairs]
        record |= {"essence": finding.essence, "story": finding.story, "repairs": repairs}
    if finding.trace:
        record["trace"] = {"values": dict(finding.trace.rows), "loop_start": finding.trace.loop_start}
        if finding.trace.steps:
            record["trace"]["steps"] = finding.trace.steps
        if finding.trace.omitted:
            record["trace"]["omitted"] = finding.trace.omitted
        if finding.trace.growth:
            record["trace"]["growth"] = dict(finding.trace.growth)
    if is_known:
        record["known"] = True
    return record


def _problem(problem: DiagnosticRecord, root: Path) -> dict[str, Any]:
    place = {"path": relative(problem.path, root), "line": problem.line, "column": problem.column}
    return {"location": place | _within(problem.within), "message": problem.message}


def _within(within: Within) -> dict[str, Any]:
    return {within[0]: within[1]} if within else {}
