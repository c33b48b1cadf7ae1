"""The calls that `GameOracle` makes in the child process. Only the child imports the solvers' code."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from pytest_reqsanity.solve.runtime.errors import UndecidedError

from .game import Counterplay, Game

_Reply = TypeVar("_Reply")


def attempt(question: Callable[[Game, float], _Reply], game: Game, seconds: float) -> _Reply | UndecidedError:
    """Return the question's answer, or the UndecidedError that it raises."""
    # Raised, a refusal would be taken for damage, and each would cost a new process.
    try:
        return question(game, seconds)
    except UndecidedError as error:
        return error


def is_realizable(game: Game, seconds: float) -> bool:
    from . import solving

    return solving.is_realizable(game, seconds)


def counterplay_of(game: Game, seconds: float) -> Counterplay | None:
    from . import solving

    return solving.counterplay_of(game, seconds)


def can_break_assumptions(game: Game, seconds: float) -> bool:
    from . import separation

    return separation.can_break_assumptions(game, seconds)
