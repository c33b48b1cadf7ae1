"""Settling a large set of requirements by small games.

Take some outputs and the block of all requirements that depend on them. If a system that sets only
those outputs meets the block whatever every other variable does, it can be put beside any system for
the rest. The block is then in no minimal unrealizable set, and is peeled off, which may free others.
A block that cannot be peeled grows, until it is a whole part and its game is the real one.

This refines the split into parts that share no output (Finkbeiner, Geier and Passing, "Specification
Decomposition for Reactive Synthesis"), since a block may read outputs that others set.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple, TypeAlias

from pytest_reqsanity.solve.games.game import Game
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.solve.subsets import members

from .dependencies import Dependencies

#: A block of more requirements grows straight into its whole part.
LARGEST_BLOCK = 48
#: For a game that can only save work.
ATTEMPT_SECONDS = 0.6


class _PeelAttempt(NamedTuple):
    """A game to play: a block of requirements, for a system that sets these groups of outputs."""

    #: Attempts are made in this order.
    cost: int
    groups: int
    #: Whether the system gets all the block's groups, to learn if the block is unrealizable as it is.
    with_all_outputs: bool
    block: int


class ShortcutProof(NamedTuple):
    """What is proved of a whole part, without playing its game."""

    is_realizable: bool
    unrealizable_blocks: list[int]


Shortcut: TypeAlias = Callable[[Dependencies, int, Clock], ShortcutProof]


class Peeling:
    """The settling of one subset of the requirements.

    What is peeled off is in no minimal unrealizable set.
    """

    def __init__(self, dependencies: Dependencies, subset: int, shortcuts: Sequence[Shortcut] = ()) -> None:
        """Queue the subset's blocks. The shortcuts are tried once on each part with a large or a hard one."""
        self._shortcuts = shortcuts
        self._tried_whole = 0
        #: Groups with large blocks. Each small one that is peeled off changes those, so they wait their turn.
        self._postponed: dict[int, None] = {}
        self._dependencies = dependencies
        #: What has not been peeled off. It is realizable exactly if the subset is.
        self.rest = subset
        #: Why the last whole part that had no verdict had none.
        self.obstacle: UndecidedError | None = None
        self._queue: list[_PeelAttempt] = []
        self._queued: set[_PeelAttempt] = set()
        self._lost: list[int] = []
        self._hard: list[int] = []
        self._seed(subset)

    def unrealizable_blocks(self, clock: Clock, quick: bool = False) -> Iterator[int]:
        """Peel off what can be, the smallest first, and yield each block that is proved unrealizable.

        If `quick`, large and slow games are left out. Raises OutOfTimeError when the clock runs out.
        """
        # Invariant: `rest` is realizable exactly if the subset is. No attempt is queued twice, so it ends.
        while self._has_attempts():
            clock.check()
            _, groups, with_all_outputs, block = heappop(self._queue)
            if block & ~self.rest:
                self._push(groups)
                continue
            if block.bit_count() > LARGEST_BLOCK // 2:
                yield from self._take_shortcuts(block, clock)
                if block & ~self.rest:
                    continue
            if (quick and block.bit_count() > LARGEST_BLOCK) or _includes_any(block, self._lost):
                continue
            is_whole = groups == self._dependencies.groups_of(block)
            game = self._dependencies.game(block, None if with_all_outputs else groups)
            is_won = self._play(
                game, block, is_whole, clock if is_whole and not quick else clock.slice(ATTEMPT_SECONDS)
            )
            if is_won is None:
                yield from self._take_shortcuts(block, clock)
            if with_all_outputs or is_whole:
                if is_won is False:
                    self._lost.append(block)
                    yield block
            elif not is_won:
                # Most blocks are peeled later as part of a larger one, so this can wait a little.
                self._add(_PeelAttempt(2 * block.bit_count() + 12, groups, True, block))
                self._push(self._grown(groups, block))
            if is_won and not with_all_outputs:
                self.rest &= ~block
                self._seed(block)

    def _has_attempts(self) -> bool:
        """Return whether an attempt is queued, after queueing the postponed ones if no small one is left."""
        if not self._queue or self._queue[0].cost > LARGEST_BLOCK:
            postponed, self._postponed = self._postponed, {}
            for groups in postponed:
                self._push(groups, may_wait=False)
        return bool(self._queue)

    def _take_shortcuts(self, block: int, clock: Clock) -> list[int]:
        """Try the shortcuts on the block's part, and return the unrealizable blocks that they find.

        A part that they prove realizable is peeled off whole.
        """
        if not self._shortcuts or not block & ~self._tried_whole:
            return []
        part = self._part_around(block)
        self._tried_whole |= part
        for shortcut in self._shortcuts:
            found = shortcut(self._dependencies, part, clock.slice(clock.remaining / 3))
            if found.is_realizable:
                self.rest &= ~part
            if found.is_realizable or found.unrealizable_blocks:
                self._lost += found.unrealizable_blocks
                return found.unrealizable_blocks
        return []

    def _part_around(self, block: int) -> int:
        return next(part for part in self._dependencies.parts(self.rest) if part & block)

    def _play(self, game: Game, block: int, is_whole: bool, clock: Clock) -> bool | None:
        """Return whether the system wins the game, or None if that is not known.

        A block that holds a hard one is played only if it is a whole part.
        """
        if not is_whole and _includes_any(block, self._hard):
            return None
        try:
            return self._dependencies.games.is_realizable(game, clock)
        except UndecidedError as error:
            self._hard.append(block)
            if is_whole:
                self.obstacle = error
            return None

    def _seed(self, subset: int) -> None:
        """Queue an attempt for each group that the subset depends on."""
        for group in members(self._dependencies.groups_of(subset)):
            self._push(1 << group)

    def _push(self, groups: int, may_wait: bool = True) -> None:
        """Queue the groups' block, with every group that nothing outside the block depends on."""
        dependencies = self._dependencies
        block = dependencies.users(groups) & self.rest
        if may_wait and block.bit_count() > LARGEST_BLOCK:
            self._postponed[groups] = None
        elif block:
            others = self.rest & ~block
            nearby = members(dependencies.groups_of(block))
            own = sum(1 << group for group in nearby if not dependencies.groups[group].users & others)
            self._add(_PeelAttempt(block.bit_count(), own, False, block))

    def _add(self, attempt: _PeelAttempt) -> None:
        if attempt not in self._queued:
            self._queued.add(attempt)
            heappush(self._queue, attempt)

    def _grown(self, groups: int, block: int) -> int:
        """Return the groups with the cheapest neighbours added, until their block is a quarter larger.

        The cheapest brings the fewest further requirements. A block that is large already gets its whole
        part.
        """
        dependencies, size = self._dependencies, block.bit_count()
        if size >= LARGEST_BLOCK:
            return dependencies.groups_of(self._part_around(block))
        while block.bit_count() <= size * 1.25 and (nearby := dependencies.groups_of(block) & ~groups):
            others = self.rest & ~block
            group = min(members(nearby), key=lambda n: (dependencies.groups[n].users & others).bit_count())
            if (dependencies.groups[group].users & others).bit_count() > LARGEST_BLOCK:
                return 1 << group  # Many small blocks come to this one, and need not each have their own.
            groups |= 1 << group
            block |= dependencies.groups[group].users & others
        return groups


def _includes_any(block: int, subsets: list[int]) -> bool:
    """Return whether one of the subsets lies within the block."""
    return any(not subset & ~block for subset in subsets)
