"""Windows that the end of a scope cuts short, in an equivalent form that a counter can watch.

A scope ends at its last step, which shows only at the next: `end` is `mode & X !mode`. A counter cannot look
ahead, but one step later `ended`, which is `Y mode & !mode`, says the same. So, for a condition `a`:

    F[0..n] a | F[0..n-1] end    is    a | X F[0..n-1] (a | ended)
    G[0..n] a | (end R a)        is    a & X(G[0..n-1] (a | ended) | (ended R (a | ended)))

Sentences speak of the first step at which the scope is `over`, which needs no look ahead:

    G[0..n] a | (a U over)       is    G[0..n] (a | over) | (over R (a | over))
"""

from __future__ import annotations

from functools import lru_cache
from itertools import permutations

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Formula

from .obligations import TIMED_FROM, looks_ahead


@lru_cache(maxsize=1 << 12)
def with_countable_windows(formula: Formula) -> Formula:
    """Return an equivalent formula, with its scoped windows in the form that a counter can watch."""
    return nf.rewrite(formula, _countable) if formula.outline.longest_bound > TIMED_FROM else formula


def _countable(node: Formula) -> Formula:
    """Return the node, with a window and its excuse joined if it is a disjunction of such a pair."""
    if node.op is ops.OR:
        waits = [arg for arg in node.args if arg.op in (ops.WITHIN, ops.THROUGHOUT, ops.RELEASE, ops.UNTIL)]
        for window, excuse in permutations(waits, 2):
            if joined := _joined(window, excuse):
                return nf.any_of([joined, *(arg for arg in node.args if arg not in (window, excuse))])
    return node


def _joined(window: Formula, excuse: Formula) -> Formula | None:
    """Return `window | excuse` rewritten by one of the module's three laws, or None if none fits."""
    condition = window.args[0]
    if window.steps <= TIMED_FROM or looks_ahead(condition):
        return None
    if window.op is ops.THROUGHOUT and excuse.op is ops.UNTIL and excuse.args[0] is condition:
        over = excuse.args[1]
        either = nf.any_of([condition, over])
        return nf.any_of([nf.stepped(window.op, either, window.steps), nf.binary(ops.RELEASE, over, either)])
    if (ended := _one_step_later(excuse.args[0])) is None:
        return None
    either = nf.any_of([condition, ended])
    rest = nf.stepped(window.op, either, window.steps - 1)
    if window.op is excuse.op is ops.WITHIN and excuse.steps == window.steps - 1:
        return nf.any_of([condition, nf.stepped(ops.NEXT, rest)])
    if window.op is ops.THROUGHOUT and excuse.op is ops.RELEASE and excuse.args[1] is condition:
        rest = nf.any_of([rest, nf.binary(ops.RELEASE, ended, either)])
        return nf.all_of([condition, nf.stepped(ops.NEXT, rest)])
    return None


def _one_step_later(end: Formula) -> Formula | None:
    """Return a condition that holds just after each step at which `end` does.

    Return None if `end` looks ahead by anything but a single `X`.
    """
    later: dict[Formula, Formula] = {}
    for node in end.outline.nodes:
        if not looks_ahead(node):
            later[node] = nf.stepped(ops.YESTERDAY, node)
        elif node.op is ops.NEXT and node.steps == 1 and not looks_ahead(node.args[0]):
            later[node] = node.args[0]
        elif node.op in (ops.AND, ops.OR):
            later[node] = (nf.all_of if node.op is ops.AND else nf.any_of)(later[arg] for arg in node.args)
        else:
            return None
    return later[end]
