"""A simple assumption that removes a conflict: one that rules out the environment's ways to win."""

from __future__ import annotations

from typing import NamedTuple

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.solve.games.game import Condition, Counterplay, Game
from pytest_reqsanity.solve.games.oracle import GameOracle
from pytest_reqsanity.solve.runtime.clock import Clock

from .conditions import ConditionPrinter

_MOST_CLAUSES = 3


class Assumption(NamedTuple):
    formula: Formula
    text: str


def find_assumption(
    games: GameOracle, game: Game, play: Counterplay, printer: ConditionPrinter, clock: Clock
) -> Assumption | None:
    """An assumption on inputs under which the game is proved realizable."""
    clauses: list[Assumption] = []
    while len(clauses) < _MOST_CLAUSES:
        clause = _ruling_out(play, printer)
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
            return Assumption(nf.all_of(each.formula for each in clauses), text)
        play = another
    return None


def _ruling_out(play: Counterplay, printer: ConditionPrinter) -> Assumption | None:
    if play.loop_start is not None:
        lasting = play.lasting_condition
        if not lasting:
            return None
        return Assumption(
            nf.always(nf.eventually(nf.negate(nf.all_of(lasting)))), f"G F {_not(lasting, printer)}"
        )
    named = [(time, step.condition) for time, step in enumerate(play.steps) if step.condition]
    if not named:
        return None
    (start, first), (end, last) = named[0], named[-1]
    happens = nf.all_of([*first, nf.stepped(ops.NEXT, nf.all_of(last), end - start)])
    text = _not(first, printer)
    if end > start:
        later = "X" if end == start + 1 else f"X[{printer.time(end - start)}]"
        text = f"({printer.formula(first)} -> {later} {_not(last, printer)})"
    return Assumption(nf.always(nf.negate(happens)), f"G{text}" if end > start else f"G {text}")


def _not(condition: Condition, printer: ConditionPrinter) -> str:
    text = printer.formula(condition)
    if " " in text:
        return f"!({text})"
    return text[1:] if text.startswith("!") else f"!{text}"
