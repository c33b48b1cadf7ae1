"""The versions in which a game is solved, each of which settles every doubt in favour of one player.

Some comparisons of numbers have no exact form in bits (`encoding`); some formulas, such as `F G a`, have none
as obligations (`obligations`); and long windows may be too dear (`long_windows`).

A player who wins a version that favours the other wins the real game. This is three-valued abstraction (de
Alfaro, Godefroid and Jagadeesan, "Three-Valued Abstractions of Games"). Most games leave no doubt, so that
one version is enough.
"""

from __future__ import annotations

from typing import NamedTuple

from pytest_reqsanity.solve.runtime.clock import Clock

from .definitions import with_outputs_defined
from .encoding import Encoding
from .game import Game, Player
from .long_windows import has_long_windows, without_long_windows
from .obligations import is_exact


class Version(NamedTuple):
    favours: Player
    on_grid: bool = False
    is_shortened: bool = False
    copies_inputs: bool = False


OPTIMISTIC, PESSIMISTIC = Version(Player.SYSTEM), Version(Player.ENVIRONMENT)


class Versions:
    def __init__(self, game: Game) -> None:
        self._game = game
        self.is_recurrent = any(formula.outline.recurrent for formula in game.formulas)
        self.obligations_are_exact = all(map(is_exact, game.formulas))
        self._encodings: dict[Version, Encoding] = {}

    def quickest_first(self) -> list[Version]:
        versions = [OPTIMISTIC, PESSIMISTIC]
        if self.is_recurrent:
            # On a grid the pessimistic one has fewer numbers, since it defines some.
            on_grid = [each._replace(on_grid=True) for each in reversed(versions)]
            versions = [*on_grid, *versions, PESSIMISTIC._replace(copies_inputs=True)]
        if has_long_windows(self._game):
            versions[:0] = [each._replace(is_shortened=True) for each in versions[: len(Player)]]
        return versions

    def truest_first(self) -> list[Version]:
        """For a play, which only a version that favours the system can give."""
        return sorted(
            self.quickest_first(), key=lambda each: (each.favours is not Player.SYSTEM, each.is_shortened)
        )

    def encoding(self, version: Version, clock: Clock) -> Encoding:
        if version not in self._encodings:
            game = without_long_windows(self._game, version.favours) if version.is_shortened else self._game
            if (version.on_grid or version.copies_inputs) and version.favours is Player.ENVIRONMENT:
                game = with_outputs_defined(game, by_guess=version.copies_inputs)
            self._encodings[version] = Encoding(game, version.favours, clock, version.on_grid)
        return self._encodings[version]

    def leaves_no_doubt(self, version: Version) -> bool:
        """Whether its counterpart for the system is known to be the game itself."""
        optimistic = self._encodings.get(version._replace(favours=Player.SYSTEM))
        return bool(
            optimistic and optimistic.exact and self.obligations_are_exact and not version.is_shortened
        )
