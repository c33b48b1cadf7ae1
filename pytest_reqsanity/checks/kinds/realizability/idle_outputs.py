"""Settling a part by a system that does as little as it can.

Many rules apply only in a mode, or after an event, that the system need never bring about. So every output
starts at rest, for ever. A requirement that this does not make true is awake, and frees the outputs that it
demands something of, which may wake others. Those that are awake in the end are peeled as usual.

Holding outputs still only takes choices away from the system, so a win is a win. A loss proves nothing.
"""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from functools import cache, partial

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.traces.evaluate import holds
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.games.game import Game
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.solve.subsets import members, subset_of

from .dependencies import Dependencies
from .peeling import Peeling, ShortcutProof


def leave_outputs_idle(dependencies: Dependencies, part: int, clock: Clock) -> ShortcutProof:
    """Return whether a system that leaves most outputs at rest meets the part, as a shortcut's proof.

    The part must share no output with the other requirements in play.
    """
    idle, awake = _fewest_awake(dependencies, part)
    # If most are awake, the games are no easier than those that have been tried.
    if 3 * awake.bit_count() > 2 * part.bit_count():
        return ShortcutProof(False, [])
    peeling = Peeling(_WithIdleOutputs(dependencies, idle), awake)
    with suppress(UndecidedError):
        next(peeling.unrealizable_blocks(clock, quick=True), None)
    return ShortcutProof(not peeling.rest, [])


def _fewest_awake(dependencies: Dependencies, part: int) -> tuple[set[Variable], int]:
    """Return the outputs that can stay at rest, and the requirements that this does not make true."""
    context = dependencies.context
    idle, awake = set(dependencies.outputs(part)), 0
    freed = set(dependencies.outputs(dependencies.relied_on(part)))
    waiting = part
    # Invariant: a requirement that is neither awake nor waiting is true with `idle` at rest. One waits again
    # only when an output has left `idle`, so the loop ends.
    while waiting:
        for number in members(waiting & part & ~awake):
            entry = context.entries[number]
            if _at_rest(idle, entry.constraint) is not nf.TRUE:
                awake |= 1 << number
                freed |= entry.response_variables
            # A comparison can only be settled whole, so its numbers rest together or not at all.
            for node, _ in entry.constraint.outline.tests:
                if node.atom and node.atom.summands and not idle.issuperset(node.atom.variables):
                    freed.update(node.atom.variables)
        freed &= idle
        idle -= freed
        waiting = subset_of(number for each in freed for number in context.oracle.pool.mentions[each])
    return idle, awake


def _at_rest(idle: Collection[Variable], formula: Formula) -> Formula:
    """Return the formula with each test of idle variables alone replaced by its outcome at rest."""

    def settled(node: Formula) -> Formula:
        if node.atom is None or not all(variable in idle for variable in node.atom.variables):
            return node
        return nf.TRUE if holds(node, Trace({})) else nf.FALSE

    return nf.rewrite(formula, settled)


class _WithIdleOutputs(Dependencies):
    """Dependencies whose games have the idle outputs at rest.

    An idle output that is left in a comparison counts as an input, which only makes the game harder.
    """

    def __init__(self, whole: Dependencies, idle: Collection[Variable]) -> None:
        inputs = whole.roles.inputs.union(variable.name for variable in idle)
        super().__init__(whole.context, whole.roles._replace(inputs=inputs))
        self._at_rest = cache(partial(_at_rest, idle))

    def game(self, subset: int, groups: int | None = None) -> Game:
        game = super().game(subset, groups)
        return Game.of(
            map(self._at_rest, game.assumptions), map(self._at_rest, game.guarantees), game.outputs
        )
