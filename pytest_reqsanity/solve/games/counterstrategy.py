"""How the environment wins: the shortest way to a dead end, or else an endless play.

The environment follows the rings of its winning region inward, so each play is one of a winning strategy.
The system puts off failure for as long as it can, so that the play shows the real obstacle. Inputs are said
to defeat every system only if they were checked against all the positions that any outputs reach.

Every choice takes the plainest values that will do, so a play depends on its game alone.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from fractions import Fraction

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal.atoms import at_most
from pytest_reqsanity.logic.normal.domains import resting_value, tightness
from pytest_reqsanity.logic.normal.formula import Atom, Formula
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.native.bdd import Bdd
from pytest_reqsanity.solve.subsets import fewest

from .arena import Arena
from .game import Condition, Counterplay, Demand, FinalClash, Step
from .winning import Ring, WinningRegion


class Counterstrategy:
    """The environment's winning strategy in a solved game, from which one play is drawn.

    A move is *viable* if the players together can still meet both sides' formulas after it. A *dead end* is a
    move that is not, though the environment can keep its assumptions. A position's *rank* is the number of
    the innermost ring that holds it.
    """

    def __init__(self, winning: WinningRegion) -> None:
        self._winning = winning
        arena = self._arena = winning.arena
        self._encoding = arena.encoding
        self._conditions = Conditions(arena)
        self._breaking = winning.keeping & arena.guaranteed.broken
        self._plain_inputs = self._plainness(self._encoding.input_bits)
        self._plain_outputs = self._plainness(self._encoding.output_bits)

    def counterplay(self) -> Counterplay:
        """Return the play that best shows why the system loses. The environment must win the game.

        The simplest kind that exists is chosen: conditions on the inputs that force a dead end, then fixed
        inputs that do, then inputs that answer the outputs, and last an endless play.
        """
        arena, winning = self._arena, self._winning
        unbroken = ~(arena.assumed.broken | arena.guaranteed.broken)
        viable = winning.lasting(unbroken, [*winning.duties, *arena.guaranteed.goals], winning.possible)
        rings = self._rings_around(winning.keeping & ~viable, arena.start)
        if not _holds(rings, arena.start):
            return self._endless(rings, viable)
        return (
            self._fixed_inputs(rings, viable, general=True)
            or self._fixed_inputs(rings, viable, general=False)
            or self._reacting(rings)
        )

    def _rings_around(self, target: Bdd, position: Bdd) -> list[Ring]:
        """Return the rings that force a `target` move, out to the first that holds `position`."""
        rings = []
        for ring in self._winning.rings(target, self._winning.keeping, self._winning.forced):
            rings.append(ring)
            if _holds(rings, position):
                break
        return rings

    def _fixed_inputs(self, rings: list[Ring], viable: Bdd, general: bool) -> Counterplay | None:
        """Return inputs that force a dead end whatever the outputs are, or None if none were found.

        If `general`, each step's condition is as weak as it can be, and the later steps allow for all the
        inputs that meet it. The choice at each step is greedy.
        """
        arena = self._arena
        positions, steps, shown = arena.start, [], []
        # Invariant: `positions` are all that viable outputs reach after the steps so far, and lie in `ring`.
        for ring in reversed(rings):
            good = self._forcing(positions, ring.moves)
            if not good.satisfiable():
                return None
            inputs = self._plainest_inputs(good)
            condition = self._conditions.on_inputs(inputs, good if general else inputs)
            steps.append(self._step(inputs)._replace(condition=condition))
            shown.append(inputs)
            played = good & self._conditions.moves(condition) if general else inputs
            positions = arena.after(positions & played & viable)
        return Counterplay(
            tuple(steps), reacts=False, general=self._encoding.exact, clash=self._run(shown, viable)
        )

    def _run(self, sequence: list[Bdd], viable: Bdd) -> FinalClash | None:
        """Return the clash of a system that stays viable up to the last of the inputs."""
        arena = self._arena
        reached = arena.start
        for inputs in sequence[:-1]:
            reached = arena.after(reached & inputs & viable)
        # Some system gets this far, or fewer steps would have done.
        return self._clash(_narrowed(reached, (~bit for bit in arena.register_bits)), sequence[-1])

    def _reacting(self, rings: list[Ring]) -> Counterplay:
        """Return a play to a dead end, in which the inputs answer the outputs of a system that stalls."""
        position, steps = self._arena.start, []
        # Invariant: `position` lies in the rings. Its rank falls at each step, so the loop ends.
        while True:
            rank = _rank(rings, position)
            inputs = self._plainest_inputs(self._forcing(position, rings[rank].moves))
            move = self._stalling(position & inputs, rings)
            steps.append(self._step(move))
            if not rank:
                return Counterplay(tuple(steps), clash=self._clash(position, inputs))
            position = self._arena.after(move)

    def _stalling(self, moves: Bdd, rings: Sequence[Ring]) -> Bdd:
        """Return the one of these moves that stays furthest from the rings' target."""
        rank = bisect_left(rings, True, key=lambda ring: _within(moves, ring.moves))
        return self._reply(moves, [~rings[rank - 1].moves if rank else ~self._arena.guaranteed.broken])

    def _clash(self, position: Bdd, inputs: Bdd) -> FinalClash | None:
        """Play on from a dead end's last inputs until no outputs obey, and return that clash.

        Return None if the system can put off failure for ever.
        """
        arena, delay = self._arena, 0
        rings = self._rings_around(self._breaking, arena.false)
        # Invariant: the system has obeyed for `delay` steps. From the second round on, the inputs force a
        # lower rank, so the loop ends.
        while (obedient := position & inputs & ~arena.guaranteed.broken).satisfiable():
            position = arena.after(self._stalling(obedient, rings))
            if not _holds(rings, position):
                return None
            inputs = self._plainest_inputs(self._forcing(position, rings[_rank(rings, position)].moves))
            delay += 1
        return FinalClash(delay, self._conditions.demands(position, inputs))

    def _endless(self, dead_ends: list[Ring], viable: Bdd) -> Counterplay:
        """Return a looping play against a system that avoids dead ends and serves what goals it can."""
        arena, duties = self._arena, self._winning.duties
        traps = list(self._winning.traps())
        safe = viable & ~arena.into(dead_ends[-1].positions) if dead_ends else viable
        position, duty = arena.start, 0
        steps: list[Step] = []
        seen: dict[tuple[Bdd, int], int] = {}
        # Invariant: the environment wins from `position`, and is heading for the goal number `duty` of its
        # assumptions. A step depends on that pair alone, so the first pair to come again closes the loop.
        while (position, duty) not in seen:
            seen[position, duty] = len(steps)
            trap = next(trap for trap in traps if _within(position, trap.positions))
            rings = trap.approaches[duty] if trap.approaches else [Ring(trap.positions, trap.gain)]
            good = self._forcing(position, rings[_rank(rings, position)].moves)
            inputs = self._plainest_inputs(good)
            move = self._reply(position & inputs, [safe, ~trap.gain, *arena.guaranteed.goals])
            steps.append(self._step(move)._replace(condition=self._conditions.on_inputs(inputs, good)))
            position, duty = arena.after(move), (duty + _within(move, duties[duty])) % len(duties)
        return Counterplay(tuple(steps), seen[position, duty])

    def _forcing(self, positions: Bdd, moves: Bdd) -> Bdd:
        """Return the inputs that bring about one of the moves from all the positions, with any outputs."""
        return positions.imp(moves).forall(self._arena.registers & self._arena.outputs)

    def _plainness(self, bits: Sequence[Variable]) -> list[Bdd]:
        """Return the wishes that make these bits plain, the most important first.

        They are for low bits. But an axis may start far below zero, so they are first for numbers no less
        than at rest.
        """
        numbers = [number for number, axis in self._encoding.grid.axes.items() if set(axis.bits) <= set(bits)]
        from_rest = [at_most({(number, 0): -1}, -Fraction(resting_value(number))) for number in numbers]
        return [
            *(self._conditions.moves([each]) for each in from_rest),
            *(~self._arena.bit(bit) for bit in bits),
        ]

    def _plainest_inputs(self, inputs: Bdd) -> Bdd:
        """Return one setting of the input bits from this set."""
        return _narrowed(inputs, self._plain_inputs)

    def _reply(self, moves: Bdd, wishes: Sequence[Bdd]) -> Bdd:
        """Return the move that best grants the wishes, of moves that differ only in their outputs."""
        return _narrowed(moves, [*wishes, *self._plain_outputs])

    def _step(self, move: Bdd) -> Step:
        """Return one move as values of the game's variables."""
        bits = [*self._encoding.input_bits, *self._encoding.output_bits]
        return Step(self._encoding.values({bit for bit in bits if _within(move, self._arena.bit(bit))}))


def _narrowed(choices: Bdd, wishes: Iterable[Bdd]) -> Bdd:
    """Return the choices that grant each wish in turn, passing over a wish that none of those left grants."""
    for wish in wishes:
        if (granted := choices & wish).satisfiable():
            choices = granted
    return choices


def _within(some: Bdd, others: Bdd) -> bool:
    """Return whether `some` is a subset of `others`."""
    return some.imp(others).valid()


def _holds(rings: Sequence[Ring], position: Bdd) -> bool:
    """Return whether the position lies in one of the rings."""
    return bool(rings) and (rings[-1].positions & position).satisfiable()


def _rank(rings: Sequence[Ring], position: Bdd) -> int:
    """Return the number of the innermost ring that holds the position."""
    return bisect_left(rings, True, key=lambda ring: _within(position, ring.positions))


class Conditions:
    """Translates between an arena's sets of moves, and conjunctions of the specification's own literals."""

    def __init__(self, arena: Arena) -> None:
        self._arena, self._encoding = arena, arena.encoding

    def moves(self, condition: Iterable[Formula]) -> Bdd:
        """Return the moves in which all the condition's literals hold."""
        return self._arena.all_of(self._arena.truth(self._encoding.formula(test)) for test in condition)

    def on_inputs(self, inputs: Bdd, good: Bdd) -> Condition:
        """Return a minimal condition that is true of `inputs`, and that only `good` inputs meet.

        `inputs` is one setting of the input bits. Inputs that no literal tells apart from it count as good.
        """
        facts = [fact for group in self._encoding.groups for fact in self._facts(group.input_tests, inputs)]
        facts = self._values_on_axes(inputs) + facts
        allowed = good | self.moves(facts)
        return fewest(facts, lambda rest: self.moves(rest).imp(allowed).valid())

    def demands(self, position: Bdd, inputs: Bdd) -> tuple[Demand, ...]:
        """Return a minimal set of obligations that no outputs meet together after these inputs.

        Each comes with what it needs of the outputs, if the tests of one group of variables show the clash.
        """
        arena = self._arena
        given = arena.registers & arena.inputs
        needs = [
            (guarantee, inputs & arena.diagrams.and_exists(position & inputs, ~threat, given))
            for guarantee, threat in arena.guaranteed.threats
        ]
        clashing = fewest(needs, lambda rest: not arena.all_of(need for _, need in rest).satisfiable())
        if len(clashing) > 1:
            for group in self._encoding.groups:
                demands = [self._demand(*each, group.atoms, inputs) for each in clashing]
                if not (inputs & arena.all_of(self.moves(each.condition) for each in demands)).satisfiable():
                    return tuple(demands)
        return tuple(Demand(guarantee, ()) for guarantee, _ in clashing)

    def _values_on_axes(self, inputs: Bdd) -> list[Formula]:
        """Return the value of each input that is on the grid, as its two bounds."""
        facts = []
        for number, axis in self._encoding.grid.axes.items():
            if number not in self._encoding.game.outputs:
                value = axis.value(lambda bit: inputs.imp(self._arena.bit(bit)).valid())
                facts += [at_most({(number, 0): sign}, sign * value) for sign in (1, -1)]
        return [fact for fact in facts if fact.atom]

    def _demand(self, guarantee: int, need: Bdd, atoms: Sequence[Atom], inputs: Bdd) -> Demand:
        """Return what a guarantee asks of `atoms`, given the moves that meet its `need`."""
        own = {node.atom for node in self._encoding.game.guarantees[guarantee].outline.nodes}
        facts = self._facts([atom for atom in atoms if atom in own], need)
        implied = inputs & self.moves(facts)
        return Demand(guarantee, fewest(facts, lambda rest: inputs & self.moves(rest) == implied))

    def _facts(self, atoms: Iterable[Atom], moves: Bdd) -> list[Formula]:
        """Return the literals of these atoms that hold in all the moves, the least worth saying first."""
        tests = [nf.literal(atom) for atom in sorted(atoms, key=tightness)]
        candidates = [*map(nf.negate, reversed(tests)), *tests]
        return [fact for fact in candidates if moves.imp(self.moves([fact])).valid()]
