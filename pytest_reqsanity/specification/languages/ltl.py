"""Entries that are written as formulas. `logic/syntax` has their grammar."""

from __future__ import annotations

from pytest_reqsanity.logic.rules import Trigger, find_triggers
from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.syntax.parser import parse

from . import Language, Names


class Ltl(Language):
    """A formula. Once it is expanded it holds nothing, since the entry's `expr` says all."""

    is_formula = True

    def __init__(self, *trees: Expr) -> None:
        self._trees = trees

    @classmethod
    def parse(cls, text: str, names: Names, *, has_durations: bool = False) -> Ltl:
        """Return the formula's syntax. With `has_durations` it is a definition, which may be a time."""
        return cls(parse(text, declared=names.declared, constant=names.constant, has_durations=has_durations))

    @property
    def trees(self) -> tuple[Expr, ...]:
        return self._trees

    def expand(self) -> tuple[Expr, Language]:
        return self._trees[0], PLAIN_FORMULA

    def triggers(self, formula: Expr) -> tuple[Trigger, ...]:
        return find_triggers(formula)


#: The syntax of every entry that has no sentence.
PLAIN_FORMULA = Ltl()
