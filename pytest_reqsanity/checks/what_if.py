"""Is something still possible once further constraints are added?"""

from __future__ import annotations

from pytest_reqsanity.logic.formula import Formula, all_of
from pytest_reqsanity.logic.trace import Trace
from pytest_reqsanity.solve.pool import confirms
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.verdicts import Core, Witness

from .context import Context


def is_possible_with(context: Context, subset: int, goal: Formula, added: Formula, clock: Clock) -> bool:
    """Whether the subset, the goal and `added` can hold together.

    A suggestion or a repair asks this of every obligation and trigger. Nearly all are far from what it
    changes, so the behaviour that showed them possible before still does, at most after a repair.
    """
    oracle = context.oracle
    before = oracle.decide(subset, goal, clock)
    if isinstance(before, Core):
        return False
    if confirms(added, before.trace):
        return True
    repair = oracle.decide(subset, added, clock)
    if isinstance(repair, Core):
        return False
    both = oracle.pool.judge_patch(_overlay(before, repair, oracle.pool.base.trace))
    if not both.violated & subset and confirms(added, both.trace) and confirms(goal, both.trace):
        return True
    return not context.rules_out(subset, all_of([goal, added]), clock)


def _overlay(upper: Witness, lower: Witness, base: Trace) -> Trace:
    return Trace({**lower.trace.as_patch_on(base).signals, **upper.trace.as_patch_on(base).signals}, base)
