"""Explains the findings of one specification, within a time budget of its own."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from time import monotonic
from typing import TYPE_CHECKING

from pytest_reqsanity.cache import keys
from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.registry import finding_kind
from pytest_reqsanity.checks.results import Finding, Result

from .remarks import Failed, OutOfTime

if TYPE_CHECKING:
    from .one_finding import FindingExplainer

#: No item gets more than this share of the budget.
_ITEM_SHARE = 1 / 3
#: All warnings together get no more than this, since they may stand in a run that passes.
_WARNING_SHARE = 1 / 10
#: Further sets mostly show the same problem. Larger ones than this cost much, and add little.
_LARGEST_FURTHER_SET = 8
#: The sets that reports lead with, where an item is about the whole file. An entry's item has one.
_LEADING_SETS = 3


class _Budget:
    """The seconds for explaining all the results of one outcome."""

    def __init__(self, seconds: float, for_one_item: float) -> None:
        self.whole = self.left = seconds
        self.for_one_item = for_one_item


class Explainer:
    """Adds essences, stories and repairs to results. One budget serves all the items of a specification."""

    def __init__(self, checker: Checker) -> None:
        self._checker, seconds, timeout = checker, checker.options.explain, checker.options.timeout
        for_warnings = seconds * _WARNING_SHARE
        self._budgets = {
            "failed": _Budget(seconds - for_warnings, min(seconds * _ITEM_SHARE, timeout)),
            "warned": _Budget(for_warnings, min(for_warnings, timeout)),
        }

    def explained(self, result: Result, known: Collection[int]) -> Result:
        """Return the result with its findings explained, except those at the `known` positions.

        Nothing else in it differs. The questions that this takes are counted apart from the checks'.
        """
        stats = self._checker.stats
        before = replace(stats)
        try:
            return self._explained(result, known)
        finally:
            before.explaining_calls += stats.solver_calls - before.solver_calls
            vars(stats).update(vars(before))

    def _explained(self, result: Result, known: Collection[int]) -> Result:
        """Return the result with its explanations, from the cache or within its outcome's budget."""
        checker = self._checker
        findings = [replace(each, essence=self._as_stated(each)) for each in result.findings]
        due = _worth_the_time(result, known)
        budget = self._budgets.get(result.outcome)
        if not (due and budget and budget.whole):
            return replace(result, findings=tuple(findings))
        seconds = budget.for_one_item
        name = keys.explanation_name(result.kind, result.subject, checker.spec, seconds, due, result.findings)
        if kept := checker.known.get(name):
            return replace(result, findings=kept.findings)
        is_final = self._explain(result, findings, due, budget)
        result = replace(result, findings=tuple(findings))
        checker.known.add(name, result, lasts=is_final)
        return result

    def _explain(self, result: Result, findings: list[Finding], due: list[int], budget: _Budget) -> bool:
        """Explain the `due` findings in place, and return False if a later run may get further."""
        checker, left = self._checker, budget.left
        # The first is the one that reports lead with. The others must leave time for later items.
        for turn, at in enumerate(due):
            share, started = min(budget.for_one_item, left - (budget.whole / 2 if turn else 0)), monotonic()
            if (seconds := share - (left - budget.left)) > 0:
                try:
                    findings[at] = self._finding_explainer.explained(
                        result, findings[at], checker.clock(seconds)
                    )
                except Exception as error:  # The verdict stands without it.
                    checker.cache.notes.append(checker.say(Failed(f"{type(error).__name__}: {error}")))
                    return False
                finally:
                    budget.left -= monotonic() - started
            if left - budget.left >= share:
                checker.cache.notes.append(checker.say(OutOfTime()))
                return share == budget.for_one_item or left == budget.whole
        return True

    @cached_property
    def _finding_explainer(self) -> FindingExplainer:
        from .one_finding import (
            FindingExplainer,  # A run whose explanations are all known needs none of that.
        )

        return FindingExplainer(self._checker)

    def _as_stated(self, finding: Finding) -> dict[str, str]:
        """Return the whole text of each of the finding's entries, which stands in for its essence."""
        return {each: self._checker.spec.entry(each).format_demand() for each in finding.ids}


def _worth_the_time(result: Result, known: Collection[int]) -> list[int]:
    """Return the positions of the findings to explain, in the order in which reports list them."""
    findings = result.findings
    # A minor finding is common in runs that pass, and says all there is to say.
    due = [
        at
        for at, each in enumerate(findings)
        if at not in known and each.ids and not finding_kind(each.type).is_minor
    ]
    due.sort(key=lambda at: findings[at].rank)
    leading = _LEADING_SETS if result.subject is None else 1
    return due[:leading] + [at for at in due[leading:] if len(findings[at].ids) <= _LARGEST_FURTHER_SET]
