"""The variables' values at each step, as a clause solver's literals.

Each test on a variable has a row of literals, tied to the variable's other rows as `domains` says. So every
model of the clauses can be read as values of the right types, and all values give a model. Rows come as
formulas need them, and a pin that came earlier binds them too.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence
from functools import lru_cache

from pytest_reqsanity.logic.normal.atoms import at_most
from pytest_reqsanity.logic.normal.domains import Link, atom_holds, link_between, tightness, value_between
from pytest_reqsanity.logic.normal.formula import Atom
from pytest_reqsanity.logic.traces.signals import Signal
from pytest_reqsanity.logic.variables import Value, Variable
from pytest_reqsanity.solve.native.sat import ClauseSolver
from pytest_reqsanity.solve.native.smt import SmtSolver

from .skeleton import Skeleton

#: Up to this many values, a clause for each pair is smaller than a chain of gates.
_PAIRWISE_LIMIT = 6


class Columns:
    """The literals of every atom at each of `length` steps, in one solver."""

    def __init__(self, solver: ClauseSolver, length: int) -> None:
        self._solver = solver
        self._arithmetic = solver if isinstance(solver, SmtSolver) else None
        self._length = length
        self._rows: dict[Atom, list[int]] = {}
        #: An enumeration's atoms in the order of its values; a number's in the order of `tightness`.
        self._atoms: dict[Variable, list[Atom]] = {}
        self._pins: dict[Variable, list[tuple[int, Signal]]] = {}
        self.skeleton = Skeleton(solver, self._rows, self._atoms)

    def row(self, atom: Atom) -> list[int]:
        """Return the atom's literal at each step. The atom must read no earlier step."""
        if atom.summands and atom not in self._rows:
            self._add_comparison(atom)
        elif atom not in self._rows:
            match link_between(atom.variable, [atom]):
                case Link.NONE:
                    self._register(atom, self._solver.fresh_row(self._length), 0)
                case Link.CHAIN if self._arithmetic:
                    self._rows[atom] = [self.comparison(atom, [step]) for step in range(self._length)]
                case Link.CHAIN:
                    self._add_threshold(atom)
                case Link.AT_MOST_ONE | Link.EXACTLY_ONE:
                    self._add_enumeration(atom.variable)
        return self._rows[atom]

    def comparison(self, atom: Atom, steps: Sequence[int]) -> int:
        """Return a numeric atom's literal, with each summand read at the given step."""
        assert self._arithmetic is not None
        return self._arithmetic.test(atom, steps)

    def pin(self, variable: Variable, signal: Signal, literal: int) -> None:
        """Make `literal` imply that the variable follows `signal`, also in atoms that come later."""
        if self._arithmetic and variable.is_numeric:
            for step in range(self._length):
                value = signal.at(step)
                assert not isinstance(value, str)
                self._solver.add([-literal, self._arithmetic.comparison([(variable, step, 1)], "=", value)])
            return
        self._pins.setdefault(variable, []).append((literal, signal))
        for atom in self._atoms.get(variable, ()):
            self._apply_pin(atom, literal, signal)
        if variable in self.skeleton.groups:
            self._fix_values(variable, signal)

    def read(self, variable: Variable, preferred: Signal) -> Sequence[Value]:
        """Return the variable's values in the last model, which follow `preferred` where they may."""
        if self._arithmetic and variable.is_numeric:
            return self._arithmetic.numbers(variable, range(self._length))
        if variable in self.skeleton.groups:
            return self.skeleton.values(variable)
        atoms = self._atoms.get(variable)
        if not atoms:
            return [preferred.at(step) for step in range(self._length)]
        rows = [self._solver.values(self._rows[atom]) for atom in atoms]
        if variable.kind == "bool":
            return rows[0]
        if variable.kind == "enum":
            return [variable.values[column.index(True)] for column in zip(*rows, strict=True)]
        return [
            value_between(variable, atoms, column.count(False), preferred.at(step))
            for step, column in enumerate(zip(*rows, strict=True))
        ]

    def _register(self, atom: Atom, row: list[int], position: int) -> None:
        """File a new row at this position among its variable's atoms, and bind it by the earlier pins."""
        self._rows[atom] = row
        self._atoms.setdefault(atom.variable, []).insert(position, atom)
        for pin, signal in self._pins.get(atom.variable, ()):
            self._apply_pin(atom, pin, signal)

    def _apply_pin(self, atom: Atom, pin: int, signal: Signal) -> None:
        add = self._solver.add
        for literal, passes in zip(self._rows[atom], _outcomes(atom, signal, self._length), strict=True):
            add([-pin, literal if passes else -literal])

    def _add_comparison(self, atom: Atom) -> None:
        """Give a comparison of several numbers a free row, which the skeleton checks."""
        fresh = [variable for variable in atom.variables if variable not in self.skeleton.groups]
        self._rows[atom] = self._solver.fresh_row(self._length)
        self.skeleton.add(atom)
        for variable in fresh:
            for _, signal in self._pins.get(variable, ()):
                self._fix_values(variable, signal)

    def _fix_values(self, variable: Variable, signal: Signal) -> None:
        """Give a pinned number a threshold on each side of each of its values.

        Beside another number, its exact value matters.
        """
        for value in dict.fromkeys(map(signal.at, range(self._length))):
            for strict in (False, True):
                if atom := at_most({(variable, 0): 1}, value, strict).atom:
                    self.row(atom)

    def _add_threshold(self, atom: Atom) -> None:
        """Give a threshold a row, which the next tighter one implies, and which implies the next looser."""
        known = self._atoms.get(atom.variable, [])
        position = bisect(known, tightness(atom), key=tightness)
        row = self._solver.fresh_row(self._length)
        for step, literal in enumerate(row):
            if position:
                self._solver.add([-self._rows[known[position - 1]][step], literal])
            if position < len(known):
                self._solver.add([-literal, self._rows[known[position]][step]])
        self._register(atom, row, position)
        self.skeleton.add(atom)

    def _add_enumeration(self, variable: Variable) -> None:
        """Give every value of the enumeration a row at once, so that exactly one test passes."""
        rows = [self._solver.fresh_row(self._length) for _ in variable.values]
        for position, (label, row) in enumerate(zip(variable.values, rows, strict=True)):
            self._register(Atom(variable, label), row, position)
        for column in zip(*rows, strict=True):
            self._exactly_one(column)

    def _exactly_one(self, literals: Sequence[int]) -> None:
        add = self._solver.add
        add(list(literals))
        if len(literals) <= _PAIRWISE_LIMIT:
            for position, literal in enumerate(literals):
                for earlier in literals[:position]:
                    add([-earlier, -literal])
            return
        none_yet = -literals[0]
        for literal in literals[1:]:
            add([-literal, none_yet])
            none_yet = self._solver.all_of([none_yet, -literal])


@lru_cache(maxsize=1 << 12)
def _outcomes(atom: Atom, signal: Signal, length: int) -> list[bool]:
    """Return whether the signal passes the test, at each step."""
    return [atom_holds(atom, signal.at(step)) for step in range(length)]
