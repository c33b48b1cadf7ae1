"""What a finding says, in the terms that explaining needs. Each check has a subclass, in its `problem`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from functools import cached_property

from pytest_reqsanity.checks import registry
from pytest_reqsanity.checks.context import is_possible_with
from pytest_reqsanity.checks.lattice import list_minimal_sets
from pytest_reqsanity.checks.results import Finding, Result
from pytest_reqsanity.checks.triggers import describe_trigger, firing, setting_off
from pytest_reqsanity.logic.normal.formula import TRUE, Formula, all_of
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.specification.model import Entry

from .questions import Questions


class Supposing(Enum):
    """What the first sentence of a story supposes."""

    #: What the story starts from may or may not happen.
    ANYTHING = auto()
    #: That the subject is broken.
    A_BREACH = auto()
    #: What the environment can bring about.
    INPUTS = auto()
    #: That the behaviour starts as a scenario does.
    A_SCENARIO = auto()


class Problem:
    """A set of entries that rules out a goal. An edit is given as the entry that comes of it."""

    goal: Formula = TRUE
    supposing = Supposing.ANYTHING
    #: Whether an edit counts only if the entries together then demand what they did.
    must_keep_meaning = False

    def __init__(self, questions: Questions, result: Result, finding: Finding) -> None:
        self.questions, self.context, self.result, self.finding = (
            questions,
            questions.context,
            result,
            finding,
        )
        spec = self.context.spec
        self.entries = [spec.entry(each) for each in finding.ids]
        is_of_an_entry = result.subject is not None and registry.checks()[result.kind].entries
        self.subject = spec.entry(result.subject or "") if is_of_an_entry else None

    @property
    def editable(self) -> list[Entry]:
        return self.entries

    def is_a_premise(self, entry: Entry) -> bool:
        """Return whether it says what happens, and so may be at fault where rules clash."""
        return entry is self.subject or not entry.triggers

    def keeps_roles(self, edited: Entry) -> bool:
        """Return whether the file with this edit would be checked with the inputs that the proof took."""
        return True

    def implied_despite(self, edited: Entry) -> str:
        """Return the subject's id if its item fails as it is implied, and after the edit it is so anew."""
        return ""

    def is_shown_by(self, formulas: Iterable[Formula]) -> bool:
        """Return whether the problem is there with these formulas in the entries' places."""
        return not self.questions.are_possible([self.goal, *formulas])

    def suppositions(self) -> Iterator[tuple[Formula, Expr | None]]:
        """Yield what a story may start from, the best first; each with a tree that has its author's words."""
        yield self.goal, self.subject.expr if self.subject else None

    def is_lifted_by(self, edited: Entry) -> bool:
        """Return whether the set no longer shows the problem after the edit.

        It is quick, and is asked of many edits.
        """
        return not self.is_shown_by(self.constraints_with(edited))

    def may_be_cured_in(self, entry: Entry) -> bool:
        """Return whether an edit of this entry could end the item's failure.

        The sets of an item with a subject all show one problem, so a cure must touch each of them.
        """
        is_in_all = all(entry.id in each.ids for each in self.result.findings)
        return self.result.subject is None or entry is self.subject or is_in_all

    def is_cured_by(self, edited: Entry) -> bool:
        """Return whether no other set shows the problem after the edit, which is known to lift it."""
        goal = self._goal_with(edited)
        others = self.others_linked_to(edited, goal)
        return is_possible_with(self.context, others, goal, edited.constraint, self.questions.attempt())

    def leaves_only_old_sets(self, edited: Entry) -> bool:
        """Return whether all that remains, after an edit that lifts and does not cure, was there before."""
        return False

    def _goal_with(self, edited: Entry) -> Formula:
        return self.goal

    def constraints_with(self, edited: Entry) -> list[Formula]:
        """Return the constraints of the set, with the edited entry in its original's place."""
        return [(edited if entry.id == edited.id else entry).constraint for entry in self.entries]

    def others_linked_to(self, edited: Entry, goal: Formula = TRUE) -> int:
        """Return the subset of universal entries that bear on the edited one or on the goal."""
        context = self.context
        variables = [*context.spec.entry(edited.id).lowering.variables, *edited.lowering.variables]
        others = context.universal & ~context.subset([edited])
        return context.oracle.pool.linked_to([*variables, *goal.variables], others)

    def are_old_sets(self, edited: Entry, goal: Formula, fixed: tuple[str, ...] = ()) -> bool:
        """Return whether each set that then rules out the goal is another finding, or does without the entry.

        `fixed` are entries that the goal stands for.
        """
        context, clock = self.context, self.questions.attempt()
        listed = {frozenset(each.ids) for each in self.result.findings if each != self.finding}
        lattice = context.lattice(
            self.others_linked_to(edited, goal), all_of([goal, edited.constraint]), clock
        )
        listing = list_minimal_sets([lattice], 2 * len(listed), clock) if listed else None
        if listing is None or listing.cut_short:
            return False
        return all(
            {edited.id, *fixed, *context.ids(subset)} in listed or context.rules_out(subset, goal, clock)
            for subset in listing.sets
        )


class DeadTrigger(Problem):
    """A set of entries that keeps the subject's trigger from happening."""

    subject: Entry

    @cached_property
    def goal(self) -> Formula:  # type: ignore[override]
        finding, entry = self.finding, self.subject
        words = finding.part, finding.noun, finding.scope
        return next(firing(each) for each in entry.triggers if describe_trigger(entry, each) == words)

    @property
    def editable(self) -> list[Entry]:
        """The entries that a repair may edit: those of the set, and last the one whose trigger it is."""
        return list(dict.fromkeys([*self.entries, self.subject]))

    def is_lifted_by(self, edited: Entry) -> bool:
        if edited.id == self.subject.id and len(edited.triggers) < len(self.subject.triggers):
            return False  # Its trigger would be hidden, not revived.
        return self.questions.are_possible([self._goal_with(edited), *self.constraints_with(edited)])

    def leaves_only_old_sets(self, edited: Entry) -> bool:
        return self._goal_with(edited) is self.goal and self.are_old_sets(edited, self.goal)

    def _goal_with(self, edited: Entry) -> Formula:
        return setting_off(edited) if edited.id == self.subject.id and edited.triggers else self.goal
