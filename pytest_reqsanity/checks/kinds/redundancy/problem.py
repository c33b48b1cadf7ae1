"""An implied entry, for explaining."""

from __future__ import annotations

from functools import cached_property

from pytest_reqsanity.checks.explaining.problem import DeadTrigger, Problem, Supposing
from pytest_reqsanity.checks.explaining.questions import Questions
from pytest_reqsanity.checks.results import Finding, Result
from pytest_reqsanity.checks.triggers import describe_trigger
from pytest_reqsanity.logic.normal.formula import Formula, all_of, negate
from pytest_reqsanity.specification.model import Entry

from .check import guards_of


def problem_of(questions: Questions, result: Result, finding: Finding) -> Problem:
    return (_ImpliedAsDead if finding.kills_trigger else _Implied)(questions, result, finding)


class _Implied(Problem):
    """Nothing is wrong with what the entries demand, so a repair may only say the same thing once."""

    subject: Entry
    supposing = Supposing.A_BREACH
    must_keep_meaning = True

    @cached_property
    def goal(self) -> Formula:  # type: ignore[override]
        return negate(self.subject.constraint)

    @property
    def editable(self) -> list[Entry]:
        """The entries that a repair may edit: those of the set that are on the subject's side.

        An assumption's demands must not move into a requirement, nor the other way.
        """
        is_assumed = self.subject.group == "assumptions"
        if not (self.subject.is_universal and self.finding.supports_removal):
            return []
        return [entry for entry in self.entries if (entry.group == "assumptions") == is_assumed]

    def is_lifted_by(self, edited: Entry) -> bool:
        before = self.context.spec.entry(edited.id).constraint
        return (
            self.questions.implies(all_of([self.subject.constraint, edited.constraint]), before)
            and self.questions.implies(before, edited.constraint)
            and super().is_lifted_by(edited)
        )

    def is_cured_by(self, edited: Entry) -> bool:
        others = self.others_linked_to(edited, self.goal) & ~self.context.subset([self.subject])
        goal = all_of([self.goal, edited.constraint])
        return not self.context.rules_out(others, goal, self.questions.attempt())


class _ImpliedAsDead(DeadTrigger):
    @cached_property
    def goal(self) -> Formula:  # type: ignore[override]
        finding, entry = self.finding, self.subject
        if (finding.part, finding.noun, finding.scope) in [
            describe_trigger(entry, e) for e in entry.triggers
        ]:
            return super().goal
        return dict(guards_of(entry))[finding.part]

    def is_lifted_by(self, edited: Entry) -> bool:
        subject = edited if edited.id == self.subject.id else self.subject
        return super().is_lifted_by(edited) and not self.questions.implies(
            all_of(self.constraints_with(edited)), subject.constraint
        )

    def implied_despite(self, edited: Entry) -> str:
        context, subject = self.context, self.subject
        if edited.id == subject.id:
            return ""  # The edit's effect tells of that.
        breach = negate(subject.constraint)
        peers = context.assumptions if subject.group == "assumptions" else context.universal
        others = self.others_linked_to(edited, breach) & peers & ~context.subset([subject])
        goal = all_of([breach, edited.constraint]) if peers & context.subset([edited]) else breach
        return subject.id if context.rules_out(others, goal, self.questions.attempt()) else ""
