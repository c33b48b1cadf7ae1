"""Comparisons of several numbers as plain Booleans, so that a SAT solver can take them.

Each gets a free row of literals. A model is then checked step by step, for each group of numbers that are
compared with each other, and a clash is forbidden at every step. Only clashes are ever forbidden, so no
behaviour is lost; and a model without one has numbers.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Atom, Formula
from pytest_reqsanity.logic.variables import Number, Variable
from pytest_reqsanity.solve.native.sat import ClauseSolver
from pytest_reqsanity.solve.one_step import ArithmeticClash, known_clashes, numbers_for
from pytest_reqsanity.solve.runtime.clock import Clock


class _ComparedNumbers:
    """Tests on numbers that are compared with each other."""

    def __init__(self, tests: dict[Formula, list[int]]) -> None:
        #: Each one's row.
        self.tests = tests
        self._settled: dict[tuple[bool, ...], Mapping[Variable, Number] | ArithmeticClash] = {}

    def add(self, atom: Atom, row: list[int]) -> None:
        self.tests[nf.literal(atom)] = row
        self._settled.clear()

    def steps(self, solver: ClauseSolver, clock: Clock) -> list[Mapping[Variable, Number] | ArithmeticClash]:
        """Return the numbers, or the clash, that each step of the solver's last model comes to."""
        columns = list(zip(*map(solver.values, self.tests.values()), strict=True))
        for column in columns:
            if column not in self._settled:
                outcomes = zip(self.tests, column, strict=True)
                literals = [test if passes else nf.negate(test) for test, passes in outcomes]
                self._settled[column] = numbers_for(literals, clock)
        return [self._settled[column] for column in columns]


class Skeleton:
    """Checks that a SAT solver's models have numbers, and forbids the clashes of those that do not."""

    def __init__(
        self,
        solver: ClauseSolver,
        rows: Mapping[Atom, list[int]],
        thresholds: Mapping[Variable, Sequence[Atom]],
    ) -> None:
        """Watch these rows and each variable's thresholds. Both are the caller's, and grow."""
        self._solver, self._rows, self._thresholds = solver, rows, thresholds
        self.groups: dict[Variable, _ComparedNumbers] = {}
        self._forbidden: set[ArithmeticClash] = set()
        #: In the last model that `is_met` accepted.
        self._steps: dict[_ComparedNumbers, list[Any]] = {}

    def add(self, atom: Atom) -> None:
        """Take note of a new row, for a comparison or a threshold, and forbid its known clashes."""
        if atom.summands:
            tests: dict[Formula, list[int]] = {}
            for variable in atom.variables:
                own = {nf.literal(each): self._rows[each] for each in self._thresholds.get(variable, ())}
                tests |= self.groups[variable].tests if variable in self.groups else own
            group = _ComparedNumbers(tests)
            self.groups.update(
                (each, group) for test in (*tests, nf.literal(atom)) for each in test.variables
            )
        if atom.variable in self.groups:
            self.groups[atom.variable].add(atom, self._rows[atom])
        for clash in known_clashes(atom):
            if all(literal.atom in self._rows for literal in clash.literals):
                self._forbid(clash)

    def is_met(self, variables: Iterable[Variable], clock: Clock) -> bool:
        """Return whether these variables have numbers for the last model. If not, rule that model out."""
        groups = {self.groups[variable]: None for variable in variables if variable in self.groups}
        self._steps = {group: group.steps(self._solver, clock) for group in groups}
        clashes = [
            step for steps in self._steps.values() for step in steps if isinstance(step, ArithmeticClash)
        ]
        for clash in clashes:
            self._forbid(clash)
        return not clashes

    def values(self, variable: Variable) -> list[Number]:
        """Return the number's value at each step. `is_met` must have just accepted it."""
        return [step[variable] for step in self._steps[self.groups[variable]]]

    def _forbid(self, clash: ArithmeticClash) -> None:
        """Add a clause against the clash at every step, unless that has been done."""
        if clash not in self._forbidden:
            self._forbidden.add(clash)
            rows = [
                [-each if literal.op is ops.ATOM else each for each in self._rows[literal.atom]]
                for literal in clash.literals
                if literal.atom
            ]
            for clause in zip(*rows, strict=True):
                self._solver.add(list(clause))
