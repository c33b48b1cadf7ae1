"""Numbers for which some comparisons all hold at one step, or the few of them that clash.

Where no comparison reads an earlier step, each step's arithmetic stands alone. A long behaviour has few
distinct steps, and other behaviours have the same ones. So the methods treat comparisons as Booleans, and
ask here about each distinct step, as in lazy SMT (Sebastiani, "Lazy Satisfiability Modulo Theories").

A clash rests on arithmetic and the types alone. So it is one at every step of every behaviour.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Atom, Formula
from pytest_reqsanity.logic.variables import Number, Variable

from .native.sat import minimised
from .native.smt import SmtSolver
from .runtime.clock import Clock

_MOST_KEPT = 1 << 15


class ArithmeticClash(NamedTuple):
    """Comparisons that no values of the variables' types pass at one step."""

    literals: tuple[Formula, ...]


_settled: dict[frozenset[Formula], Mapping[Variable, Number] | ArithmeticClash] = {}
_clashes: dict[Atom | None, list[ArithmeticClash]] = {}
_solver = cache(SmtSolver)


def numbers_for(literals: Iterable[Formula], clock: Clock) -> Mapping[Variable, Number] | ArithmeticClash:
    """Return values that make all the literals true, or else a clash among them.

    The literals must compare numbers, and none may read an earlier step.
    """
    key = frozenset(literals)
    if key not in _settled:
        if len(_settled) >= _MOST_KEPT:
            _settled.clear()
            _clashes.clear()
        _settled[key] = _solve(sorted(key, key=lambda literal: literal.digest), clock)
    return _settled[key]


def known_clashes(atom: Atom) -> list[ArithmeticClash]:
    """Return the clashes found so far in which the atom takes part."""
    return _clashes.get(atom, [])


def _solve(literals: list[Formula], clock: Clock) -> Mapping[Variable, Number] | ArithmeticClash:
    """Ask Z3 for the numbers, or else for a clash, which is minimised and filed under each of its atoms."""
    with _solver().scope() as solver:
        claims = {}
        for literal in literals:
            assert literal.atom is not None
            test = solver.test(literal.atom, [0] * len(literal.variables))
            claims[test if literal.op is ops.ATOM else -test] = literal
        if solver.solve(list(claims), clock):
            variables = dict.fromkeys(each for literal in literals for each in literal.variables)
            return {variable: solver.number(variable) for variable in variables}
        clash = ArithmeticClash(
            tuple(claims[each] for each in sorted(minimised(solver, solver.core(), clock)))
        )
    if clash not in _clashes.get(clash.literals[0].atom, ()):
        for literal in clash.literals:
            _clashes.setdefault(literal.atom, []).append(clash)
    return clash
