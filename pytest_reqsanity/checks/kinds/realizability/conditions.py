"""Conditions on one step, as formulas that a specification can hold."""

from __future__ import annotations

from collections.abc import Mapping

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.domains import are_whole
from pytest_reqsanity.logic.normal.formula import Atom, Formula
from pytest_reqsanity.logic.normal.lowering import expr_of_atom
from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.logic.syntax.printer import format_expr, format_name
from pytest_reqsanity.logic.variables import format_number
from pytest_reqsanity.solve.games.game import Condition

from .remarks import Tests


class ConditionPrinter:
    """Writes a play's conditions as text, with the author's names for tests where there are some."""

    def __init__(self, definitions: Mapping[Formula, str], step: Duration | None = None) -> None:
        """Take the author's names for tests from `definitions`, and the unit of bounds from `step`."""
        self._definitions, self._step = definitions, step

    def time(self, steps: int) -> str:
        """Return the text of a bound of so many steps: a duration, if a step has a length."""
        return str(self._step.times(steps) if self._step else steps)

    def formula(self, condition: Condition) -> str:
        """Return the condition as a conjunction."""
        return " & ".join(self.tests(condition))

    def tests(self, condition: Condition) -> Tests:
        """Return each test as text, sorted, and two bounds that meet as one equation."""
        texts = []
        for test in condition:
            assert test.atom is not None
            twin = _other_half(test.atom, test.op is ops.ATOM)
            if twin not in condition:
                texts.append(self._defined(test) or _test(test.atom, test.op is ops.ATOM))
            elif test.op is ops.ATOM:
                texts.append(self._defined(nf.all_of([test, twin])) or _comparison(test.atom, "=="))
        return tuple(sorted(texts))

    def _defined(self, test: Formula) -> str:
        """Return the author's name for the test, or the negated name of its opposite; or else nothing."""
        if test in self._definitions:
            return format_name(self._definitions[test])
        opposite = self._definitions.get(nf.negate(test))
        return "" if opposite is None else f"!{format_name(opposite)}"


def _other_half(atom: Atom, holds: bool) -> Formula:
    """Return the bound that leaves, with this one, a single value; or FALSE if there is none."""
    if not atom.variable.is_numeric:
        return nf.FALSE
    if are_whole(atom.variables):
        twin = atom._replace(limit=atom.limit + (-1 if holds else 1))
    elif atom.strict == holds:
        return nf.FALSE
    else:
        twin = atom._replace(strict=holds)
    return nf.negate(nf.literal(twin)) if holds else nf.literal(twin)


def _test(atom: Atom, holds: bool) -> str:
    """Return the text of the atom if it `holds`, and otherwise of its negation."""
    test = expr_of_atom(atom, holds)
    return _comparison(atom, test.op) if atom.variable.is_numeric else format_expr(test)


def _comparison(atom: Atom, relation: str) -> str:
    """Return the comparison with its negative terms on the right: `x < y + 1` rather than `x - y < 1`."""
    left: list[str] = []
    right: list[str] = []
    for variable, _, factor in atom.terms:
        scale = "" if abs(factor) == 1 else f"{abs(factor)} * "
        (left if factor > 0 else right).append(scale + format_name(variable.name))
    limit = format_number(atom.limit)
    if atom.modulus:  # Its factors are all positive.
        total = " + ".join(left)
        return f"{total if len(left) == 1 else f'({total})'} % {atom.modulus} {relation} {limit}"
    if right and atom.limit < 0:
        right[-1] += f" - {limit[1:]}"
    elif atom.limit or not right:
        right.append(limit)
    return f"{' + '.join(left)} {relation} {' + '.join(right)}"
