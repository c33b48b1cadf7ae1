"""Who wins a game, and how. These functions run in the child process.

Three things can keep a game from being solved as it stands. Some comparisons of numbers have no exact form
in bits (`encoding`); some formulas, such as `F G a`, have none as obligations (`obligations`); and long
windows may be too dear (`long_windows`). So it is solved in versions, each of which settles every such
doubt in favour of one player.

A player who wins a version that favours the other wins the real game, and nothing else is reported as a
win. This is three-valued abstraction (de Alfaro, Godefroid and Jagadeesan, "Three-Valued Abstractions of
Games"). Most games leave no doubt, so that one version is enough.

Decision diagrams take large games, and Spot's parity games take every formula. Either may need a
millisecond where the other never ends, so the attempts take turns, with time slices that grow.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from math import inf
from typing import NamedTuple, TypeAlias

from pytest_reqsanity.solve.native.bdd import diagrams_for
from pytest_reqsanity.solve.native.spot import import_spot, spot_is_installed
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError, UndecidedError
from pytest_reqsanity.solve.runtime.fork import can_fork, in_a_fork

from .arena import Arena
from .counterstrategy import Counterstrategy
from .definitions import with_outputs_defined
from .encoding import INEXACT, Encoding
from .game import Counterplay, Game, Player
from .long_windows import has_long_windows, without_long_windows
from .obligations import is_exact, strengthened, weakened
from .parity import ParityGame, require_spot
from .winning import WinningRegion

_FIRST_SECONDS = 0.5
_GROWTH = 4
#: Spot gets no turns on a larger game, unless nothing else is left.
_MOST_VARIABLES_FOR_SPOT = 24


class _Win(NamedTuple):
    winner: Player
    #: The environment's, if it was asked for. It can cost more than the verdict.
    play: Counterplay | None = None


#: Gives None if its version proves nothing.
_Attempt: TypeAlias = Callable[[Clock], _Win | None]


def is_realizable(game: Game, seconds: float) -> bool:
    return _Versions(game, wants_play=False).solve(Clock(seconds)).winner is Player.SYSTEM


def counterplay_of(game: Game, seconds: float) -> Counterplay | None:
    """How the environment wins, or None if it cannot."""
    return _Versions(game, wants_play=True).solve(Clock(seconds)).play


@cache
def _can_interrupt_spot() -> bool:
    return can_fork() and spot_is_installed()


class _Version(NamedTuple):
    favours: Player
    on_grid: bool = False
    is_shortened: bool = False
    copies_inputs: bool = False


class _Versions:
    #: Who won the last game on a grid. The next is often much the same, and only one version can prove it.
    _last_winner = Player.ENVIRONMENT

    def __init__(self, game: Game, wants_play: bool) -> None:
        self._game, self._wants_play = game, wants_play
        self._obligations_are_exact = all(map(is_exact, game.formulas))
        self._encodings: dict[_Version, Encoding] = {}
        self._obstacle = UndecidedError(INEXACT)

    def solve(self, clock: Clock) -> _Win:
        """Raises UndecidedError if there is no verdict."""
        game, versions = self._game, self._versions()
        # Made-up previous values prove something either at once, or seldom.
        attempts: list[tuple[_Attempt, float]] = [
            (partial(self._by_diagrams, each), 1 if each.on_grid == versions[0].on_grid else 0.25)
            for each in versions
        ]
        takes_turns = len(game.variables) <= _MOST_VARIABLES_FOR_SPOT and _can_interrupt_spot()
        if takes_turns and len(versions) == len(Player):  # it does no better with numbers or long bounds
            # Before the diagrams that favour the environment: what they make of `F G a` can be huge.
            attempts.insert(1, (self._by_spot, 1))
            win = self._in_turns(attempts, clock)
        else:
            win = self._in_turns(attempts, clock) or self._by_spot_at_last(clock)
        if win is None:
            raise self._obstacle
        return win

    def _versions(self) -> list[_Version]:
        grids = [True, False] if any(each.outline.recurrent for each in self._game.formulas) else [False]
        players = list(Player)
        if True in grids and _Versions._last_winner is Player.SYSTEM:
            players.reverse()
        versions = [_Version(player, on_grid) for on_grid in grids for player in players]
        if True in grids:
            versions.append(_Version(Player.ENVIRONMENT, copies_inputs=True))
        if has_long_windows(self._game):
            versions[:0] = [each._replace(is_shortened=True) for each in versions[: len(Player)]]
        if self._wants_play:  # The truest version first, whatever was solved before.
            return sorted(versions, key=lambda each: (each.favours is not Player.SYSTEM, each.is_shortened))
        return versions

    def _in_turns(self, attempts: list[tuple[_Attempt, float]], clock: Clock) -> _Win | None:
        """Each attempt comes with its share of a turn."""
        seconds = _FIRST_SECONDS
        while attempts:
            for attempt, share in list(attempts):
                has_all_the_time = len(attempts) == 1 or share * seconds >= clock.remaining
                try:
                    if win := attempt(clock.slice(inf if has_all_the_time else share * seconds)):
                        return win
                except UndecidedError as error:
                    clock.check()
                    if isinstance(error, OutOfTimeError) and not has_all_the_time:
                        continue
                    self._obstacle = error
                attempts.remove((attempt, share))
            seconds *= _GROWTH
        return None

    def _encoding(self, version: _Version, clock: Clock) -> Encoding:
        if version not in self._encodings:
            game = without_long_windows(self._game, version.favours) if version.is_shortened else self._game
            if (version.on_grid or version.copies_inputs) and version.favours is Player.ENVIRONMENT:
                game = with_outputs_defined(game, by_guess=version.copies_inputs)
            self._encodings[version] = Encoding(game, version.favours, clock, version.on_grid)
        return self._encodings[version]

    def _is_the_game_itself(self, version: _Version) -> bool:
        optimistic = self._encodings.get(version._replace(favours=Player.SYSTEM))
        return bool(
            optimistic and optimistic.exact and self._obligations_are_exact and not version.is_shortened
        )

    def _by_diagrams(self, version: _Version, clock: Clock) -> _Win | None:
        favours_system = version.favours is Player.SYSTEM
        if not favours_system and self._is_the_game_itself(version):
            return None
        encoding = self._encoding(version, clock)
        # It helps the system to assume more and to guarantee less, and the environment the reverse.
        assume, guarantee = (strengthened, weakened) if favours_system else (weakened, strengthened)
        assumptions, guarantees = map(assume, encoding.assumptions), map(guarantee, encoding.guarantees)
        with diagrams_for(clock) as diagrams:
            region = WinningRegion(Arena(encoding, list(assumptions), list(guarantees), diagrams, clock))
            winner = Player.ENVIRONMENT if region.environment_wins() else Player.SYSTEM
            if winner is version.favours and not (favours_system and self._is_the_game_itself(version)):
                return None
            if version.on_grid:
                _Versions._last_winner = winner
            if winner is Player.SYSTEM or not self._wants_play:
                return _Win(winner)
            clock.prolong(inf)
            return _Win(winner, Counterstrategy(region).counterplay())

    def _by_spot(self, clock: Clock) -> _Win | None:
        import_spot()
        return in_a_fork("Spot", partial(self._by_parity_games, *self._for_spot(clock)), clock)

    def _by_spot_at_last(self, clock: Clock) -> _Win | None:
        """It does no better with numbers. But a formula may be too intricate for the diagrams alone."""
        was_refused = str(self._obstacle) != INEXACT and not isinstance(self._obstacle, OutOfTimeError)
        if self._obligations_are_exact and not (was_refused and spot_is_installed()):
            return None
        require_spot()
        return self._by_parity_games(*self._for_spot(clock))

    def _for_spot(self, clock: Clock) -> tuple[Encoding, Encoding]:
        optimistic = self._encoding(_Version(Player.SYSTEM), clock)
        return optimistic, optimistic if optimistic.exact else self._encoding(
            _Version(Player.ENVIRONMENT), clock
        )

    def _by_parity_games(self, optimistic: Encoding, pessimistic: Encoding) -> _Win | None:
        game = ParityGame(optimistic)
        if game.environment_wins:
            return _Win(Player.ENVIRONMENT, game.counterplay() if self._wants_play else None)
        if optimistic.exact or not ParityGame(pessimistic).environment_wins:
            return _Win(Player.SYSTEM)
        return None
