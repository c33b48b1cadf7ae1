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

from pytest_reqsanity.logic.normal.atoms import at_most
from pytest_reqsanity.logic.normal.domains import resting_value
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.native.bdd import Bdd

from .conditions import Conditions
from .game import Clash, Counterplay, Step
from .winning import Ring, WinningRegion


class Counterstrategy:
    def __init__(self, winning: WinningRegion) -> None:
        self._winning = winning
        arena = self._arena = winning.arena
        self._encoding = arena.encoding
        self._conditions = Conditions(arena)
        self._breaking = winning.keeping & arena.guaranteed.broken
        self._plain_inputs = self._plainness(self._encoding.input_bits)
        self._plain_outputs = self._plainness(self._encoding.output_bits)

    def counterplay(self) -> Counterplay:
        """The environment must win the game."""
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
        rings = []
        for ring in self._winning.rings(target, self._winning.keeping, self._winning.forced):
            rings.append(ring)
            if _holds(rings, position):
                break
        return rings

    def _fixed_inputs(self, rings: list[Ring], viable: Bdd, general: bool) -> Counterplay | None:
        """Inputs that lead to the dead end from all the positions that any outputs can reach."""
        arena = self._arena
        positions, steps, shown = arena.start, [], []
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

    def _run(self, sequence: list[Bdd], viable: Bdd) -> Clash | None:
        """The clash of a system that stays viable up to the last of the inputs."""
        arena = self._arena
        reached = arena.start
        for inputs in sequence[:-1]:
            reached = arena.after(reached & inputs & viable)
        # Some system gets this far, or fewer steps would have done.
        return self._clash(_narrowed(reached, (~bit for bit in arena.register_bits)), sequence[-1])

    def _reacting(self, rings: list[Ring]) -> Counterplay:
        position, steps = self._arena.start, []
        while True:
            rank = _rank(rings, position)
            inputs = self._plainest_inputs(self._forcing(position, rings[rank].moves))
            move = self._stalling(position & inputs, rings)
            steps.append(self._step(move))
            if not rank:
                return Counterplay(tuple(steps), clash=self._clash(position, inputs))
            position = self._arena.after(move)

    def _stalling(self, moves: Bdd, rings: Sequence[Ring]) -> Bdd:
        """The move that stays furthest from the rings' target."""
        rank = bisect_left(rings, True, key=lambda ring: _within(moves, ring.moves))
        return self._reply(moves, [~rings[rank - 1].moves if rank else ~self._arena.guaranteed.broken])

    def _clash(self, position: Bdd, inputs: Bdd) -> Clash | None:
        """Plays on from a dead end's last inputs. None if the system can put off failure for ever."""
        arena, delay = self._arena, 0
        rings = self._rings_around(self._breaking, arena.false)
        while (obedient := position & inputs & ~arena.guaranteed.broken).satisfiable():
            position = arena.after(self._stalling(obedient, rings))
            if not _holds(rings, position):
                return None
            inputs = self._plainest_inputs(self._forcing(position, rings[_rank(rings, position)].moves))
            delay += 1
        return Clash(delay, self._conditions.demands(position, inputs))

    def _endless(self, dead_ends: list[Ring], viable: Bdd) -> Counterplay:
        """The environment's strategy against a system that avoids dead ends and serves what it can."""
        arena, duties = self._arena, self._winning.duties
        traps = list(self._winning.traps())
        safe = viable & ~arena.into(dead_ends[-1].positions) if dead_ends else viable
        position, duty = arena.start, 0
        steps: list[Step] = []
        seen: dict[tuple[Bdd, int], int] = {}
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
        """The inputs that bring about one of the moves, from all the positions and with any outputs."""
        return positions.imp(moves).forall(self._arena.registers & self._arena.outputs)

    def _plainness(self, bits: Sequence[Variable]) -> list[Bdd]:
        """Wishes for low bits. An axis may start far below zero, so first for no less than at rest."""
        numbers = [number for number, axis in self._encoding.grid.axes.items() if set(axis.bits) <= set(bits)]
        from_rest = [at_most({(number, 0): -1}, -Fraction(resting_value(number))) for number in numbers]
        return [
            *(self._conditions.moves([each]) for each in from_rest),
            *(~self._arena.bit(bit) for bit in bits),
        ]

    def _plainest_inputs(self, inputs: Bdd) -> Bdd:
        return _narrowed(inputs, self._plain_inputs)

    def _reply(self, moves: Bdd, wishes: Sequence[Bdd]) -> Bdd:
        return _narrowed(moves, [*wishes, *self._plain_outputs])

    def _step(self, move: Bdd) -> Step:
        bits = [*self._encoding.input_bits, *self._encoding.output_bits]
        return Step(self._encoding.values({bit for bit in bits if _within(move, self._arena.bit(bit))}))


def _narrowed(choices: Bdd, wishes: Iterable[Bdd]) -> Bdd:
    """The choices that grant each wish in turn, where any do."""
    for wish in wishes:
        if (granted := choices & wish).satisfiable():
            choices = granted
    return choices


def _within(some: Bdd, others: Bdd) -> bool:
    return some.imp(others).valid()


def _holds(rings: Sequence[Ring], position: Bdd) -> bool:
    return bool(rings) and (rings[-1].positions & position).satisfiable()


def _rank(rings: Sequence[Ring], position: Bdd) -> int:
    return bisect_left(rings, True, key=lambda ring: _within(position, ring.positions))
