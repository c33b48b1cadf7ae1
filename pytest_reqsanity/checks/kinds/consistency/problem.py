"""A conflict, for explaining."""

from __future__ import annotations

from pytest_reqsanity.checks.explaining.problem import Problem
from pytest_reqsanity.logic.normal.formula import TRUE, Formula, all_of
from pytest_reqsanity.solve.subsets import members
from pytest_reqsanity.specification.model import Entry


class Conflict(Problem):
    """A set of entries that cannot hold together."""

    def is_cured_by(self, edited: Entry) -> bool:
        return not any(
            self.context.rules_out(
                self.others_linked_to(edited, goal),
                all_of([goal, edited.constraint]),
                self.questions.attempt(),
            )
            for goal in self._goals(edited).values()
        )

    def leaves_only_old_sets(self, edited: Entry) -> bool:
        return all(self.are_old_sets(edited, goal, ids) for ids, goal in self._goals(edited).items())

    def _goals(self, edited: Entry) -> dict[tuple[str, ...], Formula]:
        """Return what must be possible with the edited entry: anything, and each existential entry near it.

        Each goal is under the ids of the entries that it stands for.
        """
        if not edited.is_universal:
            return {(): TRUE}
        context = self.context
        variables = edited.lowering.variables + context.spec.entry(edited.id).lowering.variables
        near = context.oracle.pool.linked_to(variables, context.universal | context.existential)
        existential = [context.entries[number] for number in members(near & context.existential)]
        return {(): TRUE, **{(entry.id,): entry.constraint for entry in existential}}
