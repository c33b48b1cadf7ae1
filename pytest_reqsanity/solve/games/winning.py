"""The positions from which the environment wins.

Both sides ask for some moves never to happen and for others to recur, so this is the fixpoint of Piterman,
Pnueli and Sa'ar, "Synthesis of Reactive(1) Designs", seen from the environment.

A broken guarantee counts only if the environment can go on keeping its assumptions for ever. So it is first
confined to the moves after which it can. Its winning set then grows by traps, in each of which it has a
strategy, whatever the outputs are. Once no trap adds a position, the system wins from all the rest.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from pytest_reqsanity.solve.native.bdd import Bdd

from .arena import Arena

#: From a set of moves to the positions where one of them can be brought about.
Control = Callable[[Bdd], Bdd]


class Ring(NamedTuple):
    """One layer of an attractor: positions, and the moves that lead nearer the target from there."""

    positions: Bdd
    moves: Bdd


class Trap(NamedTuple):
    """Positions from which the environment gains something, or else keeps meeting its goals."""

    positions: Bdd
    #: The moves that gain.
    gain: Bdd
    #: For each goal, ever larger rings around it.
    approaches: list[list[Ring]]


class WinningRegion:
    """The fixpoints of the GR(1) game on an arena, from the environment's side.

    Those that take a `control` serve two ends: with `forced` the environment plays against the system, and
    with `possible` the two play together.
    """

    def __init__(self, arena: Arena) -> None:
        self.arena = arena
        #: What the environment must keep doing. With nothing assumed, any move will do.
        self.duties = arena.assumed.goals or [arena.true]
        #: The moves after which the environment can keep its assumptions, whatever the system does.
        self.keeping = self.lasting(~arena.assumed.broken, self.duties, self.forced)

    def forced(self, moves: Bdd) -> Bdd:
        """Return the positions at which some inputs bring about one of the moves, with any outputs."""
        return moves.forall(self.arena.outputs).exists(self.arena.inputs)

    def possible(self, moves: Bdd) -> Bdd:
        """Return the positions at which some inputs and outputs make one of the moves."""
        return moves.exists(self.arena.outputs & self.arena.inputs)

    def has_start(self, positions: Bdd) -> bool:
        """Return whether the arena's start is among the positions."""
        return (positions & self.arena.start).satisfiable()

    def lasting(self, allowed: Bdd, goals: Sequence[Bdd], control: Control) -> Bdd:
        """Return the allowed moves after which allowed moves can meet each goal again and again."""
        return allowed & self.arena.into(self._trap(self.arena.false, allowed, goals, control).positions)

    def rings(self, target: Bdd, allowed: Bdd, control: Control) -> Iterator[Ring]:
        """Yield the target's attractor, ring by ring.

        The first has the positions at which `control` brings about a target move. Each further one adds those
        that are an allowed move away from the ring before.
        """
        reached, moves = self.arena.false, target
        # Invariant: from `reached`, a target move takes at most as many moves as there were rings, and
        # `moves` are the target and the allowed moves into `reached`. The set only grows, so the loop ends.
        while (positions := reached | control(moves)) != reached:
            yield Ring(positions, moves)
            reached, moves = positions, target | (allowed & self.arena.into(positions))

    def traps(self) -> Iterator[Trap]:
        """Yield winning sets, until together they hold the start or all that the environment can win.

        In each, the environment breaks a guarantee, reaches an earlier set, or starves one goal.
        """
        arena = self.arena
        won, starving, idle = arena.false, 0, 0
        # Invariant: the environment wins from all of `won`, which each trap enlarges. `idle` counts the goals
        # that were starved since it last grew; once that is all of them, it is the whole winning region.
        while not self.has_start(won):
            gain = self.keeping & (arena.guaranteed.broken | arena.into(won))
            trap = Trap(self.forced(gain), gain, [])
            while not (trap.positions & ~won).satisfiable():
                if idle == len(arena.guaranteed.goals):
                    return
                allowed = self.keeping & ~arena.guaranteed.goals[starving]
                trap = self._trap(gain, allowed, self.duties, self.forced)
                starving, idle = (starving + 1) % len(arena.guaranteed.goals), idle + 1
            won, idle = won | trap.positions, 0
            yield trap

    def environment_wins(self) -> bool:
        """Return whether the environment wins from the start."""
        return any(self.has_start(trap.positions) for trap in self.traps())

    def system_can_break_assumptions(self) -> bool:
        """Return whether some inputs leave it to the system whether the assumptions can be kept."""
        arena = self.arena
        viable = self.lasting(~arena.assumed.broken, self.duties, self.possible)
        exposed = viable & (~self.keeping).exists(arena.outputs)
        return any(self.has_start(ring.positions) for ring in self.rings(exposed, viable, self.possible))

    def _trap(self, gain: Bdd, allowed: Bdd, goals: Sequence[Bdd], control: Control) -> Trap:
        """Return the largest trap in which allowed moves reach a `gain`, or meet each goal for ever."""
        positions = self.arena.true
        # Invariant: `positions` contains that trap. Each round drops the positions from which neither a gain
        # nor some goal can be reached within the set, so the loop ends at the greatest fixpoint.
        while True:
            staying = allowed & self.arena.into(positions)
            approaches = [list(self.rings(gain | (staying & goal), staying, control)) for goal in goals]
            kept = positions & self.arena.all_of(
                rings[-1].positions if rings else self.arena.false for rings in approaches
            )
            if kept == positions:
                return Trap(positions, gain, approaches)
            positions = kept
