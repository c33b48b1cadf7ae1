"""Outputs that a guarantee defines, as `G(total == left + right)` does.

On a grid, a system cannot match a blurred input exactly, so it would always lose. But it may as well set
such an output to its definition. With that put in the output's place, the game only leaves the system fewer
choices: if it wins there, it wins the real one. The same holds for a definition that is a mere guess.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import chain

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.atoms import Reading, at_most
from pytest_reqsanity.logic.normal.domains import are_whole, limits
from pytest_reqsanity.logic.normal.formula import Atom, Formula
from pytest_reqsanity.logic.variables import Number, Variable

from .game import Game


def with_outputs_defined(game: Game, by_guess: bool = False) -> Game:
    """`by_guess`, an output also copies an input that it is compared with."""
    tests = [node.atom for formula in game.formulas for node, _ in formula.outline.tests]
    # A definition is put in by linear algebra, which does not work under a remainder.
    kept = {number for atom in tests if atom and atom.modulus for number in atom.variables}
    while found := _first(chain(_definitions(game), _copies(game) if by_guess else ()), kept):
        output = found[0]
        signs = {"<=": 1, ">=": -1}
        # Each limit of its type becomes a guarantee, since the definition may pass it.
        bounds = [
            nf.always(_replaced(*found, {(output, 0): signs[relation]}, signs[relation] * limit, False))
            for relation, limit in limits(output)
        ]
        assumptions, guarantees = (
            [nf.rewrite(formula, partial(_without, *found)) for formula in side]
            for side in (game.assumptions, game.guarantees)
        )
        game = Game.of(assumptions, guarantees + bounds, game.outputs)
    return game


def _first(choices: Iterable[tuple[Variable, Atom]], kept: set[Variable]) -> tuple[Variable, Atom] | None:
    return next(((output, atom) for output, atom in choices if output not in kept), None)


def _definitions(game: Game) -> Iterator[tuple[Variable, Atom]]:
    """An output, and a comparison that always holds with equality."""
    parts = [part for formula in game.guarantees for part in nf.conjuncts(formula)]
    invariants = dict.fromkeys(part.args[0] for part in parts if part.op is ops.ALWAYS)
    for node in invariants:
        atom = node.atom
        if atom and atom.summands and not (node.op is ops.NOT_ATOM or atom.strict or atom.lookback):
            opposite = at_most({(each.variable, 0): -each.factor for each in atom.summands}, -atom.limit)
            for number, _, factor in atom.summands if opposite in invariants else ():
                is_solvable = number.kind == "real" or (abs(factor) == 1 and are_whole(atom.variables))
                if number in game.outputs and is_solvable:
                    yield number, atom


def _copies(game: Game) -> Iterator[tuple[Variable, Atom]]:
    for formula in game.guarantees:
        for node, _ in formula.outline.tests:
            atom = node.atom
            if atom and [each[1:] for each in atom.summands] == [(0, 1), (0, -1)]:
                outputs = game.outputs.intersection(atom.variables)
                if len(outputs) == 1 and len({each.kind for each in atom.variables}) == 1:
                    yield next(iter(outputs)), atom._replace(limit=0, strict=False)


def _without(output: Variable, equation: Atom, node: Formula) -> Formula:
    atom = node.atom
    if atom is None or output not in atom.variables:
        return node
    factors: dict[Reading, Number] = {(number, delay): factor for number, delay, factor in atom.terms}
    test = _replaced(output, equation, factors, atom.limit, atom.strict)
    return test if node.op is ops.ATOM else nf.negate(test)


def _replaced(
    output: Variable, equation: Atom, factors: dict[Reading, Number], limit: Number, strict: bool
) -> Formula:
    """The comparison, less as many times the equation as takes the output out of it."""
    own = next(each.factor for each in equation.summands if each.variable is output)
    for delay in [delay for number, delay in factors if number is output]:
        times = Fraction(factors[output, delay], own)
        limit -= times * equation.limit
        for number, _, factor in equation.summands:
            factors[number, delay] = factors.get((number, delay), 0) - times * factor
    return at_most(factors, limit, strict)
