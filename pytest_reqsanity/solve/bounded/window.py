"""Proofs from a finite stretch of time.

Every behaviour has first steps, and steps that follow each thing that must happen sooner or later. If no
such stretch can satisfy the formulas, even with the best assumed about the time around it, then no
behaviour can. A window that floats in time is given only what holds wherever it lies.

Where no one stretch fails, two together may: the thing first happens either early, or after many steps
without it. That is k-induction (Sheeran, Singh and Stålmarck, "Checking Safety Properties Using Induction
and a SAT-Solver"). All this is quick for long deadlines and for arithmetic, but it is not complete.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from pytest_reqsanity.logic.normal import formula as nf
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import Formula, longest_path
from pytest_reqsanity.logic.normal.operators import Operator
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.verdicts import Unknown, Unsatisfiable

from .unrolling import Unrolling

_PROMISES = (ops.EVENTUALLY, ops.UNTIL, ops.WITHIN, ops.NEXT)


class _FloatingWindow(Unrolling):
    """A stretch of steps that may lie anywhere in time."""

    anchored = False


def lookahead(formula: Formula) -> int:
    """Return how many steps the formula's bounded operators reach, added up along its nesting."""
    return longest_path(formula, lambda node: node.steps)


#: A window, and the claims to refute in it, each with the formula that it follows from.
_Case = tuple[Unrolling, dict[Formula, Formula]]


def refute(formulas: Sequence[Formula], length: int, clock: Clock) -> Unsatisfiable | Unknown:
    """Return a core of the formulas if windows of `length` steps refute them, or else `Unknown`."""
    variables = {variable: None for formula in formulas for variable in formula.variables}
    for cases in _proofs(formulas, length):
        core: dict[Formula, None] = {}
        # Invariant: each case so far is refuted by the formulas in `core`.
        for window, sources in cases:
            selectors = {window.selector(claim, clock): source for claim, source in sources.items()}
            if window.solve(list(selectors), variables, clock):
                break
            core |= {selectors[literal]: None for literal in window.solver.core()}
        else:
            return Unsatisfiable(list(core))
    return Unknown()


def _proofs(formulas: Sequence[Formula], length: int) -> Iterator[list[_Case]]:
    """Yield lists of cases, such that a behaviour of the formulas would fall under one case of each list."""
    recurrent = any(formula.outline.recurrent for formula in formulas)
    floating = _FloatingWindow(length, recurrent)
    invariants = {formula: formula for formula in formulas if formula.op is ops.ALWAYS}
    lasting = {
        formula.args[0]: formula for formula in formulas if _nests(formula, ops.EVENTUALLY, ops.ALWAYS)
    }
    if lasting:
        yield [(floating, invariants | lasting)]
    targets = {}
    for formula in formulas:
        if _nests(formula, ops.ALWAYS, ops.EVENTUALLY):
            # What recurs also happens after everything that lasts has begun.
            yield [(floating, invariants | lasting | {formula.args[0].args[0]: formula})]
        for target in _sooner_or_later(formula):
            targets[target] = formula
            yield [(floating, invariants | {target: formula})]
    anchored, at_start = Unrolling(length, recurrent), {formula: formula for formula in formulas}
    yield [(anchored, at_start)]
    half = length // 2
    for target, formula in targets.items():
        # Induction: it first happens either early, or after a stretch of steps without it.
        wait = nf.stepped(ops.THROUGHOUT, nf.negate(target), half)
        late = nf.all_of([wait, nf.stepped(ops.NEXT, target, half + 1)])
        early = nf.stepped(ops.WITHIN, target, half)
        yield [(floating, invariants | {late: formula}), (anchored, at_start | {early: formula})]


def _nests(formula: Formula, outer: Operator, inner: Operator) -> bool:
    return formula.op is outer and formula.args[0].op is inner


def _sooner_or_later(formula: Formula) -> Iterator[Formula]:
    """Yield formulas that hold at some step, if this one holds at the first."""
    pending = [formula]
    # Invariant: each of `pending` holds at some step.
    while pending:
        node = pending.pop()
        if node.op is ops.AND:
            pending += node.args
            continue
        choices = node.args if node.op is ops.OR else (node,)
        if any(choice.op in _PROMISES for choice in choices):
            pending.append(
                nf.any_of(choice.args[-1] if choice.op in _PROMISES else choice for choice in choices)
            )
            yield pending[-1]
