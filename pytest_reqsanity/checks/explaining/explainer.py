"""Explains the findings of one specification, within a time budget of its own."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from time import monotonic
from typing import TYPE_CHECKING

from pytest_reqsanity.cache import keys
from pytest_reqsanity.checks import registry
from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.results import Finding, Result

from .demands import demand_of
from .remarks import Failed, OutOfTime

if TYPE_CHECKING:
    from .workshop import Workshop

#: No item gets more than this share of the budget.
_SHARE = 1 / 3


class Explainer:
    def __init__(self, checker: Checker) -> None:
        self._checker, self._budget = checker, checker.options.explain
        self._left = self._budget

    def explained(self, result: Result, known: Collection[int]) -> Result:
        """It differs only in its findings' explanations."""
        checker = self._checker
        findings = [replace(each, essence=self._as_stated(each)) for each in result.findings]
        due = [at for at, each in enumerate(findings) if at not in known and _is_worth_it(result, each)]
        if not (due and self._budget):
            return replace(result, findings=tuple(findings))
        seconds = min(self._budget * _SHARE, checker.options.timeout)
        name = keys.explanation_name(result.kind, result.subject, checker.spec, seconds, due, result.findings)
        if kept := checker.known.get(name):
            return replace(result, findings=kept.findings)
        is_final = self._explain(result, findings, due, seconds)
        result = replace(result, findings=tuple(findings))
        checker.known.add(name, result, lasts=is_final)
        return result

    def _explain(self, result: Result, findings: list[Finding], due: list[int], seconds: float) -> bool:
        """Fills in the findings. False if a later run may get further."""
        checker, left = self._checker, self._left
        # The smallest set is the one that reports lead with. The others must leave time for later items.
        due = sorted(due, key=lambda at: (len(findings[at].ids), not findings[at].kills_trigger))
        for turn, at in enumerate(due):
            share = min(seconds, left - (self._budget / 2 if turn else 0))
            if (allowed := share - (left - self._left)) > 0:
                findings[at] = self._with_explanation(result, findings[at], allowed)
            if left - self._left >= share:
                checker.cache.notes.append(checker.say(OutOfTime()))
                return share == seconds
        return True

    def _with_explanation(self, result: Result, finding: Finding, seconds: float) -> Finding:
        checker, started = self._checker, monotonic()
        try:
            return self._workshop.explained(result, finding, checker.clock(seconds))
        except Exception as error:  # The verdict stands without it.
            checker.cache.notes.append(checker.say(Failed(f"{type(error).__name__}: {error}")))
            return finding
        finally:
            self._left -= monotonic() - started

    @cached_property
    def _workshop(self) -> Workshop:
        from .workshop import Workshop  # A run whose explanations are all known needs none of that.

        return Workshop(self._checker)

    def _as_stated(self, finding: Finding) -> dict[str, str]:
        return {each: demand_of(self._checker.spec.entry(each)) for each in finding.ids}


def _is_worth_it(result: Result, finding: Finding) -> bool:
    """A waived finding and a part with no effect are found in passing runs, which must not pay for this."""
    has_problem = registry.checks()[result.kind].problem is not None
    return has_problem and bool(finding.ids) and finding.type != "no-effect" and result.outcome != "waived"
