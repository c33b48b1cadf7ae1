"""An unrealizable set, for explaining."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from pytest_reqsanity.checks.explaining.problem import Problem, Supposing
from pytest_reqsanity.checks.results import StepTable
from pytest_reqsanity.logic.normal.formula import Formula, conjuncts, negate
from pytest_reqsanity.logic.normal.lowering import lower
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.syntax.printer import format_name
from pytest_reqsanity.specification.errors import SpecificationError
from pytest_reqsanity.specification.loader import read_formula
from pytest_reqsanity.specification.model import Entry

from .dependencies import Dependencies, Roles, declared_or_guessed, guess_inputs

#: A longer play is easier to read in its table.
_MOST_STEPS = 6


class Unrealizable(Problem):
    """A set of requirements that no system can meet. Its questions are games, and it has no goal."""

    supposing = Supposing.INPUTS

    @cached_property
    def _dependencies(self) -> Dependencies:
        spec = self.context.spec
        are_guessed = self.finding.guessed_inputs or not spec.inputs
        return Dependencies(self.context, declared_or_guessed(spec) if are_guessed else Roles(spec.inputs))

    def is_a_premise(self, entry: Entry) -> bool:
        return False  # What happens is the environment's choice.

    def keeps_roles(self, edited: Entry) -> bool:
        spec, roles = self.context.spec, self._dependencies.roles
        if not roles.are_guessed:
            return True
        entries = tuple(edited if entry.id == edited.id else entry for entry in spec.entries)
        rules = [entry for entry in entries if entry.is_formalised and entry.is_universal]
        mentioned = {variable.name for entry in rules for variable in entry.constraint.variables}
        return guess_inputs(replace(spec, entries=entries)) == roles.inputs & mentioned

    def is_shown_by(self, formulas: Iterable[Formula]) -> bool:
        return not self._is_realizable(self.context.subset(self.entries), formulas)

    def suppositions(self) -> Iterator[tuple[Formula, Expr | None]]:
        """Yield what the offered assumption would rule out, and then the inputs of the play."""
        finding, spec = self.finding, self.context.spec
        with suppress(SpecificationError):  # A play may have a value that no formula can name.
            if finding.assumption:
                tree = read_formula(spec, finding.assumption)
                yield from ((negate(clause), tree) for clause in conjuncts(lower(tree)))
            if finding.trace and (inputs := self._inputs_in(finding.trace)):
                tree = read_formula(spec, inputs)
                yield lower(tree), tree

    def is_lifted_by(self, edited: Entry) -> bool:
        """Return whether the edit makes the set realizable, and asks for nothing new.

        An edit that asks for more could make another set unrealizable.
        """
        before = self.context.spec.entry(edited.id).constraint
        return self.questions.implies(before, edited.constraint) and super().is_lifted_by(edited)

    def is_cured_by(self, edited: Entry) -> bool:
        return self._is_realizable_with(edited, self._part)

    def leaves_only_old_sets(self, edited: Entry) -> bool:
        """Return whether the part can be met with the edit, once the other sets' entries are set aside.

        If so, this set has not just grown.
        """
        context = self.context
        listed = {each for finding in self.result.findings for each in finding.ids}
        aside = context.subset(map(context.spec.entry, listed - set(self.finding.ids)))
        return bool(aside) and self._is_realizable_with(edited, self._part & ~aside)

    @cached_property
    def _part(self) -> int:
        """The requirements that share outputs with the set, directly or through others."""
        dependencies = self._dependencies
        written = {variable for entry in self.entries for variable in entry.lowering.variables}
        outputs = filter(dependencies.is_output, written)
        own = self.context.subset(self.entries) | self.context.oracle.pool.mentioning(outputs)
        return sum(part for part in dependencies.parts(dependencies.requirements) if part & own)

    def _is_realizable_with(self, edited: Entry, subset: int) -> bool:
        others = self._dependencies.formulas(subset & ~self.context.subset([edited]))
        return self._is_realizable(subset, [*others, edited.constraint])

    def _is_realizable(self, subset: int, guarantees: Iterable[Formula]) -> bool:
        """Return whether a system can meet these guarantees in the place of the subset's."""
        game = self._dependencies.game_in_place_of(subset, list(guarantees))
        # The games take the process that the oracle has.
        self.context.oracle.close()
        return self.context.games.is_realizable(game, self.questions.attempt())

    def _inputs_in(self, play: StepTable) -> str:
        """Return the play's inputs as the text of a formula, or nothing if the play is long."""
        rows = [row for row in play.rows if row[0] in self._dependencies.roles.inputs]
        steps = [
            " & ".join(self._test(name, value) for (name, _), value in zip(rows, values, strict=True))
            for values in zip(*(values for _, values in rows), strict=True)
        ]
        if play.loop_start is not None and len(set(steps[play.loop_start :])) == 1:
            steps[play.loop_start :] = [f"G({steps[-1]})"]
        shifted = [f"X[{time}]({step})" if time else f"({step})" for time, step in enumerate(steps)]
        return " & ".join(shifted) if len(steps) <= _MOST_STEPS else ""

    def _test(self, name: str, value: str) -> str:
        """Return the text of the test that the variable has this value."""
        kind, written = self.context.spec.variables[name].kind, format_name(name)
        if kind == "bool":
            return written if value == "true" else f"!{written}"
        return f"{written} == {format_name(value) if kind == 'enum' else value}"
