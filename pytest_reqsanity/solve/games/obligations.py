"""A formula as the obligations that it can leave for the next step.

An obligation is a disjunction of formulas. Each one leads, under conditions on the present and the
past, to further obligations that must all be met. Nothing is guessed, so the set of open obligations
is a function of the behaviour so far, as the states of a game must be.

A behaviour is rejected if it reaches the empty obligation, or if a chain of obligations waits for
ever. That is exact unless an endless promise stands inside an eventuality, as in `F G a`; the
obligations then accept too much (`G F a`). See Manna and Pnueli, "A Hierarchy of Temporal Properties".
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache, reduce
from typing import NamedTuple, TypeAlias

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import FALSE, TRUE, Formula
from pytest_reqsanity.logic.normal.operators import Operator
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError

Obligation: TypeAlias = frozenset[Formula]
#: The condition under which each obligation arises.
Consequences: TypeAlias = dict[Obligation, Formula]

BROKEN: Obligation = frozenset()

_PROMISES = (ops.ALWAYS, ops.RELEASE)
_EVENTUALITIES = (ops.EVENTUALLY, ops.UNTIL)
_WINDOWS = (ops.WITHIN, ops.THROUGHOUT)
_FUTURE = frozenset(op for op in ops.BY_NUMBER if op.is_future)

#: For one formula. Each becomes a register of the arena.
_MOST_OBLIGATIONS = 1500
#: From this many steps on, a counter is smaller than an obligation for each step.
TIMED_FROM = 3
#: How long a strengthened eventuality may wait.
_PATIENCE = 3


class Timer(NamedTuple):
    """A window over a condition without future operators, which a counter can watch."""

    window: Formula
    #: For a `G`: a condition after which it asks no more.
    release: Formula = FALSE


class Obligations(NamedTuple):
    """The alternating automaton of a formula: every obligation that can follow from its `first` one.

    Each of them but `BROKEN` is a key of either `consequences` or `timed`.
    """

    first: Obligation
    consequences: dict[Obligation, Consequences]
    #: Obligations that are left to a counter.
    timed: dict[Obligation, Timer]


def is_waiting(obligation: Obligation) -> bool:
    """Return whether the obligation must be met some day: it has an eventuality, and no endless promise."""
    choices = {formula.op for formula in obligation}
    return choices.isdisjoint(_PROMISES) and not choices.isdisjoint(_EVENTUALITIES)


def looks_ahead(formula: Formula) -> bool:
    """Return whether the formula has a future operator anywhere."""
    return _contains(formula, _FUTURE)


def looks_back_at_future(node: Formula) -> bool:
    """Return whether the node is a past operator with a future one inside it."""
    return node.op.is_past and looks_ahead(node)


def is_exact(formula: Formula) -> bool:
    """Return whether the formula's obligations are sure to accept just its own behaviours."""
    return strengthened(formula) is formula


@lru_cache(maxsize=1 << 12)
def weakened(formula: Formula) -> Formula:
    """Return a formula whose obligations accept at least the behaviours of this one."""
    return nf.rewrite(formula, lambda node: TRUE if looks_back_at_future(node) else node)


@lru_cache(maxsize=1 << 12)
def strengthened(formula: Formula) -> Formula:
    """Return a formula whose obligations accept at most the behaviours of this one."""
    return nf.rewrite(formula, _stronger)


def _stronger(node: Formula) -> Formula:
    """Return the node if obligations can watch it exactly, and otherwise one that implies it.

    An eventuality over an endless promise gets a deadline.
    """
    if looks_back_at_future(node):
        return FALSE
    if node.op not in _EVENTUALITIES or not _contains(node, _PROMISES):
        return node
    left, right = node.args if node.op is ops.UNTIL else (TRUE, *node.args)
    soon = right
    for _ in range(_PATIENCE):
        soon = nf.any_of([right, nf.all_of([left, nf.stepped(ops.NEXT, soon)])])
    return soon


def _contains(root: Formula, operators: Iterable[Operator]) -> bool:
    return not {node.op for node in root.outline.nodes}.isdisjoint(operators)


_known: dict[Formula, Obligations] = {}


def obligations_of(formula: Formula, clock: Clock) -> Obligations:
    """Return the formula's obligations. No past operator in it may have a future one inside.

    Raise UndecidedError if there are too many.
    """
    if formula not in _known:
        if len(_known) >= 1 << 12:
            _known.clear()
        _known[formula] = _explored(formula, clock)
    return _known[formula]


def _explored(formula: Formula, clock: Clock) -> Obligations:
    """Find all the obligations that can follow from the formula, breadth first."""
    if any(
        node.op.is_past and node.op.is_shift and node.steps > _MOST_OBLIGATIONS
        for node in formula.outline.nodes
    ):
        raise UndecidedError("a formula has too many earlier steps to remember")
    expansion = _Unfolding()
    found = Obligations(frozenset([formula]), {}, {})
    queue = [found.first]
    seen = {BROKEN, found.first}
    # Invariant: each obligation before this one is in `found`, and all that it leads to but `BROKEN` is in
    # `queue`, once. `_limit` bounds the queue.
    for obligation in queue:
        clock.check()
        if timer := _as_timer(obligation):
            found.timed[obligation] = timer
            continue
        choices = sorted(obligation, key=lambda each: each.digest)
        consequences = found.consequences[obligation] = reduce(_either, map(expansion.of, choices))
        queue += [each for each in consequences if each not in seen]
        seen.update(consequences)
        _limit(len(seen))
    return found


def _as_timer(obligation: Obligation) -> Timer | None:
    """Return the timer that can watch the whole obligation, or None if none can."""
    window, *others = sorted(obligation, key=lambda each: each.op not in _WINDOWS)
    if (
        window.op not in _WINDOWS
        or window.steps < TIMED_FROM
        or len(others) > 1
        or looks_ahead(window.args[0])
    ):
        return None
    if not others:
        return Timer(window)
    (other,) = others
    is_cut_short = window.op is ops.THROUGHOUT and other.op is ops.RELEASE and other.args[1] is window.args[0]
    return Timer(window, other.args[0]) if is_cut_short and not looks_ahead(other.args[0]) else None


class _Unfolding:
    """The consequences of formulas, with each node worked out once."""

    def __init__(self) -> None:
        self._known: dict[Formula, Consequences] = {}
        self._temporal: set[Formula] = set()

    def of(self, formula: Formula) -> Consequences:
        """Return what the formula leaves for the next step, if it must hold at this one."""
        for node in nf.postorder([formula], skip=self._known.__contains__):
            if node.op in _FUTURE or not self._temporal.isdisjoint(node.args):
                self._temporal.add(node)
                self._known[node] = _unfold(node, [self._known[arg] for arg in node.args])
            else:
                self._known[node] = _merged([(BROKEN, nf.negate(node))])
        return self._known[formula]


def _unfold(node: Formula, args: list[Consequences]) -> Consequences:
    """Return a node's consequences from its operands', by laws such as `a U b = b | (a & X(a U b))`."""
    if node.op in (ops.AND, ops.OR):
        return reduce(_both if node.op is ops.AND else _either, args)
    rest = nf.stepped(node.op, node.args[0], node.steps - 1) if node.steps else node
    later = {frozenset([rest]): TRUE}
    if node.op is ops.NEXT:
        return later
    outer, inner = (_either, _both) if node.op.is_existential else (_both, _either)
    return outer(args[-1], inner(args[0], later) if node.op.arity == 2 else later)


def _both(one: Consequences, other: Consequences) -> Consequences:
    """Return the consequences of a conjunction: the obligations of each side."""
    return _merged([*one.items(), *other.items()])


def _either(one: Consequences, other: Consequences) -> Consequences:
    """Return the consequences of a disjunction: a choice for each pair of obligations that arise together."""
    # Many pairs merge or cannot arise, so there may be several times as many pairs as obligations.
    _limit(len(one) * len(other) // 8)
    return _merged(
        (_weakest(left | right), nf.all_of([when, also]))
        for left, when in one.items()
        for right, also in other.items()
    )


def _merged(pairs: Iterable[tuple[Obligation, Formula]]) -> Consequences:
    """Return each obligation with the disjunction of its conditions, leaving out those that are false."""
    merged: Consequences = {}
    for obligation, condition in pairs:
        if condition is not FALSE:
            merged[obligation] = nf.any_of([merged.get(obligation, FALSE), condition])
    return merged


def _weakest(choices: Obligation) -> Obligation:
    """Return the choices with only the easiest of the windows that differ in length alone.

    That one is as good as a choice of them all.
    """
    easiest: dict[object, Formula] = {}
    for choice in sorted(choices, key=lambda each: each.steps if each.op is ops.WITHIN else -each.steps):
        easiest[(choice.op, choice.args) if choice.op in _WINDOWS else choice] = choice
    return frozenset(easiest.values())


def _limit(count: int) -> None:
    """Raise UndecidedError if `count` obligations are too many."""
    if count > _MOST_OBLIGATIONS:
        raise UndecidedError("a formula leaves too many obligations open at once")
