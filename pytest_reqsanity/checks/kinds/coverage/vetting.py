"""Whether a candidate would be sound advice. The questions count the suggestions accepted so far."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from pytest_reqsanity.checks.context import Context, is_possible_with
from pytest_reqsanity.checks.triggers import firing
from pytest_reqsanity.logic.normal.formula import TRUE, Formula, all_of, negate
from pytest_reqsanity.logic.rules import find_triggers
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.subsets import members
from pytest_reqsanity.specification.errors import SpecificationError
from pytest_reqsanity.specification.loader import read_formula
from pytest_reqsanity.specification.model import Entry

from .candidates import Candidate, Origin


class Vetting:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._accepted: list[Entry] = []

    def accept(self, entry: Entry) -> None:
        self._accepted.append(entry)

    def makes_sense(self, candidate: Candidate, clock: Clock) -> bool:
        """Return whether the candidate can hold, its trigger can happen, and it says something.

        These are a few small questions.
        """
        context, entry = self._context, candidate.entry
        together = self._demanded(*self._accepted, entry)
        if any(
            context.rules_out(context.universal, all_of([goal, together]), clock)
            for goal in (TRUE, *_must_stay_possible(entry))
        ):
            return False
        if candidate.origin == Origin.OFFERED:
            return not context.rules_out(
                context.universal & context.assumptions, negate(entry.constraint), clock
            )
        return not self._is_redundant(entry, self._accepted, clock)

    def does_no_harm(self, candidate: Candidate, clock: Clock) -> bool:
        """Return whether the candidate survives pasting, and takes away nothing that another entry needs."""
        context, entry = self._context, candidate.entry
        if not self._reads_back(entry):
            return False
        if candidate.origin != Origin.OFFERED and self._makes_redundant(entry, clock):
            return False
        if not entry.is_universal:
            return True
        before, after = self._demanded(*self._accepted), self._demanded(*self._accepted, entry)
        return all(
            is_possible_with(context, context.universal, goal, after, clock)
            or not is_possible_with(context, context.universal, goal, before, clock)
            for other in (*self._accepted, *self._connected_to(after))
            for goal in _must_stay_possible(other)
        )

    def _reads_back(self, entry: Entry) -> bool:
        """Printing can be ambiguous, as when a value has the name of a variable."""
        try:
            pasted = replace(entry, expr=read_formula(self._context.spec, entry.ltl))
        except SpecificationError:
            return False
        return pasted.constraint is entry.constraint

    def _connected_to(self, formula: Formula) -> Iterator[Entry]:
        """Yield the entries that the formula can affect, nearest first."""
        context = self._context
        for layer in context.oracle.pool.layers(formula.variables, context.universal | context.existential):
            yield from (context.entries[number] for number in layer)

    def _makes_redundant(self, entry: Entry, clock: Clock) -> bool:
        """Return whether the candidate makes an entry redundant, of those that share a variable with it."""
        context = self._context
        near = next(context.oracle.pool.layers(entry.constraint.variables, ~context.assumptions), [])
        for other in (*self._accepted, *(context.entries[number] for number in near)):
            rest = [each for each in self._accepted if each is not other]
            if self._is_redundant(other, [*rest, entry], clock) and not self._is_redundant(
                other, rest, clock
            ):
                return True
        return False

    def _is_redundant(self, entry: Entry, added: list[Entry], clock: Clock) -> bool:
        context = self._context
        own = context.subset([entry]) if entry.id else 0
        violation = all_of([negate(entry.constraint), self._demanded(*added)])
        helpers = [TRUE]
        if not entry.is_universal:
            helpers += [context.entries[number].constraint for number in members(context.existential & ~own)]
            helpers += [each.constraint for each in added if not each.is_universal]
        return any(
            context.rules_out(context.universal & ~own, all_of([violation, each]), clock) for each in helpers
        )

    @staticmethod
    def _demanded(*entries: Entry) -> Formula:
        return all_of(entry.constraint for entry in entries if entry.is_universal)


def _must_stay_possible(entry: Entry) -> list[Formula]:
    if not entry.is_universal:
        return [entry.constraint]
    if entry.group == "forbidden":
        return []
    # A candidate that was offered as a sentence may be pasted as that or as its formula.
    as_formula = find_triggers(entry.expr) if entry.expr and entry.sentence and entry.ltl else ()
    return [firing(trigger) for trigger in (*entry.triggers, *as_formula)]
