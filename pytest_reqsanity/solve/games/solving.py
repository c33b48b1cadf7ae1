"""Who wins a game, and how. These functions run in the child process.

Two things can keep a game from being solved as it stands. Some comparisons of numbers have no exact
form in bits (`encoding`), and some formulas, such as `F G a`, have none as obligations (`obligations`).
So it is solved in two versions, each of which settles every such doubt in favour of one player: an
*optimistic* one for the system, and a *pessimistic* one for the environment.

A player who wins the version that favours the other wins the real game, and nothing else is reported
as a win. This is three-valued abstraction (de Alfaro, Godefroid and Jagadeesan, "Three-Valued
Abstractions of Games"). Most games leave no doubt, so that the two versions are the same and one is
enough.

Decision diagrams go first, since they take large games. Spot's parity games take every formula, so
they get what the diagrams left open for the sake of a formula. They do no better with numbers.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

from pytest_reqsanity.solve.native.bdd import Diagrams, diagrams_for
from pytest_reqsanity.solve.native.spot import spot_is_installed
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError, UndecidedError
from pytest_reqsanity.solve.verdicts import Unknown

from .arena import Arena
from .counterstrategy import Counterstrategy
from .encoding import INEXACT, Encoding
from .game import Counterplay, Game, Player
from .obligations import is_exact, strengthened, weakened
from .parity import ParityGame, require_spot
from .winning import WinningRegion


class _SystemWins:
    """Its strategy is never needed."""


class _EnvironmentWins(NamedTuple):
    #: Showing how can cost more than the verdict, so it is left until it is asked for.
    show_how: Callable[[], Counterplay]


def is_realizable(game: Game, seconds: float) -> bool:
    with _solved(game, Clock(seconds)) as verdict:
        return isinstance(verdict, _SystemWins)


def counterplay_of(game: Game, seconds: float) -> Counterplay | None:
    """How the environment wins, or None if it cannot."""
    with _solved(game, Clock(seconds)) as verdict:
        return verdict.show_how() if isinstance(verdict, _EnvironmentWins) else None


@contextmanager
def _solved(game: Game, clock: Clock) -> Iterator[_SystemWins | _EnvironmentWins]:
    """The verdict, whose diagrams last until the block ends. Raises UndecidedError if there is none."""
    versions = _Versions(game, clock)
    with diagrams_for(clock) as diagrams:
        try:
            verdict = versions.by_diagrams(diagrams)
        except UndecidedError as error:
            # A formula may be too intricate for the diagrams, and yet small enough for Spot.
            if isinstance(error, OutOfTimeError) or not spot_is_installed():
                raise
            verdict = versions.by_parity_games()
        else:
            if isinstance(verdict, Unknown) and not versions.obligations_are_exact:
                verdict = versions.by_parity_games()
        if isinstance(verdict, Unknown):
            raise UndecidedError(INEXACT)
        yield verdict


class _Versions:
    def __init__(self, game: Game, clock: Clock) -> None:
        self._game, self._clock = game, clock
        self._optimistic = Encoding(game, favours=Player.SYSTEM, clock=clock)

    @cached_property
    def _pessimistic(self) -> Encoding:
        if self._optimistic.exact:
            return self._optimistic
        return Encoding(self._game, favours=Player.ENVIRONMENT, clock=self._clock)

    @property
    def obligations_are_exact(self) -> bool:
        return all(map(is_exact, [*self._optimistic.assumptions, *self._optimistic.guarantees]))

    def by_diagrams(self, diagrams: Diagrams) -> _SystemWins | _EnvironmentWins | Unknown:
        optimistic = self._region(self._optimistic, Player.SYSTEM, diagrams)
        if optimistic.environment_wins():
            return _EnvironmentWins(lambda: Counterstrategy(optimistic).counterplay())
        if self.obligations_are_exact and self._optimistic.exact:
            return _SystemWins()
        pessimistic = self._region(self._pessimistic, Player.ENVIRONMENT, diagrams)
        return Unknown() if pessimistic.environment_wins() else _SystemWins()

    def by_parity_games(self) -> _SystemWins | _EnvironmentWins | Unknown:
        require_spot()
        optimistic = ParityGame(self._optimistic)
        if optimistic.environment_wins:
            return _EnvironmentWins(optimistic.counterplay)
        if self._optimistic.exact:
            return _SystemWins()
        return Unknown() if ParityGame(self._pessimistic).environment_wins else _SystemWins()

    def _region(self, encoding: Encoding, favours: Player, diagrams: Diagrams) -> WinningRegion:
        """It helps the system to assume more and to guarantee less, and the environment the reverse."""
        assume, guarantee = (strengthened, weakened) if favours is Player.SYSTEM else (weakened, strengthened)
        assumptions, guarantees = map(assume, encoding.assumptions), map(guarantee, encoding.guarantees)
        return WinningRegion(Arena(encoding, list(assumptions), list(guarantees), diagrams, self._clock))
