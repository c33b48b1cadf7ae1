"""Settling a large set of requirements by small games.

Take some outputs and the block of all requirements that depend on them. If a system that sets only
those outputs meets the block whatever every other variable does, it can be put beside any system for
the rest. The block is then in no minimal unrealizable set, and is peeled off, which may free others.
A block that cannot be peeled grows, until it is a whole part and its game is the real one.
"""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heappop, heappush
from typing import NamedTuple

from pytest_reqsanity.solve.games.game import Game
from pytest_reqsanity.solve.games.oracle import GameOracle
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.solve.subsets import members

from .dependencies import Structure

#: A block of more requirements grows straight into its whole part.
LARGEST_BLOCK = 48
#: For a game that can only save work.
ATTEMPT_SECONDS = 1.0


class _Attempt(NamedTuple):
    #: Attempts are made in this order.
    cost: int
    levers: int
    #: Whether the system gets all the block's levers, to learn if the block is unrealizable as it is.
    in_earnest: bool
    block: int


class Peeling:
    def __init__(self, structure: Structure, games: GameOracle, subset: int) -> None:
        self._structure, self._games = structure, games
        #: What has not been peeled off. It is realizable exactly if the subset is.
        self.rest = subset
        #: Why the last whole part that had no verdict had none.
        self.obstacle: UndecidedError | None = None
        self._queue: list[_Attempt] = []
        self._queued: set[_Attempt] = set()
        self._lost: list[int] = []
        self._hard: list[int] = []
        self._seed(subset)

    def unrealizable_blocks(self, clock: Clock, quick: bool = False) -> Iterator[int]:
        """Peels off what it can, the smallest first. If `quick`, large and slow games are left out."""
        while self._queue:
            clock.check()
            _, levers, in_earnest, block = heappop(self._queue)
            if block & ~self.rest:
                self._push(levers)
                continue
            if (quick and block.bit_count() > LARGEST_BLOCK) or _includes_any(block, self._lost):
                continue
            is_whole = levers == self._structure.levers_of(block)
            game = self._structure.game(block, None if in_earnest else levers)
            realizable = self._play(
                game, block, is_whole, clock if is_whole and not quick else clock.slice(ATTEMPT_SECONDS)
            )
            if in_earnest or is_whole:
                if realizable is False:
                    self._lost.append(block)
                    yield block
            elif not realizable:
                # Most blocks are peeled later as part of a larger one, so this can wait a little.
                self._add(_Attempt(2 * block.bit_count() + 12, levers, True, block))
                self._push(self._grown(levers, block))
            if realizable and not in_earnest:
                self.rest &= ~block
                self._seed(block)

    def _play(self, game: Game, block: int, is_whole: bool, clock: Clock) -> bool | None:
        if not is_whole and _includes_any(block, self._hard):
            return None
        try:
            return self._games.is_realizable(game, clock)
        except UndecidedError as error:
            self._hard.append(block)
            if is_whole:
                self.obstacle = error
            return None

    def _seed(self, subset: int) -> None:
        for lever in members(self._structure.levers_of(subset)):
            self._push(1 << lever)

    def _push(self, levers: int) -> None:
        """Queues the levers' block, with every lever that nothing outside the block depends on."""
        structure = self._structure
        block = structure.users(levers) & self.rest
        if block:
            others = self.rest & ~block
            nearby = members(structure.levers_of(block))
            own = sum(1 << lever for lever in nearby if not structure.levers[lever].users & others)
            self._add(_Attempt(block.bit_count(), own, False, block))

    def _add(self, attempt: _Attempt) -> None:
        if attempt not in self._queued:
            self._queued.add(attempt)
            heappush(self._queue, attempt)

    def _grown(self, levers: int, block: int) -> int:
        """With the neighbours that bring the fewest further requirements, till it is a quarter larger."""
        structure, size = self._structure, block.bit_count()
        if size >= LARGEST_BLOCK:
            return structure.levers_of(next(part for part in structure.parts(self.rest) if part & block))
        while block.bit_count() <= size * 1.25 and (nearby := structure.levers_of(block) & ~levers):
            others = self.rest & ~block
            lever = min(members(nearby), key=lambda n: (structure.levers[n].users & others).bit_count())
            levers |= 1 << lever
            block |= structure.levers[lever].users & others
        return levers


def _includes_any(block: int, subsets: list[int]) -> bool:
    return any(not subset & ~block for subset in subsets)
