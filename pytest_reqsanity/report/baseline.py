"""Compares a run with the JSON report of the base branch."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from pytest_reqsanity.checks import registry
from pytest_reqsanity.checks.results import Finding, Result

from .formats.json_report import VERSION
from .records import Check, SpecRecord, item_name
from .text.catalogue import wording_of
from .text.phrases import listing, relative


class BaselineError(ValueError):
    """The file is no JSON report. The text says why."""


class _Seen(NamedTuple):
    """What identifies a finding within its check. Lines and prose play no part."""

    type: str
    ids: tuple[str, ...]

    @classmethod
    def of(cls, finding: Finding) -> _Seen:
        return cls(finding.type, tuple(sorted(finding.ids)))


class _Earlier(NamedTuple):
    """One check's findings in the baseline, and whether that list is whole."""

    findings: frozenset[_Seen]
    complete: bool

    def has(self, finding: Finding) -> bool:
        if self.complete:
            return _Seen.of(finding) in self.findings
        # A partial list cannot show that a set is new.
        return any(seen.type == finding.type for seen in self.findings)


@dataclass
class Baseline:
    """What the base branch's report says of one specification."""

    checks: dict[tuple[str, str | None], _Earlier] = field(default_factory=dict)
    #: By metric, those that may not fall.
    figures: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, result: Result, name_now: Callable[[str], str]) -> Baseline:
        """Return the baseline of one result, with its entries under the ids that they have now."""
        types = wording_of(result.kind).fixed
        findings = frozenset(
            _Seen(finding.type, tuple(sorted(map(name_now, finding.ids))))
            for finding in result.findings
            if finding.type in types
        )
        return cls({(result.kind, result.subject): _Earlier(findings, result.complete)})

    def compare(self, check: Check) -> Check:
        """Return the check with its known findings marked, and not failing if it has no others."""
        result = check.result
        earlier = self.checks.get((result.kind, result.subject))
        if earlier is None or not check.is_about_an_entry or result.outcome != "failed":
            return check
        known = tuple(index for index, finding in enumerate(result.findings) if earlier.has(finding))
        new = [each for index, each in enumerate(result.findings) if index not in known]
        if known and all(registry.finding_kind(finding.type).is_minor for finding in new):
            result = replace(result, outcome="warned")
        return check._replace(result=result, known=known)

    def fixed(self, spec: SpecRecord) -> tuple[str, ...]:
        """Return a few words on each finding that this run shows to be gone."""
        now = {(check.kind, check.result.subject): check for check in spec.checks}
        gone: list[str] = []
        for kind, subject in self.checks:
            if check := now.get((kind, subject)):
                gone += self.fixed_in(check)
            elif not (spec.not_run or spec.errors or spec.is_only_watched):
                gone.append(no_longer_checked(kind, subject))
        return tuple(dict.fromkeys(gone))

    def fixed_in(self, check: Check) -> tuple[str, ...]:
        """Return a few words on each of the baseline's findings that this check no longer has.

        The baseline must have findings for the check. With no verdict, none is gone.
        """
        result = check.result
        if result.outcome in ("skipped", "undecided") or result.blocked or not result.complete:
            return ()
        current = {_Seen.of(finding) for finding in result.findings}
        types = {seen.type for seen in current}
        types |= {hidden for each in types for hidden in registry.finding_kind(each).hides}
        return tuple(
            wording_of(result.kind).fixed[seen.type].format(subject=result.subject, ids=listing(seen.ids))
            for seen in sorted(self.checks[check.kind, result.subject].findings - current)
            if result.subject is None or seen.type not in types
        )


def no_longer_checked(kind: str, subject: str | None) -> str:
    """Return the words for an item that had findings, and that the file no longer has."""
    return f"{item_name(kind, subject)} had findings, and is no longer checked"


class Baselines:
    """The baselines of all the specifications in one JSON report."""

    def __init__(self, report: Path | bytes | None, root: Path) -> None:
        """Read the report, whose paths start at `root`, or raise BaselineError. With None, there is none."""
        self._root, self._has_report = root, report is not None
        self._by_path = {} if report is None else _read(report)

    def of(self, path: str) -> Baseline | None:
        """Return the baseline of the specification at an absolute path."""
        return self._by_path.get(relative(path, self._root))

    def note_fixed(self, spec: SpecRecord, has_base: bool) -> None:
        """Add to a finished record which of the baseline's findings are gone, or else which of the base's."""
        if baseline := self.of(spec.path):
            spec.fixed = baseline.fixed(spec)
        elif has_base:
            spec.fixed = tuple(dict.fromkeys(each for check in spec.checks for each in check.fixed))
        elif self._has_report and not spec.is_only_watched:
            spec.notes.add("the baseline does not have this file, so all of its findings are new")


def _read(report: Path | bytes) -> dict[str, Baseline]:
    try:
        document = json.loads(report.read_bytes() if isinstance(report, Path) else report)
        if document["version"] == VERSION:
            return {spec["path"]: _baseline(spec["checks"]) for spec in document["specs"]}
        cause = f"its version is not {VERSION}"
    except OSError as error:
        cause = error.strerror or str(error)
    except (ValueError, KeyError, TypeError, RecursionError):
        cause = "it is not a report written by --reqsanity-json"
    name = report if isinstance(report, Path) else "what was sent"
    raise BaselineError(f"Cannot use {name} as the reqsanity baseline: {cause}.")


def _baseline(checks: list[dict[str, Any]]) -> Baseline:
    """Return the figures and findings in one specification's checks of a JSON report."""
    baseline = Baseline()
    for check in checks:
        key = (check["kind"], check["subject"])
        # A later release may have written checks and findings that this one does not know.
        kind = registry.checks().get(check["kind"])
        metric = kind and kind.metrics.get(check["subject"])
        if metric and metric.may_not_fall and check.get("value") is not None:
            figure = baseline.figures[check["subject"]] = float(check["value"])
            if not 0 <= figure <= 100:
                raise ValueError(figure)
        types = wording_of(kind.name).fixed if kind else {}
        findings = frozenset(
            _Seen(finding["type"], tuple(sorted(map(str, finding["ids"]))))
            for finding in check["findings"]
            if finding["type"] in types
        )
        if findings:
            baseline.checks[key] = _Earlier(findings, bool(check["complete"]))
    return baseline
