"""Entries that some finding puts in doubt. Nothing should be removed on their word alone."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.outcomes import skipped_as_inconsistent
from pytest_reqsanity.checks.results import Finding, Result
from pytest_reqsanity.checks.triggers import check_triggers
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError, UndecidedError


class Suspects:
    """Asks the other checks, whether or not their items are selected."""

    def __init__(self, checker: Checker) -> None:
        self._checker = checker

    def marked_in(self, result: Result) -> Result:
        """Return the result, with the entries of each implying set marked that are in doubt."""
        suspects, are_all_known = self._find()
        findings = tuple(
            replace(
                finding,
                suspects=tuple(each for each in finding.ids if each in suspects),
                unvetted=finding.unvetted
                or (bool(finding.ids) and not are_all_known)
                or self._is_stuck(finding),
            )
            for finding in result.findings
        )
        return replace(result, findings=findings)

    def _is_stuck(self, finding: Finding) -> bool:
        if self._consistency.complete:  # It may have come from the cache, with no need for a context.
            return False
        context = self._checker.context
        return bool(context.stuck & context.subset(map(context.spec.entry, finding.ids)))

    def _find(self) -> tuple[set[str], bool]:
        checker, findings, is_complete = self._checker, list(self._consistency.findings), True
        if checker.options.worker[0] == 0:  # The other workers begin with the triggers.
            findings += self._unrealizable_sets()
        if checker.severity("vacuity") != "off":
            dead = self._dead_triggers()
            is_complete = dead.complete
            findings += [
                each for each in dead.findings if "vacuity" not in checker.spec.entry(each.part).waivers
            ]
        if checker.options.worker[0] != 0:
            findings += self._unrealizable_sets()
        return _entries_at_fault(findings), is_complete

    def _unrealizable_sets(self) -> tuple[Finding, ...]:
        is_off = self._checker.severity("realizability") == "off"
        return () if is_off else self._checker.run("realizability", sets_only=True).findings

    @cached_property
    def _consistency(self) -> Result:
        return self._checker.run("consistency")

    @cached_property
    def _survey(self) -> _DeadTriggerSurvey:
        return _DeadTriggerSurvey(self._checker.context)

    def _dead_triggers(self) -> Result:
        def survey(context: Context, clock: Clock) -> Result:
            context.prepare(clock)
            if not context.is_consistent(context.universal & ~context.stuck, clock):
                return skipped_as_inconsistent(context, "vacuity", None)
            return self._survey.run(clock)

        # No item is the vacuity of a whole file, so the survey can be kept under that name.
        return self._checker.solve_unless_known("vacuity", None, survey)


class _DeadTriggerSurvey:
    """Looks at the trigger of every entry. When its time runs out, the next call goes on from there."""

    def __init__(self, context: Context) -> None:
        self._context = context
        entries = [entry for entry in context.entries if entry.is_rule and entry.triggers]
        # Every worker needs all of it. Each starts elsewhere, and finds the others' shares in the cache.
        number, workers = context.options.worker
        start = len(entries) * number // workers
        self._waiting = (entries[start:] + entries[:start])[::-1]
        self._findings: list[Finding] = []
        self._is_complete = True

    def run(self, clock: Clock) -> Result:
        """Return a finding for each main cause of each dead trigger, with the entry's id in `part`."""
        context, started_with = self._context, len(self._waiting)
        # Invariant: each entry is in `_waiting` or has been dealt with, so a later call can go on from here.
        while self._waiting:
            entry = self._waiting[-1]
            # An undecided part is left out, and `marked_in` says so of the findings within it.
            scope = context.universal & ~context.stuck
            try:
                if not context.oracle.pool.linked_to(entry.lowering.variables, context.stuck) and (
                    dead := check_triggers(context, entry, scope, clock)
                ):
                    self._findings += [Finding("dead-trigger", ids, entry.id) for ids in _main_causes(dead)]
                    self._is_complete &= bool(dead.findings)
            except UndecidedError as error:
                if isinstance(error, OutOfTimeError) and len(self._waiting) < started_with:
                    break
                # It had all the time to itself, and every redundant entry would wait for it again.
                self._is_complete, self._waiting = False, []
            else:
                self._waiting.pop()
        is_complete = self._is_complete and not self._waiting
        return Result("vacuity", None, "passed", is_complete, tuple(self._findings))


def _main_causes(dead: Result) -> list[tuple[str, ...]]:
    """Return the smallest sets, and those that no change to these could mend."""
    causes: list[tuple[str, ...]] = []
    for finding in dead.findings:
        is_smallest = len(finding.ids) == len(dead.findings[0].ids)
        if is_smallest or all(set(ids).isdisjoint(finding.ids) for ids in causes):
            causes.append(finding.ids)
    return causes


def _entries_at_fault(findings: Iterable[Finding]) -> set[str]:
    """Return the ids in the findings' sets that hold no other.

    A set that holds another one only passes that fault on, so its further entries are bystanders.
    """
    roots: dict[str, list[frozenset[str]]] = {}
    for ids in sorted({frozenset(finding.ids) for finding in findings}, key=len):
        if not any(root < ids for each in ids for root in roots.get(each, ())):
            for each in ids:
                roots.setdefault(each, []).append(ids)
    return set(roots)
