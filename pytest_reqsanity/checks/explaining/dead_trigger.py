"""A set that rules out an entry's trigger. Vacuity finds those, and redundancy meets them too."""

from __future__ import annotations

from functools import cached_property

from pytest_reqsanity.checks.context import is_possible_with
from pytest_reqsanity.checks.triggers import describe_trigger, firing, setting_off
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.specification.model import Entry

from .problem import Problem


class DeadTrigger(Problem):
    subject: Entry

    @cached_property
    def goal(self) -> Formula:  # type: ignore[override]
        finding, entry = self.finding, self.subject
        words = finding.part, finding.noun, finding.scope
        return next(firing(each) for each in entry.triggers if describe_trigger(entry, each) == words)

    @property
    def editable(self) -> list[Entry]:
        """The trigger itself may be what is wrong, though that is the less likely."""
        return list(dict.fromkeys([*self.entries, self.subject]))

    def is_lifted_by(self, edited: Entry) -> bool:
        if edited.id == self.subject.id and len(edited.triggers) < len(self.subject.triggers):
            return False  # Its trigger would be hidden, not revived.
        return self.questions.are_possible([self._goal_with(edited), *self.constraints_with(edited)])

    def is_cured_by(self, edited: Entry) -> bool:
        goal = self._goal_with(edited)
        others = self.others_linked_to(edited, goal)
        return is_possible_with(self.context, others, goal, edited.constraint, self.questions.attempt())

    def leaves_only_old_sets(self, edited: Entry) -> bool:
        return self._goal_with(edited) is self.goal and self.are_old_sets(edited, self.goal)

    def _goal_with(self, edited: Entry) -> Formula:
        return setting_off(edited) if edited.id == self.subject.id and edited.triggers else self.goal
