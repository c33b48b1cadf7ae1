"""Finitely many values that stand for all the values of typed variables.

A variable that is tested alone needs one value for each way that its tests can turn out. Where comparisons
mix inputs and outputs, what the system can make true depends on the inputs. Eliminating the outputs
(Fourier and Motzkin) gives the tests on inputs that tell those cases apart. Compare Rodríguez and Sánchez,
"Boolean Abstractions for Realizability Modulo Theories".

Every move is made of real values, and has a reply for each outcome that the system can then bring about. So
the system never loses a choice. The environment loses none if the moves are `complete`.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from pytest_reqsanity.logic.normal.atoms import at_most
from pytest_reqsanity.logic.normal.domains import are_whole, atom_holds, finite_range, limits, resting_value
from pytest_reqsanity.logic.normal.formula import Atom
from pytest_reqsanity.logic.variables import Number, Value, Variable
from pytest_reqsanity.solve.native.smt import SmtSolver
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError

Values: TypeAlias = Mapping[Variable, Value]

#: Where elimination is inexact, inputs with up to this many values together get a move for each.
_FEW_VALUES = 256
#: Each elimination can square the number of tests.
_MOST_TESTS = 100
#: Moves times replies. Each costs a call of the arithmetic solver.
_MOST_CASES = 4096
_MOST_KEPT = 256
_TOO_MANY = "the comparisons between variables have too many cases"


class Move(NamedTuple):
    """Values for a group's inputs, and the values for its outputs that the system can answer them with."""

    inputs: Values
    #: One for each outcome of the atoms that the system can then bring about.
    replies: Sequence[Values]


class Moves(NamedTuple):
    """The environment's choices in one group of variables."""

    moves: Sequence[Move]
    #: Atoms over inputs alone, whose outcomes tell the moves apart.
    input_tests: Sequence[Atom]
    #: Whether the environment loses nothing by keeping to these moves.
    complete: bool = True


_known: dict[object, Moves] = {}


class _Inequality(NamedTuple):
    """The claim that a weighted sum is at most `limit`, or under it if `strict`."""

    factors: dict[Variable, int]
    limit: Number
    strict: bool


def passes(atom: Atom, values: Mapping[Variable, Any]) -> bool:
    """Return whether an atom that reads no earlier step holds of these values."""
    if atom.summands:
        return atom_holds(atom, sum(each.factor * values[each.variable] for each in atom.summands))
    return atom_holds(atom, values[atom.variable])


def related_moves(
    variables: Sequence[Variable], atoms: Sequence[Atom], outputs: Collection[Variable], clock: Clock
) -> Moves:
    """Return the moves over numbers that the atoms compare with each other.

    Raise UndecidedError if there are too many cases.
    """
    key = tuple(variables), tuple(atoms), frozenset(outputs)
    if key not in _known:  # Each version of a game, and most games near it, have the same ones.
        if len(_known) >= _MOST_KEPT:
            _known.clear()
        _known[key] = _enumerated(variables, atoms, outputs, clock)
    return _known[key]


def _enumerated(
    variables: Sequence[Variable], atoms: Sequence[Atom], outputs: Collection[Variable], clock: Clock
) -> Moves:
    """Find a move for each outcome of the tests on inputs, and its reply for each outcome of the atoms."""
    inputs = [variable for variable in variables if variable not in outputs]
    own = [variable for variable in variables if variable in outputs]
    tests, complete = _input_tests(inputs, own, atoms, clock)
    solver = SmtSolver()
    literals = {
        atom: solver.test(atom, [0] * len(atom.variables)) for atom in dict.fromkeys([*tests, *atoms])
    }
    moves: list[Move] = []
    cases = 0
    for values in list(_outcomes(solver, [literals[test] for test in tests], inputs, [], clock)):
        fixed = [solver.comparison([(variable, 0, 1)], "=", values[variable]) for variable in inputs]
        replies = _outcomes(solver, [literals[atom] for atom in atoms], own, fixed, clock)
        moves.append(Move(values, list(replies) if own else [{}]))
        cases += len(moves[-1].replies)
        if cases > _MOST_CASES:
            raise UndecidedError(_TOO_MANY)
    return Moves(moves, tests, complete)


def _input_tests(
    inputs: Sequence[Variable], outputs: Sequence[Variable], atoms: Sequence[Atom], clock: Clock
) -> tuple[list[Atom], bool]:
    """Return atoms over the inputs, and whether their outcomes settle what the system can bring about."""
    tests, complete = list(atoms) if inputs else [], True
    # Invariant: `tests` mention none of the outputs so far. While `complete`, their outcomes settle which
    # outcomes of `atoms` those outputs can bring about.
    for output in outputs:
        if len(tests) > _MOST_TESTS:
            tests, complete = [test for test in tests if output not in test.variables], False
        if remainders := {test for test in tests if test.modulus and output in test.variables}:
            tests, complete = [test for test in tests if test not in remainders], False
        complete = complete and _can_eliminate(output, tests)
        tests = _eliminate(output, tests, clock)
    if not complete and (every_value := _tests_for_every_value(inputs)) is not None:
        return every_value, True
    return tests, complete


def _tests_for_every_value(inputs: Sequence[Variable]) -> list[Atom] | None:
    """Return tests that tell all the inputs' values apart, or None if there are too many values."""
    tests, count = [], 1
    for variable in inputs:
        values = finite_range(variable)
        if values is None:
            return None
        count *= values.stop - values.start
        if count > _FEW_VALUES:
            return None
        tests += [Atom(variable, limit=limit) for limit in values[:-1]]
    return tests


def _factors(atom: Atom) -> dict[Variable, int]:
    return {each.variable: each.factor for each in atom.terms}


def _outcomes(
    solver: SmtSolver, tests: list[int], variables: Sequence[Variable], fixed: list[int], clock: Clock
) -> Iterator[dict[Variable, Number]]:
    """Yield values of the variables for each outcome of the `tests` that the `fixed` literals allow."""
    if not tests:
        resting: dict[Variable, Any] = {variable: resting_value(variable) for variable in variables}
        yield resting
        return
    unseen = solver.fresh()
    # Invariant: `unseen` rules out just the outcomes that were yielded, and binds no other call.
    for _ in range(_MOST_CASES):
        if not solver.solve([unseen, *fixed], clock):
            return
        truths = solver.values(tests)
        yield {variable: solver.number(variable) for variable in variables}
        solver.add([-unseen, *(-test if truth else test for test, truth in zip(tests, truths, strict=True))])
    raise UndecidedError(_TOO_MANY)


def _can_eliminate(output: Variable, atoms: Sequence[Atom]) -> bool:
    """Return whether eliminating the output from the atoms is exact.

    Between two bounds there is always a real, but an int only if the bounds are whole.
    """
    return output.kind == "real" or all(
        abs(factors[output]) == 1 and are_whole(factors)
        for factors in map(_factors, atoms)
        if output in factors
    )


def _eliminate(output: Variable, atoms: Sequence[Atom], clock: Clock) -> list[Atom]:
    """Return atoms without the output, whose outcomes settle which outcomes of these it can bring about.

    Each says that there is room between a lower and an upper bound on the output.
    """
    bounds = [bound for atom in atoms if output in atom.variables for bound in _both_ways(atom)]
    for relation, limit in limits(output):
        sign = 1 if relation == "<=" else -1
        bounds.append(_Inequality({output: sign}, sign * limit, False))
    kept = dict.fromkeys(atom for atom in atoms if output not in atom.variables)
    for upper, lower in product(bounds, repeat=2):
        up, down = upper.factors[output], -lower.factors[output]
        if up > 0 and down > 0:
            clock.check()
            factors = {
                (variable, 0): down * upper.factors.get(variable, 0) + up * lower.factors.get(variable, 0)
                for variable in upper.factors | lower.factors
            }
            room = at_most(factors, down * upper.limit + up * lower.limit, upper.strict or lower.strict)
            if room.atom is not None:
                kept[room.atom] = None
    return list(kept)


def _both_ways(atom: Atom) -> tuple[_Inequality, _Inequality]:
    """Return the atom and its negation, each as an upper bound on a sum."""
    factors = _factors(atom)
    opposite = {variable: -factor for variable, factor in factors.items()}
    if are_whole(factors):
        return _Inequality(factors, atom.limit, False), _Inequality(opposite, -atom.limit - 1, False)
    return _Inequality(factors, atom.limit, atom.strict), _Inequality(opposite, -atom.limit, not atom.strict)
