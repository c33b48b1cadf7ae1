"""A game over typed variables as a game over bits, in which every setting of the bits is a legal move.

Variables that are compared with each other form a group. A group's input bits number the
environment's move, and its output bits number the system's reply.

Previous values of numbers and some comparisons of ints may have no exact finite form. The encoding then
favours one side, so that it is still a proof if the other side wins. It does so in one of two ways. On a
`Grid`, the favoured side's numbers are blurred and each doubt goes its way, while the other side keeps to
the points. Off the grid, the favoured side makes up the previous values.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import product
from math import floor
from typing import Any, NamedTuple

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.domains import admits, atom_holds, telling_values
from pytest_reqsanity.logic.normal.formula import FALSE, TRUE, Atom, Formula, Summand
from pytest_reqsanity.logic.variables import Value, Variable, variable
from pytest_reqsanity.solve.components import components
from pytest_reqsanity.solve.grid import Grid
from pytest_reqsanity.solve.runtime.clock import Clock

from .game import Game, Player
from .moves import Move, Moves, passes, related_moves
from .scoped_windows import with_countable_windows

#: No user's Boolean or number has labels, so these keep made-up variables apart from theirs.
_BIT = ("bit",)
_PREVIOUS = ("previous",)
INEXACT = "some comparisons, such as those with previous values, cannot be reduced to finitely many cases"


class MoveGroup(NamedTuple):
    """Variables that are compared with each other, or a lone one, with the bits that number their moves."""

    moves: Sequence[Move]
    input_tests: Sequence[Atom]
    atoms: Sequence[Atom]
    #: Highest first. Numbers past the end of a list stand for its last member.
    input_bits: Sequence[Variable]
    output_bits: Sequence[Variable]


class Encoding:
    """A game's assumptions and guarantees, as formulas over input bits and output bits.

    Every setting of the bits stands for legal values. Unless it is `exact`, only a win of the player whom it
    does not favour carries over to the game.
    """

    def __init__(self, game: Game, favours: Player, clock: Clock, on_grid: bool = False) -> None:
        """Encode the game, with each doubt settled for the player whom it `favours`.

        If `on_grid`, the numbers that are linked to a previous value go on a grid.
        """
        self.game, self._clock = game, clock
        self._favours_system = favours is Player.SYSTEM
        self.grid = Grid(
            game.formulas if on_grid else (), lambda each: (each in game.outputs) == self._favours_system
        )
        tests = (node.atom for node in nf.postorder(game.formulas))
        atoms = [atom for atom in dict.fromkeys(tests) if atom and atom.variable not in self.grid.axes]
        delayed = [atom for atom in atoms if atom.lookback]
        #: Whether neither side is favoured after all.
        self.exact = self.grid.is_exact and not delayed
        # An environment that keeps to a few values has only those for previous values.
        self._histories = [
            a for a in delayed if self._favours_system and game.outputs.isdisjoint(a.variables)
        ]
        stand_ins = {atom: _without_delays(atom) for atom in atoms if atom not in self._histories}
        self.groups: list[MoveGroup] = []
        self._meanings: dict[Atom, Formula] = {}
        self._add_groups(list(stand_ins.values()))
        self._meanings.update({atom: self._meanings[stand_in] for atom, stand_in in stand_ins.items()})
        self._meanings.update({atom: self._history(atom) for atom in self._histories})
        self.input_bits = [bit for group in self.groups for bit in group.input_bits]
        self.output_bits = [bit for group in self.groups for bit in group.output_bits]
        for number, axis in self.grid.axes.items():
            (self.output_bits if number in game.outputs else self.input_bits).extend(reversed(axis.bits))
        self.assumptions = [self.formula(each, not self._favours_system) for each in game.assumptions]
        self.guarantees = [self.formula(each, self._favours_system) for each in game.guarantees]

    def formula(self, formula: Formula, is_lenient: bool = True) -> Formula:
        """Return a formula over the game's atoms as one over the bits.

        A comparison that the grid leaves in doubt holds if `is_lenient`, and fails otherwise.
        """
        formula = with_countable_windows(formula)
        if self.grid.axes:
            formula = self.grid.may(formula) if is_lenient else self.grid.must(formula)
        return nf.rewrite(formula, self._over_bits)

    def values(self, true_bits: Collection[Variable]) -> dict[Variable, Value]:
        """Return what the game's variables hold at a step at which just these bits are set."""
        values: dict[Variable, Value] = {
            number: axis.value(true_bits.__contains__) for number, axis in self.grid.axes.items()
        }
        for group in self.groups:
            move = group.moves[_number(group.input_bits, true_bits, len(group.moves))]
            values |= {
                **move.inputs,
                **move.replies[_number(group.output_bits, true_bits, len(move.replies))],
            }
        return {each: values[each] for each in self.game.variables}

    def _over_bits(self, node: Formula) -> Formula:
        """Return the node, or for a literal of the game its meaning in bits."""
        if node.atom not in self._meanings:
            return node
        meaning = self._meanings[node.atom]
        return meaning if node.op is ops.ATOM else nf.negate(meaning)

    def _add_groups(self, atoms: list[Atom]) -> None:
        """Split the variables off the grid into groups, and give each atom its meaning in their bits."""
        tests: dict[Variable, list[Atom]] = {
            each: [] for each in self.game.variables if each not in self.grid.axes
        }
        for atom in atoms:
            for each in atom.variables:
                tests.setdefault(each, []).append(atom)
        for variables in components(tests, tests.__getitem__):
            own = list({atom: None for each in variables for atom in tests[each]})
            moves, input_tests, _ = self._moves(variables, own)
            input_bits = self._bits("in", len(moves))
            output_bits = self._bits("out", max(len(move.replies) for move in moves))
            group = MoveGroup(moves, input_tests, own, input_bits, output_bits)
            self.groups.append(group)
            for atom in dict.fromkeys([*own, *input_tests]):
                self._clock.check()
                self._meanings[atom] = _meaning(atom, group)

    def _moves(self, variables: list[Variable], atoms: list[Atom]) -> Moves:
        """Return the moves of one group.

        Where they would cost a favoured environment some choice, it sets the group's outputs too.
        """
        outputs = [
            each
            for each in variables
            if each in self.game.outputs or (self._favours_system and each not in self.game.variables)
        ]
        if len(variables) > 1 or any(atom.modulus for atom in atoms):
            moves = related_moves(variables, atoms, outputs, self._clock)
            self.exact = self.exact and moves.complete
            if moves.complete or self._favours_system:
                return moves
            return related_moves(variables, atoms, (), self._clock)
        (only,) = variables
        values = telling_values(only, atoms)
        if outputs:
            return Moves([Move({}, [{only: value} for value in values])], ())
        return Moves([Move({only: value}, [{}]) for value in self._with_jumps(only, values)], atoms)

    def _with_jumps(self, number: Variable, values: list[Any]) -> Iterable[Value]:
        """Return the values, and others far enough away to turn the comparisons with previous values."""
        jumps = [
            floor(max(atom.limit, -atom.limit)) + 1 for atom in self._histories if number in atom.variables
        ]
        further = [values[0] + sign * jump for jump in jumps for sign in (1, -1)]
        return dict.fromkeys([*values, *(value for value in further if admits(number, value))])

    def _bits(self, side: str, count: int) -> list[Variable]:
        """Return enough new bits to number `count` choices of the next group."""
        places = range((count - 1).bit_length())
        return [variable(f"{side} {len(self.groups)}.{place}", "bool", _BIT) for place in places]

    def _history(self, atom: Atom) -> Formula:
        """Return the cases of present and past moves in which an atom over inputs holds."""
        cases = []
        for readings in product(*map(self._readings, atom.summands)):
            self._clock.check()
            if atom_holds(atom, sum(term for term, _ in readings)):
                cases.append(nf.all_of(when for _, when in readings))
        return nf.any_of(cases)

    def _readings(self, summand: Summand) -> list[tuple[Any, Formula]]:
        """Return each value that an input's summand can have, with a formula for when it has it."""
        group = next(group for group in self.groups if summand.variable in group.moves[0].inputs)
        values: list[Any] = [move.inputs[summand.variable] for move in group.moves]
        readings = []
        for value in dict.fromkeys(values):
            now = _selected(group.input_bits, [TRUE if other == value else FALSE for other in values])
            readings.append((summand.factor * value, nf.stepped(ops.YESTERDAY, now, summand.delay)))
        return readings


def _without_delays(atom: Atom) -> Atom:
    """Return the atom with each previous value as a variable of its own, which the favoured side sets."""
    summands = [
        Summand(variable(f"{old.name} {delay}", old.kind, _PREVIOUS, old.minimum, old.maximum), 0, factor)
        if delay
        else Summand(old, 0, factor)
        for old, delay, factor in atom.summands
    ]
    return atom._replace(summands=tuple(summands))


def _meaning(atom: Atom, group: MoveGroup) -> Formula:
    """Return the formula over the group's bits that holds where their move and reply pass the atom."""

    def after(inputs: Mapping[Variable, Value], replies: Sequence[Mapping[Variable, Value]]) -> Formula:
        truths = [TRUE if passes(atom, {**inputs, **reply}) else FALSE for reply in replies]
        return _selected(group.output_bits, truths)

    return _selected(group.input_bits, [after(*move) for move in group.moves])


def _selected(bits: Sequence[Variable], options: list[Formula]) -> Formula:
    """Return a formula that is equal to the option whose number the bits hold."""
    options = options + options[-1:] * ((1 << len(bits)) - len(options))
    for bit in reversed(bits):
        test = nf.literal(Atom(bit))
        options = [
            low if low is high else nf.choose(test, high, low)
            for low, high in zip(options[::2], options[1::2], strict=True)
        ]
    return options[0]


def _number(bits: Sequence[Variable], true_bits: Collection[Variable], count: int) -> int:
    """Return the number that the bits hold, highest first, capped at `count - 1`."""
    return min(sum((bit in true_bits) << place for place, bit in enumerate(reversed(bits))), count - 1)
