"""Whole numbers of steps, from zero up, as unknowns of a clause solver."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from pytest_reqsanity.logic.variables import Variable, variable
from pytest_reqsanity.solve.digits import sum_at_most
from pytest_reqsanity.solve.native.sat import NO, YES, ClauseSolver
from pytest_reqsanity.solve.native.smt import SmtSolver

#: For the arithmetic solver, an unknown of its own; for the SAT solver, bits, the lowest first.
Count: TypeAlias = tuple[Variable, int] | list[int]

#: No user's number has labels, so this keeps made-up ones apart from theirs.
_COUNT = ("count",)


class Counts:
    def __init__(self, solver: ClauseSolver) -> None:
        self._solver = solver
        self._made = 0

    def fresh(self, greatest: int) -> Count:
        """One that can be as large as this, and perhaps twice that."""
        self._made += 1
        if isinstance(self._solver, SmtSolver):
            return variable("", "int", _COUNT, 0, greatest), self._made
        return self._solver.fresh_row(greatest.bit_length())

    def at_most(self, limit: int, added: Sequence[Count], taken: Sequence[Count] = ()) -> int:
        """A literal that implies that the `added` counts, less the `taken` ones, are within the limit."""
        terms = [(count, 1) for count in added] + [(count, -1) for count in taken]
        if isinstance(self._solver, SmtSolver):
            unknowns = [(*count, factor) for count, factor in terms if isinstance(count, tuple)]
            return self._solver.comparison(unknowns, "<=", limit)
        numbers = [(count, factor) for count, factor in terms if isinstance(count, list)]
        return sum_at_most(numbers, limit, self._choose, (NO, YES))

    def value(self, count: Count) -> int:
        if isinstance(count, list):
            return sum(bit << place for place, bit in enumerate(self._solver.values(count)))
        assert isinstance(self._solver, SmtSolver)
        return int(self._solver.number(*count))

    def _choose(self, bit: int, then: int, otherwise: int) -> int:
        gate = self._solver.fresh()
        if then != YES:
            self._solver.add([-gate, -bit, then])
        if otherwise != YES:
            self._solver.add([-gate, bit, otherwise])
        return gate
