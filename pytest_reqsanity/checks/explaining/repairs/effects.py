"""What an edit does to the rest of the specification."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from pytest_reqsanity.checks.context import is_possible_with
from pytest_reqsanity.checks.explaining.problem import Problem
from pytest_reqsanity.checks.explaining.questions import Questions
from pytest_reqsanity.checks.triggers import firing, setting_off
from pytest_reqsanity.logic.normal.formula import TRUE, Formula, negate
from pytest_reqsanity.solve.subsets import members
from pytest_reqsanity.specification.model import Entry


class Effect(NamedTuple):
    """What a harmless edit changes, beyond the finding that it repairs."""

    #: The entries whose dead triggers come alive, and whether those are all that the specification has.
    revived: tuple[str, ...] = ()
    revives_all: bool = False
    #: The edited entry follows from the others.
    is_then_implied: bool = False
    #: The entries whose outer trigger comes alive, while one within it stays dead.
    half_revived: tuple[str, ...] = ()


class Effects:
    """Works out the effect of each edit once. Many findings have one cause, and so try the same edits."""

    def __init__(self, questions: Questions) -> None:
        self._questions, self._context = questions, questions.context
        self._known: dict[tuple[str, str], Effect | None] = {}

    def of(self, edited: Entry, problem: Problem) -> Effect | None:
        """Return what the edit does; or None if it brings a conflict, a dead trigger or a failed scenario."""
        context, others = self._context, problem.others_linked_to(edited)
        if not edited.is_universal:  # It has a behaviour of its own, which constrains no other.
            return Effect(is_then_implied=self._rules_out(others, negate(edited.constraint)))
        if self._rules_out(others, edited.constraint):
            if not self._rules_out(others | context.subset([edited]), TRUE):
                return None  # The conflict is the edit's own.
            # Other conflicts remain, so only within the set can a trigger be said to be possible.
            formulas = problem.constraints_with(edited)
            goals = [setting_off(edited if each.id == edited.id else each) for each in problem.entries]
            return Effect() if all(self._questions.are_possible([e, *formulas]) for e in goals) else None
        key = edited.id, edited.source
        if key not in self._known:
            self._known[key] = self._find(context.spec.entry(edited.id), edited, others)
        return self._known[key]

    def _find(self, original: Entry, edited: Entry, others: int) -> Effect | None:
        """Return what `of` does, for a universal entry whose edit is consistent with the `others` linked to
        it.
        """
        context, own = self._context, self._context.subset([original])
        # Amid a conflict nothing is possible. Then the edit must spare all that the others alone allow.
        before = others if self._rules_out(others | own, TRUE) else others | own
        spares_all = bool(before & own) and self._questions.implies(original.constraint, edited.constraint)
        near = context.oracle.pool.linked_to(
            edited.lowering.variables, context.universal | context.existential
        )
        revived, half_revived = [], []
        for entry in (
            context.entries[number]
            for number in members(others | own | near & context.existential | self._unlinked)
        ):
            old_goal, goal = _goal_of(entry), _goal_of(edited if entry is original else entry)
            # Such an entry may bring in rules that the edited one has no link with.
            is_apart = not entry.is_universal or context.subset([entry]) & self._unlinked
            further = context.linked_to(goal, context.universal & ~own) if is_apart else 0
            was_possible = not self._rules_out(before | further, old_goal)
            if was_possible and (goal is TRUE or (spares_all and goal is old_goal)):
                continue
            is_possible = self._is_possible(others | further, goal, edited)
            if was_possible and not is_possible:
                return None
            if is_possible and not was_possible and entry.is_universal:
                revived.append(entry.id)
            elif not is_possible and entry.is_rule:
                outer = (edited if entry is original else entry).triggers[:-1]
                if any(
                    self._rules_out(before | further, firing(old))
                    and self._is_possible(others | further, firing(new), edited)
                    for old, new in zip(entry.triggers, outer, strict=False)
                ):
                    half_revived.append(entry.id)
        if self._upsets_a_scenario(edited, before):
            return None
        peers = others & context.assumptions if edited.group == "assumptions" else others
        is_implied = self._rules_out(peers, negate(edited.constraint))
        return Effect(
            tuple(revived), bool(revived) and self._dead.issubset(revived), is_implied, tuple(half_revived)
        )

    def _upsets_a_scenario(self, edited: Entry, before: int) -> bool:
        """Return whether a scenario that was allowed or rejected as it should be no longer is."""
        context, own = self._context, self._context.subset([edited])
        for goal, is_wanted in self._scenarios:
            others = (before | context.linked_to(goal, context.universal & ~own)) & ~own
            was_sound = self._rules_out(others | before, goal) != is_wanted
            if was_sound and self._is_possible(others, goal, edited) != is_wanted:
                return True
        return False

    @cached_property
    def _scenarios(self) -> list[tuple[Formula, bool]]:
        scenarios = self._context.spec.scenarios.values()
        return [(each.lower().formula, each.expect == "allowed") for each in scenarios]

    @cached_property
    def _unlinked(self) -> int:
        """The rules whose trigger may cancel out of their normal form, so that no link leads to it."""
        rules = (self._context.entries[number] for number in members(self._context.universal))
        return self._context.subset(
            each
            for each in rules
            if len(each.lowering.variables) > len(each.constraint.variables) and each.triggers
        )

    @cached_property
    def _dead(self) -> set[str]:
        context = self._context
        rules = [context.entries[number] for number in members(context.universal)]
        return {entry.id for entry in rules if self._rules_out(context.universal, setting_off(entry))}

    def _is_possible(self, subset: int, goal: Formula, edited: Entry) -> bool:
        return is_possible_with(self._context, subset, goal, edited.constraint, self._questions.attempt())

    def _rules_out(self, subset: int, goal: Formula) -> bool:
        return self._context.rules_out(subset, goal, self._questions.attempt())


def _goal_of(entry: Entry) -> Formula:
    """Return what must stay possible: the entry's trigger, or its own behaviour if it is existential."""
    return setting_off(entry) if entry.is_universal else entry.constraint
