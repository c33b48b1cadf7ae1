"""`--reqsanity-base`: a specification as the base has it, and the findings that it had there."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from time import monotonic

from pytest_reqsanity.api.analysis import Analysis
from pytest_reqsanity.checks import registry
from pytest_reqsanity.checks.options import Options
from pytest_reqsanity.checks.results import Result, Stats
from pytest_reqsanity.report.baseline import Baseline, no_longer_checked
from pytest_reqsanity.report.records import Check
from pytest_reqsanity.report.text.catalogue import wording_of
from pytest_reqsanity.specification.model import Entry, Specification
from pytest_reqsanity.specification.versions import are_alike, former, pair_entries

#: For checks of the base that can only add to the list of what is fixed, and so change no outcome.
_SECONDS_FOR_FIXED = 10.0


@dataclass
class BaseVersion:
    """A specification as the base of a pull request has it."""

    #: None for a new file, and for one that cannot be compared.
    specification: Specification | None
    #: Why it cannot be compared, if so.
    trouble: str = ""
    #: What became of the file, if more than an edit.
    note: str = ""
    #: From entries that the file has lost to sentences on where they now stand.
    moves: Callable[[Iterable[Entry]], Iterable[str]] = lambda lost: ()


class BaseChecks:
    """Checks the base's version when an item asks, to tell which findings are known and which are gone.

    The cache mostly has the results from the base branch's own run.
    """

    def __init__(self, old: Specification, new: Specification, options: Options) -> None:
        self._old, self._new, self._options = old, new, replace(options, suggest=0)
        self._is_alike = are_alike(old, new)
        self._analysis: Analysis | None = None
        self._seconds_left = _SECONDS_FOR_FIXED
        self.notes: list[str] = []

    def close(self) -> Stats:
        """Let go of the base's solver, and return how its questions were answered."""
        if self._analysis is None:
            return Stats()
        self._analysis.close()
        return self._analysis.stats

    def compare(self, check: Check) -> Check:
        """Return the check with the findings marked that the base has too, and with those that are gone."""
        result = check.result
        if not wording_of(result.kind).fixed or result.outcome in ("skipped", "undecided"):
            return check
        may_be_forgiven = result.outcome == "failed" and check.is_about_an_entry and bool(result.findings)
        subject = self._old_ids.get(result.subject) if check.is_about_an_entry else result.subject
        if self._is_alike:
            earlier: Result | None = result
        elif check.is_about_an_entry and subject is None:
            earlier = None
        else:
            earlier = (
                self._check(result.kind, subject)
                if may_be_forgiven
                else self._check_if_cheap(result.kind, subject)
            )
        if earlier is None or not earlier.findings:
            return check
        baseline = Baseline.of(replace(earlier, subject=result.subject), self._name_now)
        return baseline.compare(check)._replace(fixed=baseline.fixed_in(check))

    def of_removed_entries(self) -> tuple[str, ...]:
        """Return a few words on each finding of a removed entry, which no item is left to tell of."""
        kinds = [name for name, kind in registry.checks().items() if kind.entries]
        removed = [entry.id for entry in self._old.entries if entry.id not in self._new_ids]
        results = [self._check_if_cheap(kind, name) for name in removed for kind in kinds]
        return tuple(
            no_longer_checked(each.kind, self._name_now(each.subject or ""))
            for each in results
            if each and each.findings
        )

    def figure(self, kind: str, metric: str) -> float | None:
        """Return a metric's value at the base, or None if the two versions are alike."""
        return None if self._is_alike else self._checks().check(kind, metric, threshold=0).value

    def _check_if_cheap(self, kind: str, subject: str | None) -> Result | None:
        """Return the base's result, or None once the time for listing what is fixed has run out."""
        if self._seconds_left <= 0:
            self.notes[:] = ["Not all of the base was checked in time, so more may be fixed than is listed."]
            return None
        started = monotonic()
        result = self._check(kind, subject)
        self._seconds_left -= monotonic() - started
        return result

    def _check(self, kind: str, subject: str | None) -> Result | None:
        declared = registry.checks()[kind]
        if declared.entries and subject is not None and not declared.applies_to(self._old.entry(subject)):
            return None
        return self._checks().check(kind, subject, explain=False)

    def _name_now(self, old_id: str) -> str:
        """Return the id that an entry of the base has now.

        A removed entry gets one that cannot be taken for the entry that now has its id.
        """
        return self._new_ids.get(old_id) or (former(old_id) if old_id in self._taken_ids else old_id)

    @cached_property
    def _taken_ids(self) -> set[str]:
        return {entry.id for entry in self._new.entries}

    def _checks(self) -> Analysis:
        self._analysis = self._analysis or Analysis(self._old, self._options)
        return self._analysis

    @cached_property
    def _new_ids(self) -> dict[str, str]:
        return {old.id: new.id for old, new in pair_entries(self._old, self._new) if old and new}

    @cached_property
    def _old_ids(self) -> dict[str | None, str]:
        return {new: old for old, new in self._new_ids.items()}
