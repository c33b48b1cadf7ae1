"""Who wins a game. These functions run in the child process.

The diagrams decide most games exactly. For the rest they try one version that favours the system and
one that favours the environment: a side that wins against the odds wins the real game. What is still
open goes to Spot.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from pytest_reqsanity.solve.backend import UndecidedError
from pytest_reqsanity.solve.native.bdd import Diagrams, diagrams_for
from pytest_reqsanity.solve.native.spot import HOW_TO_INSTALL, spot_is_installed
from pytest_reqsanity.solve.runtime.clock import Clock, OutOfTimeError

from .arena import Arena
from .counterstrategy import Plays
from .encoding import INEXACT, Encoding
from .game import Game, Story
from .obligations import is_exact, strengthened, weakened
from .parity import ParityGame
from .winning import Winning

Told = TypeVar("Told")


def is_realizable(game: Game, seconds: float) -> bool:
    return _defeat(game, Clock(seconds), lambda _: True) is None


def story_of(game: Game, seconds: float) -> Story | None:
    """None if the game is realizable."""
    return _defeat(game, Clock(seconds), _story)


def _story(solved: Winning | ParityGame) -> Story:
    return Plays(solved).story() if isinstance(solved, Winning) else solved.story()


def _defeat(game: Game, clock: Clock, tell: Callable[[Winning | ParityGame], Told]) -> Told | None:
    """What `tell` makes of the environment's win, or None if the system wins."""
    kind = Encoding(game, True, clock)
    harsh = None
    try:
        with diagrams_for(clock) as diagrams:
            winning = _favouring(kind, True, diagrams, clock)
            if winning.environment_wins():
                return tell(winning)
            fits = all(map(is_exact, [*kind.assumptions, *kind.guarantees]))
            if fits and kind.exact:
                return None
            harsh = kind if kind.exact else Encoding(game, False, clock)
            if not _favouring(harsh, False, diagrams, clock).environment_wins():
                return None
    except UndecidedError as error:
        if isinstance(error, OutOfTimeError) or not spot_is_installed():
            raise
        fits = False
    if fits:
        raise UndecidedError(INEXACT)
    if not spot_is_installed():
        raise UndecidedError(f"formulas such as `F G a` need Spot: {HOW_TO_INSTALL}")
    parity = ParityGame(kind)
    if parity.environment_wins:
        return tell(parity)
    if kind.exact or not ParityGame(harsh or Encoding(game, False, clock)).environment_wins:
        return None
    raise UndecidedError(INEXACT)


def _favouring(encoding: Encoding, system: bool, diagrams: Diagrams, clock: Clock) -> Winning:
    assume, guarantee = (strengthened, weakened) if system else (weakened, strengthened)
    assumptions, guarantees = map(assume, encoding.assumptions), map(guarantee, encoding.guarantees)
    return Winning(Arena(encoding, list(assumptions), list(guarantees), diagrams, clock))
