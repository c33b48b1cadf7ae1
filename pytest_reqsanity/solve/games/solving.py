"""Who wins a game, and how. These functions run in the child process.

A win is reported only if it is one in a version that favours the other player, or that leaves no doubt.

Decision diagrams take large games, and Spot's parity games take every formula. Either may need a
millisecond where the other never ends, and so may each of the `versions`. So the attempts take turns, with
time slices that grow.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from math import inf
from typing import NamedTuple

from pytest_reqsanity.solve.native.bdd import diagrams_for
from pytest_reqsanity.solve.native.spot import import_spot, spot_is_installed
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError, UndecidedError
from pytest_reqsanity.solve.runtime.fork import can_fork, in_a_fork

from .arena import Arena
from .counterstrategy import Counterstrategy
from .encoding import INEXACT
from .game import Counterplay, Game, Player
from .obligations import strengthened, weakened
from .parity import ParityGame, require_spot
from .versions import OPTIMISTIC, PESSIMISTIC, Version, Versions
from .winning import WinningRegion

#: A whole share of the first round. An attempt starts afresh at each turn, so the rounds grow fast.
_FIRST_SECONDS = 0.5
_GROWTH = 4
#: Spot gets no turns on a larger game, unless nothing else is left.
_MOST_VARIABLES_FOR_SPOT = 24


class _Win(NamedTuple):
    """A proved verdict on the real game."""

    winner: Player
    #: The environment's, if it was asked for. It can cost more than the verdict.
    play: Counterplay | None = None


class _GameAttempt(NamedTuple):
    """One method on one version of the game."""

    #: Gives None if its version proves nothing.
    run: Callable[[Clock], _Win | None]
    #: Of a turn's time.
    share: float


def is_realizable(game: Game, seconds: float) -> bool:
    """Return whether the system wins the game. Raise UndecidedError if neither side is proved to."""
    return _GameSolver(game, wants_play=False).solve(Clock(seconds)).winner is Player.SYSTEM


def counterplay_of(game: Game, seconds: float) -> Counterplay | None:
    """Return a play that shows how the environment wins, or None if it cannot."""
    return _GameSolver(game, wants_play=True).solve(Clock(seconds)).play


@cache
def _can_interrupt_spot() -> bool:
    """Return whether Spot can take turns, for which it must run in a fork."""
    return can_fork() and spot_is_installed()


class _GameSolver:
    """The attempts on one game, and what each has learnt for the others."""

    def __init__(self, game: Game, wants_play: bool) -> None:
        self._game, self._wants_play, self._versions = game, wants_play, Versions(game)
        #: Why the last attempt that gave up did so.
        self._refusal: UndecidedError | None = None
        #: Whether the diagrams have solved some version, though it proved nothing.
        self._diagrams_can_finish = False

    def solve(self, clock: Clock) -> _Win:
        """Return the first win that an attempt proves. Raise UndecidedError if none does."""
        versions = self._versions
        if not versions.is_recurrent:  # Every attempt needs these moves, so their time is nobody's turn.
            versions.encoding(OPTIMISTIC, clock)
        order = versions.truest_first() if self._wants_play else versions.quickest_first()
        # Made-up previous values prove something either at once, or seldom.
        attempts = [
            _GameAttempt(
                partial(self._by_diagrams, each), 1 if each.on_grid == versions.is_recurrent else 0.25
            )
            for each in order
        ]
        # Spot does no better with numbers or long bounds.
        suits_spot = len(order) == len(Player) and len(self._game.variables) <= _MOST_VARIABLES_FOR_SPOT
        if suits_spot and _can_interrupt_spot():
            # Before the diagrams that favour the environment: what they make of `F G a` can be huge.
            attempts.insert(1, _GameAttempt(self._by_spot, 1))
            win = self._in_turns(attempts, clock)
        else:
            win = self._in_turns(attempts, clock) or self._by_spot_at_last(clock)
        if win is None:
            raise self._refusal or UndecidedError(INEXACT)
        return win

    def _in_turns(self, attempts: list[_GameAttempt], clock: Clock) -> _Win | None:
        """Run the attempts in rounds, and return the first win; or None once all have given up."""
        seconds = _FIRST_SECONDS
        # Invariant: `attempts` holds those that have only ever run out of their slice. The slices grow until
        # one has all the time that is left, and an attempt that fails with that is dropped.
        while attempts:
            for attempt in list(attempts):
                has_all_the_time = len(attempts) == 1 or attempt.share * seconds >= clock.remaining
                try:
                    if win := attempt.run(clock.slice(inf if has_all_the_time else attempt.share * seconds)):
                        return win
                except UndecidedError as error:
                    clock.check()
                    if isinstance(error, OutOfTimeError) and not has_all_the_time:
                        continue
                    self._refusal = error
                attempts.remove(attempt)
            seconds *= _GROWTH
        return None

    def _by_diagrams(self, version: Version, clock: Clock) -> _Win | None:
        """Solve one version with decision diagrams.

        Return None if its winner proves nothing of the real game.
        """
        favours_system = version.favours is Player.SYSTEM
        if not favours_system and self._versions.leaves_no_doubt(version):
            return None  # It would be the same game again.
        encoding = self._versions.encoding(version, clock)
        # It helps the system to assume more and to guarantee less, and the environment the reverse.
        assume, guarantee = (strengthened, weakened) if favours_system else (weakened, strengthened)
        assumptions, guarantees = map(assume, encoding.assumptions), map(guarantee, encoding.guarantees)
        with diagrams_for(clock) as diagrams:
            region = WinningRegion(Arena(encoding, list(assumptions), list(guarantees), diagrams, clock))
            winner = Player.ENVIRONMENT if region.environment_wins() else Player.SYSTEM
            if winner is version.favours and not self._versions.leaves_no_doubt(version):
                self._diagrams_can_finish = True
                return None
            if winner is Player.SYSTEM or not self._wants_play:
                return _Win(winner)
            clock.prolong(2)  # the winner is known, and starting again would waste it
            return _Win(winner, Counterstrategy(region).counterplay())

    def _by_spot(self, clock: Clock) -> _Win | None:
        """Take Spot's turn, in a fork that ends with the clock. Return None if it proves nothing."""
        if self._diagrams_can_finish and self._versions.obligations_are_exact:
            return None  # The doubt is about numbers, and it would have the same.
        import_spot()
        return in_a_fork("Spot", partial(self._by_parity_games, clock), clock)

    def _by_spot_at_last(self, clock: Clock) -> _Win | None:
        """Give Spot the rest of the time, if it may succeed where the diagrams did not; or else return None.

        A formula may have no exact form for the diagrams, or be too intricate for them.
        """
        was_too_intricate = self._refusal and not isinstance(self._refusal, OutOfTimeError)
        if self._versions.obligations_are_exact and not (was_too_intricate and spot_is_installed()):
            return None
        require_spot()
        return self._by_parity_games(clock)

    def _by_parity_games(self, clock: Clock) -> _Win | None:
        """Solve the version that favours the system with Spot, and the other if that leaves a doubt.

        Return None if each is won by the player whom it favours.
        """
        optimistic = self._versions.encoding(OPTIMISTIC, clock)
        game = ParityGame(optimistic)
        if game.environment_wins:
            return _Win(Player.ENVIRONMENT, game.counterplay() if self._wants_play else None)
        if optimistic.exact or not ParityGame(self._versions.encoding(PESSIMISTIC, clock)).environment_wins:
            return _Win(Player.SYSTEM)
        return None
