"""The versions in which a game is solved, each of which settles every doubt in favour of one player.

A player who wins a version that favours the other wins the real game. This is three-valued abstraction (de
Alfaro, Godefroid and Jagadeesan, "Three-Valued Abstractions of Games"). Most games leave no doubt, so that
one version is enough.

Some comparisons of numbers have no exact form in bits (`encoding`), and some formulas, such as `F G a`, have
none as obligations (`obligations`). Two more approximations are made here: long windows are replaced, and
outputs are set to their definitions.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import NamedTuple

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.atoms import Reading, at_most
from pytest_reqsanity.logic.normal.domains import are_whole, limits
from pytest_reqsanity.logic.normal.formula import Atom, Formula
from pytest_reqsanity.logic.variables import Number, Variable
from pytest_reqsanity.solve.runtime.clock import Clock

from .encoding import Encoding
from .game import Game, Player
from .obligations import is_exact, looks_ahead

#: The steps from which a window is replaced: one that is among several choices, and any other.
_LONG, _VERY_LONG = 8, 30
#: The steps that are left of a window that is cut short.
_SHORT = 2


class Version(NamedTuple):
    """One way to approximate a game."""

    favours: Player
    #: Whether numbers with previous values go on a grid. If not, the favoured side makes those values up.
    on_grid: bool = False
    #: Whether long windows are replaced.
    is_shortened: bool = False
    #: Whether outputs are defined by guess.
    copies_inputs: bool = False


OPTIMISTIC, PESSIMISTIC = Version(Player.SYSTEM), Version(Player.ENVIRONMENT)


class Versions:
    """The versions of one game that are worth solving, each of which is encoded at most once."""

    def __init__(self, game: Game) -> None:
        self._game = game
        self.is_recurrent = any(formula.outline.recurrent for formula in game.formulas)
        self.obligations_are_exact = all(map(is_exact, game.formulas))
        self._encodings: dict[Version, Encoding] = {}

    def quickest_first(self) -> list[Version]:
        """Return the versions in the order that is likely to find the winner soonest."""
        versions = [OPTIMISTIC, PESSIMISTIC]
        if self.is_recurrent:
            # On a grid the pessimistic one has fewer numbers, since it defines some.
            on_grid = [each._replace(on_grid=True) for each in reversed(versions)]
            versions = [*on_grid, *versions, PESSIMISTIC._replace(copies_inputs=True)]
        if any(map(_is_dear, self._game.formulas)):
            versions[:0] = [each._replace(is_shortened=True) for each in versions[: len(Player)]]
        return versions

    def truest_first(self) -> list[Version]:
        """Return the versions in the order for a play, which only one that favours the system can give."""
        return sorted(
            self.quickest_first(), key=lambda each: (each.favours is not Player.SYSTEM, each.is_shortened)
        )

    def encoding(self, version: Version, clock: Clock) -> Encoding:
        """Return this version of the game over bits."""
        if version not in self._encodings:
            game = without_long_windows(self._game, version.favours) if version.is_shortened else self._game
            if (version.on_grid or version.copies_inputs) and version.favours is Player.ENVIRONMENT:
                game = with_outputs_defined(game, by_guess=version.copies_inputs)
            self._encodings[version] = Encoding(game, version.favours, clock, version.on_grid)
        return self._encodings[version]

    def leaves_no_doubt(self, version: Version) -> bool:
        """Return whether the version's counterpart for the system is known to be the game itself."""
        optimistic = self._encodings.get(version._replace(favours=Player.SYSTEM))
        return bool(
            optimistic and optimistic.exact and self.obligations_are_exact and not version.is_shortened
        )


def without_long_windows(game: Game, favours: Player) -> Game:
    """Return the game with its dear windows cut short or made endless, whichever helps the favoured player.

    A long window needs as many rounds of a fixpoint as it has steps. Where it is one of several choices, as
    in the scopes of FRET's formulas, it needs a register for each step too. But who wins seldom depends on
    its length. `F[0..n] a` lies between `F[0..2] a` and `F a`, and likewise for `G`; and a formula in
    negation normal form is monotone in its parts.

    The formulas keep their positions, by which a play names them.
    """
    assumptions, guarantees = (
        tuple(nf.rewrite(each, partial(_approximated, weakens)) if _is_dear(each) else each for each in side)
        for side, weakens in (
            (game.assumptions, favours is not Player.SYSTEM),
            (game.guarantees, favours is Player.SYSTEM),
        )
    )
    return Game(assumptions, guarantees, game.outputs)


def _is_dear(formula: Formula) -> bool:
    """Return whether the formula has a very long window, or a long one that a single counter cannot watch.

    That is one over a future formula, or one in a choice between several things that wait.
    """
    if not _LONG <= formula.outline.longest_bound < _VERY_LONG:
        return any(_is_long(node) for node in formula.outline.operations)
    waits, has_long = set[Formula](), set[Formula]()
    for node in formula.outline.nodes:
        is_choice = node.op is ops.OR and sum(arg in waits for arg in node.args) > 1
        if (is_choice and not has_long.isdisjoint(node.args)) or (
            _is_long(node) and looks_ahead(node.args[0])
        ):
            return True
        for kind, is_one in (
            (waits, node.op.is_future and not node.op.is_shift),
            (has_long, _is_long(node)),
        ):
            if is_one or not kind.isdisjoint(node.args):
                kind.add(node)
    return False


def _is_long(node: Formula) -> bool:
    return node.op.is_window and node.op.is_future and node.steps >= _LONG


def _approximated(weakens: bool, node: Formula) -> Formula:
    """Return a weaker or a stronger formula in the place of a long window, and any other node as it is."""
    if not _is_long(node):
        return node
    if weakens != (node.op is ops.WITHIN):
        return nf.stepped(node.op, node.args[0], _SHORT)
    return nf.eventually(node.args[0]) if weakens else nf.always(node.args[0])


def with_outputs_defined(game: Game, by_guess: bool = False) -> Game:
    """Return the game with each output replaced that a guarantee defines, as `G(total == left + right)` does.

    On a grid, a system cannot match a blurred input exactly, so it would always lose. But it may as well set
    such an output to its definition. With that put in the output's place, the game only leaves the system
    fewer choices: if it wins there, it wins the real one.

    The same holds for a definition that is a mere guess. If `by_guess`, an output also copies an input that
    it is compared with.
    """
    tests = [node.atom for formula in game.formulas for node, _ in formula.outline.tests]
    # A definition is put in by linear algebra, which does not work under a remainder.
    kept = {number for atom in tests if atom and atom.modulus for number in atom.variables}
    # Invariant: a system that wins `game` wins the original. Each round removes an output, so the loop ends.
    while found := _first(chain(_definitions(game), _copies(game) if by_guess else ()), kept):
        output = found[0]
        signs = {"<=": 1, ">=": -1}
        # Each limit of its type becomes a guarantee, since the definition may pass it.
        bounds = [
            nf.always(_substituted(*found, {(output, 0): signs[relation]}, signs[relation] * limit, False))
            for relation, limit in limits(output)
        ]
        assumptions, guarantees = (
            [nf.rewrite(formula, partial(_without, *found)) for formula in side]
            for side in (game.assumptions, game.guarantees)
        )
        game = Game.of(assumptions, guarantees + bounds, game.outputs)
    return game


def _first(choices: Iterable[tuple[Variable, Atom]], kept: set[Variable]) -> tuple[Variable, Atom] | None:
    """Return the first output, with its equation, that need not be `kept`."""
    return next(((output, atom) for output, atom in choices if output not in kept), None)


def _definitions(game: Game) -> Iterator[tuple[Variable, Atom]]:
    """Yield each output with a comparison that always holds with equality, and can be solved for it."""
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
    """Yield each output that a guarantee compares with one input of its kind, and their equation."""
    for formula in game.guarantees:
        for node, _ in formula.outline.tests:
            atom = node.atom
            if atom and [each[1:] for each in atom.summands] == [(0, 1), (0, -1)]:
                outputs = game.outputs.intersection(atom.variables)
                if len(outputs) == 1 and len({each.kind for each in atom.variables}) == 1:
                    yield next(iter(outputs)), atom._replace(limit=0, strict=False)


def _without(output: Variable, equation: Atom, node: Formula) -> Formula:
    """Return the node, with `output` replaced by its definition if the node is a literal."""
    atom = node.atom
    if atom is None or output not in atom.variables:
        return node
    factors: dict[Reading, Number] = {(number, delay): factor for number, delay, factor in atom.terms}
    test = _substituted(output, equation, factors, atom.limit, atom.strict)
    return test if node.op is ops.ATOM else nf.negate(test)


def _substituted(
    output: Variable, equation: Atom, factors: dict[Reading, Number], limit: Number, strict: bool
) -> Formula:
    """Return the comparison, less as many times the equation as takes the output out of it."""
    own = next(each.factor for each in equation.summands if each.variable is output)
    for delay in [delay for number, delay in factors if number is output]:
        times = Fraction(factors[output, delay], own)
        limit -= times * equation.limit
        for number, _, factor in equation.summands:
            factors[number, delay] = factors.get((number, delay), 0) - times * factor
    return at_most(factors, limit, strict)
