"""What a run found, as the plain data that every report is made from. Paths are absolute."""

from __future__ import annotations

import os
from collections import Counter
from dataclasses import astuple, dataclass, field
from pathlib import Path
from typing import NamedTuple

from pytest_reqsanity.checks import registry
from pytest_reqsanity.checks.declaration import UNCHECKED
from pytest_reqsanity.checks.results import Finding, Result, Stats, StepTable
from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.specification.errors import Within

FAILING = ("failed", "undecided")


def item_name(kind: str, subject: str | None) -> str:
    """Return the name under which pytest and the reports list an item."""
    return kind if subject is None else f"{_shown_kind(kind, subject)}[{subject}]"


def _shown_kind(kind: str, subject: str | None) -> str:
    return "unformalised" if kind == UNCHECKED and subject is not None else kind


class EntryRecord(NamedTuple):
    """An entry, as far as the reports show it."""

    id: str
    group: str
    quantifier: str
    path: str
    line: int
    text: str = ""
    #: As typed, if its language `has_own_notation`; and otherwise the formula that it is, or stands for.
    formula: str = ""
    #: The sentence that stands for that formula, if there is one.
    sentence: str = ""
    tags: tuple[str, ...] = ()
    #: With every bracket, and definitions expanded. Only the HTML report asks for it.
    reading: str = ""
    #: What it means, in plain words: if it `has_own_notation`, or is a formula with no `text`.
    english: str = ""
    #: The key that holds its formula or sentence.
    language: str = "ltl"
    within: Within = ()
    #: The format of its source, if it has one.
    origin: str = ""
    #: Whether its author never saw its formula.
    has_own_notation: bool = False
    #: Whether only the base of a pull request has it.
    is_removed: bool = False

    @property
    def source(self) -> str:
        """Its formula or sentence, as typed."""
        return self.sentence or self.formula

    @property
    def can_be_exercised(self) -> bool:
        is_universal = self.quantifier == "forall"
        return self.group == "requirements" and is_universal and bool(self.source) and not self.is_removed


class DiagnosticRecord(NamedTuple):
    """An error or a warning about a place in a file."""

    path: str
    line: int
    column: int
    message: str
    source_line: str = ""
    width: int = 1
    within: Within = ()


class Check(NamedTuple):
    """One item's result, with its place and what the base or the baseline had to say of it."""

    result: Result
    path: str
    line: int
    duration: float = 0.0
    #: The positions of the findings that the baseline already has.
    known: tuple[int, ...] = ()
    #: The baseline's coverage figure.
    previous: float | None = None
    #: For a check that fails in the place of `consistency`: a conflict that blocks it.
    conflict: tuple[str, ...] = ()
    within: Within = ()
    #: Whether its entry comes from a source, which has no place for a waiver.
    is_from_a_source: bool = False
    #: The findings that it had at `--reqsanity-base` and that are gone, in a few words each.
    fixed: tuple[str, ...] = ()

    @property
    def kind(self) -> str:
        return _shown_kind(self.result.kind, self.result.subject)

    @property
    def name(self) -> str:
        return item_name(self.result.kind, self.result.subject)

    @property
    def is_about_an_entry(self) -> bool:
        """Whether its subject is an entry's id."""
        declared = registry.checks().get(self.kind)
        return bool(declared.entries) if declared else self.kind == "unformalised"

    @property
    def is_a_metric(self) -> bool:
        """Whether its subject is a figure with a threshold."""
        declared = registry.checks().get(self.kind)
        return bool(declared and declared.metrics)

    @property
    def is_a_comparison(self) -> bool:
        """Whether it tells how the specification differs from its base."""
        declared = registry.checks().get(self.kind)
        return bool(declared and declared.needs_base)

    @property
    def is_failing(self) -> bool:
        return self.result.outcome in FAILING

    @property
    def is_known(self) -> bool:
        """Whether it would have failed, but for the baseline."""
        return bool(self.known) and self.result.outcome == "warned"

    @property
    def has_fallen(self) -> bool:
        value = self.result.value
        return value is not None and self.previous is not None and value < self.previous

    @property
    def leading_findings(self) -> list[Finding]:
        """New findings before known ones, and then by their rank."""
        ranked = sorted(enumerate(self.result.findings), key=lambda at: (at[0] in self.known, at[1].rank))
        return [finding for _, finding in ranked]

    @property
    def main_finding(self) -> Finding:
        return self.leading_findings[0]


@dataclass(eq=False)
class Cause:
    """One thing to mend, with the checks that it makes fail or warn."""

    headline: str
    #: The entries at fault.
    ids: tuple[str, ...]
    #: The checks that this accounts for. The first one shows it most directly.
    checks: list[Check]
    advice: str = ""
    #: What follows from it, a sentence each.
    consequences: list[str] = field(default_factory=list)

    @property
    def level(self) -> str:
        """One of "error", "known" and "warning"."""
        if any(check.is_failing for check in self.checks):
            return "error"
        return "known" if any(check.is_known for check in self.checks) else "warning"


@dataclass
class SpecRecord:
    """All that is known of one specification's part in a run."""

    path: str
    name: str = ""
    #: How many checks the file has, whether or not they ran.
    planned: int = 0
    has_formulas: bool = True
    #: The checks that ran, by their position in the file.
    ran: dict[int, Check] = field(default_factory=dict)
    #: The entries that findings name; all of them, if a report shows them all.
    entries: dict[str, EntryRecord] = field(default_factory=dict)
    errors: tuple[DiagnosticRecord, ...] = ()
    warnings: tuple[DiagnosticRecord, ...] = ()
    notes: set[str] = field(default_factory=set)
    stats: Stats = field(default_factory=Stats)
    #: Example behaviours by entry id. The specification's own is under "".
    examples: dict[str, StepTable] = field(default_factory=dict)
    #: The baseline's findings that are gone, in a few words each.
    fixed: tuple[str, ...] = ()
    #: How long one step lasts, if the file says.
    step: Duration | None = None
    #: The team's own tests that it has watched, by their node ids. They are not among its checks.
    watched: dict[str, Check] = field(default_factory=dict)

    @property
    def checks(self) -> list[Check]:
        return [self.ran[position] for position in sorted(self.ran)]

    @property
    def watched_tests(self) -> list[Check]:
        return [self.watched[name] for name in sorted(self.watched)]

    @property
    def checks_and_tests(self) -> list[Check]:
        return [*self.checks, *self.watched_tests]

    @property
    def has_results(self) -> bool:
        return bool(self.ran or self.watched)

    @property
    def is_only_watched(self) -> bool:
        """Whether tests have used it in a run that did not collect it."""
        return bool(self.watched) and not self.planned

    @property
    def partial_metric(self) -> str | None:
        """A metric that could not be held to its threshold, for want of some runs."""
        results = (check.result for check in self.ran.values())
        return next((it.subject for it in results if it.outcome == "skipped" and it.value is not None), None)

    def errors_of(self, check: Check) -> tuple[DiagnosticRecord, ...]:
        """Return the errors that a check fails with: the specification's own, or a recording's."""
        if check.kind == UNCHECKED:
            return self.errors
        folder = os.path.dirname(self.path)
        return tuple(
            DiagnosticRecord(os.path.normpath(os.path.join(folder, each.path)), *astuple(each)[1:])
            for each in check.result.errors
        )

    @property
    def comparison(self) -> Check | None:
        return next((check for check in self.ran.values() if check.is_a_comparison), None)

    @property
    def not_run(self) -> int:
        return self.planned - len(self.ran)

    @property
    def counts(self) -> Counter[str]:
        return Counter("known" if check.is_known else check.result.outcome for check in self.ran.values())

    @property
    def verdict(self) -> str:
        """One of "failed", "undecided", "incomplete" and "passed"."""
        outcomes = {check.result.outcome for check in (*self.ran.values(), *self.watched.values())}
        for outcome in FAILING:
            if outcome in outcomes:
                return outcome
        is_whole = self.ran and self.has_formulas and not self.not_run and not self.partial_metric
        return "passed" if is_whole else "incomplete"


@dataclass
class SessionRecord:
    """All that one run of the gate has found."""

    #: The folder that paths are shown relative to.
    root: Path
    specs: list[SpecRecord] = field(default_factory=list)
    #: Files that were not checked, each with the reason.
    left_alone: dict[str, str] = field(default_factory=dict)
    #: Whether it ended before every selected check had run.
    stopped_early: bool = False

    @property
    def is_complete(self) -> bool:
        has_gaps = any(spec.not_run or spec.is_only_watched for spec in self.specs)
        return bool(self.specs) and not self.stopped_early and not has_gaps

    @property
    def verdict(self) -> str:
        verdicts = {spec.verdict for spec in self.specs}
        for verdict in FAILING:
            if verdict in verdicts:
                return verdict
        return "passed" if self.is_complete and "incomplete" not in verdicts else "incomplete"
