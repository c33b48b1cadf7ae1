"""Can the system make an assumption fail, and so escape its requirements? This runs in the child process.

It can if some inputs that the environment could still keep its assumptions after leave it to the
outputs whether it can. This is well-separation (Maoz and Ringert, "On Well-Separation of GR(1)
Specifications"). A "no" lets a pass go without a warning, so both answers must be proved.
"""

from __future__ import annotations

from collections.abc import Sequence

from pytest_reqsanity.logic.normal.formula import Atom
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.grid import Grid
from pytest_reqsanity.solve.native.bdd import Bdd, diagrams_for
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError

from .arena import Arena
from .encoding import INEXACT, Encoding
from .game import Game, Player
from .moves import Moves, related_moves
from .obligations import is_exact
from .parity import require_spot, system_can_break_assumptions
from .winning import WinningRegion


def can_break_assumptions(game: Game, seconds: float) -> bool:
    """Return whether, after some inputs, the system can force the game's assumptions to fail.

    Raise UndecidedError if neither answer is proved.
    """
    if not game.outputs:
        return False
    clock = Clock(seconds)
    on_grid = Grid(game.formulas, is_blurred=lambda number: False).is_exact
    encoding = Encoding(game, favours=Player.SYSTEM, clock=clock, on_grid=on_grid)
    fits_diagrams = all(map(is_exact, encoding.assumptions))
    if encoding.exact and not fits_diagrams:
        require_spot()
        return system_can_break_assumptions(encoding)
    with diagrams_for(clock) as diagrams:
        if encoding.exact:
            arena = Arena(encoding, encoding.assumptions, [], diagrams, clock)
            return WinningRegion(arena).system_can_break_assumptions()
        hostile = _HostilePast(game, clock)
        if all(map(is_exact, hostile.assumptions)):
            arena = Arena(hostile, hostile.assumptions, [], diagrams, clock)
            if not _AgainstThePast(arena, hostile.past_bits).system_can_break_assumptions():
                return False
    raise UndecidedError(INEXACT)


class _HostilePast(Encoding):
    """An encoding in which, before each step, an opponent of the environment picks the previous values.

    Every real history is among its choices. So more positions seem reachable than are, and fewer seem safe
    for the environment: if the system has no hold even here, it has none.
    """

    def __init__(self, game: Game, clock: Clock) -> None:
        self._past_groups: list[int] = []
        super().__init__(game, favours=Player.ENVIRONMENT, clock=clock)
        # In such a group the past moves first, and the environment replies.
        groups = [self.groups[number] for number in self._past_groups]
        self.past_bits = [bit for group in groups for bit in group.input_bits]
        replies = [bit for group in groups for bit in group.output_bits]
        self.input_bits = [bit for bit in self.input_bits if bit not in self.past_bits] + replies
        self.output_bits = [bit for bit in self.output_bits if bit not in replies]

    def _moves(self, variables: list[Variable], atoms: list[Atom]) -> Moves:
        """Return one group's moves, and note the group if the past moves in it.

        Raise UndecidedError unless they are complete.
        """
        present = [each for each in variables if each in self.game.variables]
        if len(variables) == 1:
            return super()._moves(variables, atoms)
        repliers = [each for each in present if each in self.game.outputs]
        if len(present) < len(variables):
            if repliers:  # That would take three players in one group.
                raise UndecidedError(INEXACT)
            repliers = present
            self._past_groups.append(len(self.groups))
        moves = related_moves(variables, atoms, repliers, self._clock)
        if not moves.complete:
            raise UndecidedError(INEXACT)
        return moves


class _AgainstThePast(WinningRegion):
    """The winning region under a `_HostilePast`: what is forced must be so for all previous values."""

    def __init__(self, arena: Arena, past_bits: Sequence[Variable]) -> None:
        self._past = arena.all_of(map(arena.bit, past_bits))
        super().__init__(arena)

    def forced(self, moves: Bdd) -> Bdd:
        return super().forced(moves).forall(self._past)

    def possible(self, moves: Bdd) -> Bdd:
        return super().possible(moves).exists(self._past)
