"""Which literals can hold together at one step, given their variables' types.

The answer is exact. Tests on one variable are settled by `domains`, and only a cube with a comparison of
several goes to Z3.
"""

from __future__ import annotations

from typing import TypeAlias

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.domains import has_value_that
from pytest_reqsanity.logic.normal.formula import Atom, Formula
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.native.smt import SmtSolver
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.subsets import fewest

#: A conjunction of literals.
Cube: TypeAlias = frozenset[Formula]


class Combinations:
    """Decides which cubes are possible, and remembers its answers."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._known: dict[Cube, bool] = {}
        self._solver: SmtSolver | None = None
        self._comparisons: dict[Atom, int] = {}

    def is_possible(self, cube: Cube) -> bool:
        """Return whether some values of the variables' types make all the cube's literals true."""
        if any(nf.negate(literal) in cube for literal in cube):
            return False
        typed = frozenset(each for each in cube if each.atom and each.atom.variable.kind != "bool")
        if typed not in self._known:
            self._known[typed] = self._decide(
                [(each.atom, each.op is ops.ATOM) for each in typed if each.atom]
            )
        return self._known[typed]

    def implies(self, cube: Cube, literal: Formula) -> bool:
        """Return whether the literal holds at every step at which the cube does."""
        return literal in cube or not self.is_possible(cube | {nf.negate(literal)})

    def clash(self, cube: Cube) -> tuple[Formula, ...]:
        """Return a minimal impossible part of an impossible cube, the same in every process."""
        literals = sorted(cube, key=lambda literal: literal.digest)
        return fewest(literals, lambda rest: not self.is_possible(frozenset(rest)))

    def _decide(self, claims: list[tuple[Atom, bool]]) -> bool:
        """Return whether the atoms can have these outcomes together."""
        tests: dict[Variable, tuple[list[Atom], list[Atom]]] = {}
        for atom, truth in claims:
            if not atom.summands:
                tests.setdefault(atom.variable, ([], []))[truth].append(atom)
        if not all(has_value_that(variable, *own) for variable, own in tests.items()):
            return False
        return not any(atom.summands for atom, _ in claims) or self._has_numbers(claims)

    def _has_numbers(self, claims: list[tuple[Atom, bool]]) -> bool:
        """Return whether Z3 finds numbers for the claims that are about numbers."""
        solver = self._solver = self._solver or SmtSolver()
        literals = []
        for atom, truth in claims:
            if atom.variable.is_numeric:
                if atom not in self._comparisons:
                    self._comparisons[atom] = solver.test(atom, [-each.delay for each in atom.terms])
                literals.append(self._comparisons[atom] if truth else -self._comparisons[atom])
        return solver.solve(literals, self._clock)
