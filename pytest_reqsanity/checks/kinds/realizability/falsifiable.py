"""Warnings of assumptions that the system itself can falsify, and so escape its requirements."""

from __future__ import annotations

from contextlib import suppress

from pytest_reqsanity.solve.games.oracle import GameOracle
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.solve.subsets import members, subset_of

from .dependencies import Dependencies
from .remarks import Falsifiable, MaybeFalsifiable


def warning_if_falsifiable(
    dependencies: Dependencies, games: GameOracle, environment: int, clock: Clock
) -> str:
    try:
        if games.can_break_assumptions(dependencies.game_under(environment, []), clock):
            return falsifiable_warning(dependencies, games, environment, clock, at_will=False)
    except UndecidedError as error:
        ids = dependencies.context.ids(_with_outputs(dependencies, environment))
        return dependencies.context.say(MaybeFalsifiable(ids, str(error)))
    return ""


def falsifiable_warning(
    dependencies: Dependencies, games: GameOracle, environment: int, clock: Clock, at_will: bool
) -> str:
    culprits = _with_outputs(dependencies, environment)
    with suppress(UndecidedError):
        alone = [
            number
            for number in members(culprits)
            if games.can_break_assumptions(dependencies.game_under(1 << number, []), clock)
        ]
        culprits = subset_of(alone) or culprits
    outputs = [variable.name for variable in dependencies.outputs(culprits)]
    return dependencies.context.say(Falsifiable(dependencies.context.ids(culprits), outputs, at_will))


def _with_outputs(dependencies: Dependencies, subset: int) -> int:
    return subset_of(number for number in members(subset) if dependencies.outputs(1 << number))
