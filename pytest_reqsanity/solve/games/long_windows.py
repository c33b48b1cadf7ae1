"""A game without its long windows, in a version that favours one player.

A long window needs as many rounds of a fixpoint as it has steps. Where it is one of several choices, as in
the scopes of FRET's formulas, it needs a register for each step too. But who wins seldom depends on its
length. `F[0..n] a` lies between `F[0..2] a` and `F a`, and likewise for `G`; and a formula in negation
normal form is monotone in its parts.
"""

from __future__ import annotations

from functools import partial

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Formula

from .game import Game, Player
from .obligations import looks_ahead

#: For a window that is one of several choices, and for any other.
_LONG, _VERY_LONG = 8, 30
_SHORT = 2


def has_long_windows(game: Game) -> bool:
    return any(map(_is_dear, game.formulas))


def without_long_windows(game: Game, favours: Player) -> Game:
    """The formulas keep their positions, by which a play names them."""
    assumptions, guarantees = (
        tuple(nf.rewrite(each, partial(_replaced, weakens)) if _is_dear(each) else each for each in side)
        for side, weakens in (
            (game.assumptions, favours is not Player.SYSTEM),
            (game.guarantees, favours is Player.SYSTEM),
        )
    )
    return Game(assumptions, guarantees, game.outputs)


def _is_dear(formula: Formula) -> bool:
    if not _LONG <= formula.outline.longest_bound < _VERY_LONG:
        return any(_is_long(node) for node in formula.outline.operations)
    waits, has_long = set[Formula](), set[Formula]()
    for node in formula.outline.nodes:
        is_choice = node.op is ops.OR and sum(arg in waits for arg in node.args) > 1
        if (is_choice and not has_long.isdisjoint(node.args)) or (
            _is_long(node) and looks_ahead(node.args[0])
        ):
            return True
        for kind, is_one in (
            (waits, node.op.is_future and not node.op.is_shift),
            (has_long, _is_long(node)),
        ):
            if is_one or not kind.isdisjoint(node.args):
                kind.add(node)
    return False


def _is_long(node: Formula) -> bool:
    return node.op.is_window and node.op.is_future and node.steps >= _LONG


def _replaced(weakens: bool, node: Formula) -> Formula:
    if not _is_long(node):
        return node
    if weakens != (node.op is ops.WITHIN):
        return nf.stepped(node.op, node.args[0], _SHORT)
    return nf.eventually(node.args[0]) if weakens else nf.always(node.args[0])
