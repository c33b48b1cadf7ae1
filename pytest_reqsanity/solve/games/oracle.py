"""Answers questions about games from what is known, and otherwise in a child process."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from pytest_reqsanity.cache import keys
from pytest_reqsanity.cache.store import Cache
from pytest_reqsanity.solve.runtime.child import borrowed_child
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError, UndecidedError
from pytest_reqsanity.solve.runtime.stats import Stats

from . import remote
from .game import Counterplay, Game

_Reply = TypeVar("_Reply")


class GameOracle:
    """Decides games, and keeps each verdict for all games of the same shape, in this run and in the cache.

    Each question raises UndecidedError if it has no proved answer in time.
    """

    def __init__(self, cache: Cache, stats: Stats) -> None:
        self._cache, self._stats = cache, stats
        self._known: dict[bytes, bool] = {}
        #: For this run only: why a question got no answer, and the seconds that it would take to try again.
        self._failures: dict[bytes, tuple[UndecidedError, float]] = {}

    def is_realizable(self, game: Game, clock: Clock) -> bool:
        """Return whether the system wins the game."""
        return self._decide(keys.winner(game.shape), remote.is_realizable, game, clock)

    def can_break_assumptions(self, game: Game, clock: Clock) -> bool:
        """Return whether, after some inputs, the system can force the game's assumptions to fail."""
        return self._decide(keys.breakable(game.shape), remote.can_break_assumptions, game, clock)

    def counterplay(self, game: Game, clock: Clock) -> Counterplay | None:
        """Return a play that shows how the environment wins, or None if it cannot. Plays are not kept."""
        return self._solve(remote.counterplay_of, game, clock)

    def _decide(self, key: bytes, question: Callable[[Game, float], bool], game: Game, clock: Clock) -> bool:
        """Return the verdict that is known or stored under `key`, or else ask the child and keep its answer.

        A question that ran out of time is asked again only with a quarter more time, and one that was refused
        never is.
        """
        clock.check()
        if key in self._known:
            self._stats.inferred += 1
        elif len(stored := list(self._cache.get_data(key))) == 1:
            self._stats.cache_hits += 1
            self._known[key] = stored[0]
        else:
            seconds = clock.remaining
            if key in self._failures and seconds < self._failures[key][1]:
                raise self._failures[key][0]
            try:
                self._known[key] = self._solve(question, game, clock)
            except UndecidedError as error:
                self._failures[key] = (
                    error,
                    1.25 * seconds if isinstance(error, OutOfTimeError) else float("inf"),
                )
                raise
            self._cache.add_data(key, self._known[key])
        return self._known[key]

    def _solve(self, question: Callable[[Game, float], _Reply], game: Game, clock: Clock) -> _Reply:
        """Return the answer of `question` in a child process."""
        self._stats.solver_calls += 1
        with borrowed_child() as child:
            answer: _Reply | UndecidedError = child.call(
                clock, remote.attempt, question, game, clock.remaining
            )
        if isinstance(answer, UndecidedError):
            raise answer
        return answer
