"""A simple assumption that removes a conflict: one that rules out the environment's ways to win."""

from __future__ import annotations

from typing import NamedTuple

from pytest_reqsanity.logic import formula as nf
from pytest_reqsanity.logic import operators as ops
from pytest_reqsanity.logic.formula import Formula
from pytest_reqsanity.solve.games.game import Condition, Counterplay, Game
from pytest_reqsanity.solve.games.oracle import GameOracle
from pytest_reqsanity.solve.runtime.clock import Clock

from .wording import Wording, lasting_condition

_MOST_CLAUSES = 3


class Remedy(NamedTuple):
    formula: Formula
    text: str


def find_remedy(
    games: GameOracle, game: Game, play: Counterplay, wording: Wording, clock: Clock
) -> Remedy | None:
    """An assumption on inputs under which the game is proved realizable."""
    clauses: list[Remedy] = []
    while len(clauses) < _MOST_CLAUSES:
        clause = _ruling_out(play, wording)
        if clause is None or clause in clauses:
            break
        clauses.append(clause)
        assumptions = [*game.assumptions, *(each.formula for each in clauses)]
        # Under assumptions that cannot be kept, or that the system can break, anything is realizable.
        alone = Game.of(assumptions, [nf.FALSE], game.outputs)
        if games.is_realizable(alone, clock) or games.can_break_assumptions(alone, clock):
            break
        another = games.counterplay(Game.of(assumptions, game.guarantees, game.outputs), clock)
        if another is None:
            text = " & ".join(each.text for each in clauses)
            return Remedy(nf.all_of(each.formula for each in clauses), text)
        play = another
    return None


def _ruling_out(play: Counterplay, wording: Wording) -> Remedy | None:
    if play.loop_start is not None:
        lasting = lasting_condition(play)
        if not lasting:
            return None
        return Remedy(
            nf.always(nf.eventually(nf.negate(nf.all_of(lasting)))), f"G F {_not(lasting, wording)}"
        )
    named = [(time, step.condition) for time, step in enumerate(play.steps) if step.condition]
    if not named:
        return None
    (start, first), (end, last) = named[0], named[-1]
    happens = nf.all_of([*first, nf.stepped(ops.NEXT, nf.all_of(last), end - start)])
    text = _not(first, wording)
    if end > start:
        later = "X" if end == start + 1 else f"X[{end - start}]"
        text = f"({wording.formula(first)} -> {later} {_not(last, wording)})"
    return Remedy(nf.always(nf.negate(happens)), f"G{text}" if end > start else f"G {text}")


def _not(condition: Condition, wording: Wording) -> str:
    text = wording.formula(condition)
    if " " in text:
        return f"!({text})"
    return text[1:] if text.startswith("!") else f"!{text}"
